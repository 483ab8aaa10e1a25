// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/wideband/wideband.h"
#include "core/covariance.h"
#include "core/subbands.h"
#include "stream/apart.h"
#include "stream/learner.h"

namespace gr::rjio::kernel
{

/// Runs the wideband stage beside `auto`: listens to the subbands, paces the solves, and decides
/// whether their weights replace the flat ones. On a flat scene it mostly sleeps, and with no
/// delay to spend it only advises.
class Refiner
{
public:
    /// How many subbands a stream decimated by this much is cut into; 0 if too few to be of use.
    static int subbands_for(const Tuning& tuning, int elements, int decimation);

    /// The comb is that of subbands_for().
    Refiner(const Plan& plan, const Comb& comb, const Learner& flat);

    /// True if weights() has changed.
    bool learn(const Frame& frame, const Learner& flat);
    /// After the flat learner has been steered.
    void steer(const Learner& flat);

    bool in_force() const { return in_force_; }
    /// For each subband of the comb, with a column for each beam; none unless in force.
    std::vector<Matrix> weights() const;
    /// Corrects and adds to the flat algorithm's status.
    void report(int beam, Status& status) const;

private:
    using Beams = std::vector<WidebandBeam>;

    void wake();
    bool should_wake(const Learner& flat);
    void gather(const Matrix& flat);
    bool ripe() const;
    WidebandProblem problem(const Learner& flat) const;
    bool adopt(Beams beams, const Learner& flat);

    Comb comb_;
    int elements_;
    bool may_act_;
    bool forced_;
    double memory_;
    std::int64_t longest_interval_;

    std::optional<Subbands> subbands_; // none while asleep
    std::vector<Covariance> covariances_;
    Matrix usual_flat_;
    Apart<Beams> apart_;
    Beams beams_;
    bool in_force_ = false;
    bool would_help_ = false;
    bool surged_ = false;
    int turn_ = 0;

    // In snapshots of the stream that is cut.
    std::int64_t age_ = 0;
    std::int64_t heard_ = 0;
    std::int64_t solved_at_ = 0;
    std::int64_t slept_ = 0;
    std::int64_t rest_ = 0;
    std::int64_t next_check_ = 0;
    std::int64_t next_glance_ = 0; // at whether the scene has become restless
    int sources_ = -1;             // as the flat algorithm counted them when the last sleep began
};

} // namespace gr::rjio::kernel
