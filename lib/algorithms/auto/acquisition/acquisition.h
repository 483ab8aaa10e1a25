// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/algorithm.h"
#include "algorithms/auto/acquisition/change_detector.h"
#include "algorithms/auto/acquisition/look.h"
#include "algorithms/auto/acquisition/reservoir.h"
#include "algorithms/auto/acquisition/unsurveyed.h"
#include "core/covariance.h"

namespace gr::rjio::kernel
{

/// The largest tile of `auto`: one covariance for the whole record and band. It proposes who is
/// wanted, and gives the weights that serve a calm scene.
class Acquisition final : public Algorithm
{
public:
    Acquisition(const Aim& aim, OptionReader& options);

    void learn(const Frame& frame) override;
    void solve(Matrix& weights) override;
    void steer(const Aim& aim) override;
    Status status(int beam) const override;
    bool urgent() const override;
    std::int64_t next_interval(std::int64_t learnt) const override;
    bool solves_apart() const override { return true; }
    void begin_solve() override;
    void adopt(const Algorithm& solved, Matrix& weights) override;

    const Sighting& sighting(int beam) const;
    /// How often the scene has been seen to change.
    int changes() const { return changes_; }
    /// Gains that would undo a gross error in some channel's; empty if there is none.
    const RealVector& trims() const { return trims_; }
    /// While smaller tiles serve, nothing waits for this one, so it solves seldom.
    void set_leisure(bool leisure) { leisure_ = leisure; }
    /// So it does when nothing has changed for long.
    void set_calm(bool calm) { calm_ = calm; }

private:
    int elements_;
    Covariance covariance_;
    Reservoir reservoir_;
    ChangeDetector detector_;
    std::vector<Position> positions_;
    DirectionSearch search_;
    /// The antennas are taken to be alike.
    bool even_;
    RealVector trims_;
    bool dropped_ = false;
    bool forget_ = false;
    /// One of the two is empty.
    std::vector<Look> looks_;
    std::vector<Unsurveyed> unsurveyed_;
    int early_solve_cost_; // snapshots
    int allowance_;
    double age_ = 0;
    double changed_at_ = 0;
    int changes_ = 0;
    bool changed_ = false;
    bool leisure_ = false;
    bool calm_ = false;
};

} // namespace gr::rjio::kernel
