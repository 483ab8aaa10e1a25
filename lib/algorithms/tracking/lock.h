// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/tracking/course.h"
#include "algorithms/tracking/extraction.h"

#include <optional>

namespace gr::rjio::kernel::tracking
{

/// Who one beam's wanted signal is: its vector, its level and its course. These change slowly,
/// whereas who interferes may change from one window to the next.
class Lock
{
public:
    Lock(const Aim& aim, int beam);

    /// Finds the signal in a window that lies `elapsed` snapshots after the last, and follows it.
    /// `unbroken` says that no source has come or gone since. Empty if the signal is not there.
    std::optional<Extraction> follow(const Aim& aim, const Window& window, double elapsed,
                                     bool unbroken);
    /// The steady method's wanted vector, of unit norm. `settled` says that it comes from a long,
    /// calm record, and `in_force` that the steady weights are.
    void offer(const Vector& unit, bool settled, bool in_force);
    /// Takes the phase at which these weights pass the signal as its own.
    void rephase(const Vector& weights);

    /// Of unit norm.
    const Vector& vector() const { return vector_; }
    const Course& course() const { return course_; }
    /// The user's look, moved as far as the signal has unless the sector is stated.
    double look(const Aim& aim) const;
    bool ever_seen() const { return level_ > 0; }
    /// Not seen for so long that another source in the sector may take its place.
    bool stale() const;
    /// The output's power when the signal was last seen; 0 if it never was.
    double level() const { return level_; }
    /// It was last seen leaving a stated sector.
    bool out_of_bounds() const { return out_of_bounds_; }

private:
    /// It has fitted the look so well that no other source could claim to be the wanted one.
    bool trusted() const;
    void consider_rival(const Aim& aim, const Window& window);
    void start_from(const Aim& aim, const Vector& unit);
    double misfit_to_look(const Aim& aim, const Vector& unit) const;
    bool in_sector(const Aim& aim, const Vector& unit) const;
    void yield_to_better_fit(const Aim& aim, const Window& window);
    std::optional<Extraction> find(const Aim& aim, const Window& window, bool unbroken) const;
    std::optional<Extraction> find_at_rest(const Aim& aim, const Window& window);
    bool is_same_signal(const Extraction& found, double level, double elapsed);
    void move_to(const Aim& aim, const Extraction& found, double level, bool certain);

    double look_;
    Vector vector_;
    Vector last_seen_; // without the turn that its course has added since
    /// The vector as last known in full. A window shows nothing of a Gaussian signal's vector
    /// along the interferers', so that part is drawn from here.
    Vector anchor_;
    /// The steady method's choice, where that is another source.
    Vector rival_;
    bool rival_in_force_ = false;
    Course course_;
    double best_misfit_ = 1; // to the look, so far
    double level_ = 0;       // of the output, when last seen
    // In snapshots: how long it has been seen, been missed, and been there at another level.
    double seen_ = 0;
    double unseen_ = 0;
    double disputed_ = 0;
    bool flat_ = false;
    bool encounter_ = false; // an interferer has come too close to be told from it
    bool out_of_bounds_ = false;
};

} // namespace gr::rjio::kernel::tracking
