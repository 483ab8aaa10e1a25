// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stream/inspector.h"
#include "stream/learning.h"

namespace gr::rjio::kernel
{

/// The path from samples to output, for one thread at a time:
///
///     screen -> select -> gather -> solve -> adopt -> apply
///     Inspector  `------- Learning ------'   `- Combiner -'
class Pipeline
{
public:
    explicit Pipeline(const Plan& plan);

    /// Takes snapshots from `first` on, to the end of a frame at most, and gives their number.
    std::size_t step(Snapshots input, std::optional<Snapshots> training, std::size_t first,
                     std::size_t count, Sample* const* outputs);

    // Each of the next three acts from the next snapshot of the input, whatever the delay.
    /// Keeps what was learnt. Frozen weights move too if `even_frozen`.
    void steer(const Plan& plan, bool even_frozen);
    /// Forgets what was learnt; frozen weights stay.
    void replan(const Plan& plan);
    /// For a plan that differs in nothing that the learning uses. No bit of the output changes.
    void relabel(const Plan& plan) { plan_ = std::make_shared<const Plan>(plan); }
    void reset();
    void set_adapt(bool adapt);
    /// Stops adapting.
    void impose(const std::vector<Matrix>& bins);

    const std::shared_ptr<const Plan>& plan() const { return plan_; }
    bool adapt() const { return adapt_; }
    const Setting& weights() const { return combiner_.latest(); }
    Status status(int beam) const;
    /// The preambles found since the last call.
    std::vector<PreambleFound> take_preambles() { return std::exchange(preambles_, {}); }
    EventLog& log() { return log_; }

private:
    void learn_frame();
    void restart();

    std::shared_ptr<const Plan> plan_;
    EventLog log_;
    Inspector inspector_;
    Learning learning_;
    Combiner combiner_;
    Frame frame_; // being filled, to learn from
    bool adapt_ = true;
    /// Snapshots taken, through any reset.
    std::int64_t clock_ = 0;
    std::optional<std::int64_t> last_preamble_;
    std::vector<PreambleFound> preambles_;
};

} // namespace gr::rjio::kernel
