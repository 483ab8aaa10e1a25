// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/algorithm.h"
#include "algorithms/tracking/coherence.h"
#include "algorithms/tracking/lock.h"

namespace gr::rjio::kernel::tracking
{

/// What the followers learn from, besides the window.
struct Moment {
    /// The block that is served first.
    std::int64_t block;
    /// How many blocks are served before the next window is due.
    int blocks;
    /// Snapshots since the last window.
    double elapsed;
    /// No source has come or gone since then.
    bool unbroken;
    /// The window's covariance is unlike the recent past's.
    bool unusual;
};

/// One beam: its lock, its weights for the latest window, and whether they or the steady
/// method's are in force. Gain and phase carry over from either to the other.
class Follower
{
public:
    Follower(const Aim& aim, int beam) : lock_(aim, beam) {}

    /// The steady method has solved. See Lock::offer().
    void take_steady(const Vector& weights, const Vector& wanted, bool settled);
    void serve(const Aim& aim, const Window& window, const Moment& moment);
    /// Gives way to the steady weights at once.
    void stand_down();
    /// The output enters its next block.
    void advance();

    bool tracking() const { return tracking_; }
    /// It has the signal, by its waveform, and so could take over.
    bool able() const { return able_; }
    /// The steady weights have lately been behind, or the signal is on the move.
    bool suspicious() const { return evidence_ > 0 || moving(); }
    /// The steady method's wanted vector has moved since the last window.
    bool strayed() const;
    const Lock& lock() const { return lock_; }
    void write(Eigen::Ref<Vector> weights) const;
    /// From the steady method's.
    Vector wanted_vector(const Vector& steady) const;
    void correct(const Array& array, Status& status) const;

private:
    bool moving() const { return lock_.course().moving() && !lock_.stale(); }
    double advantage(const Window& window, const Extraction& own);
    bool steady_passes_a_source(const Window& window) const;
    void weigh(double advantage, double snapshots);
    Complex matching_gain(const Window& window, std::int64_t block, const Vector& weights) const;

    Lock lock_;
    Coherence echo_; // of the signal, in the difference between the two outputs
    Vector steady_;
    Vector steady_wanted_;
    Vector steady_wanted_then_; // at the last window
    double jitter_ = 0;         // the usual misfit between two in a row
    Vector own_;                // with unit gain for a vector as long as a plane wave's
    Vector slope_;              // their change with each block
    int ahead_ = 0;             // blocks for which that change still holds
    Vector served_;             // that vector
    Complex gain_ = 1;          // on whichever weights are in force
    double evidence_ = 0;       // decibels times snapshots
    double capacity_ = 0;       // the recent mean of log(1 + SINR)
    double heard_ = 0;          // snapshots in that mean
    bool present_ = false;
    bool able_ = false;
    bool tracking_ = false;
};

} // namespace gr::rjio::kernel::tracking
