// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/algorithm.h"
#include "spatial/constraints.h"

namespace gr::rjio::kernel
{
namespace
{

/// The fixed beam: it ignores the data.
class DelaySum final : public Algorithm
{
public:
    DelaySum(const Aim& aim, OptionReader& options)
        : Algorithm(options, {}), constraints_(aim, options)
    {
    }

    void learn(const Frame& /*frame*/) override {}
    void solve(Matrix& weights) override { weights = constraints_.quiescent(); }
    void steer(const Aim& aim) override { constraints_.steer(aim); }

private:
    Constraints constraints_;
};

} // namespace

std::unique_ptr<Algorithm> make_delay_sum(const Aim& aim, OptionReader& options)
{
    return make_algorithm<DelaySum>(aim, options);
}

} // namespace gr::rjio::kernel
