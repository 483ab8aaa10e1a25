// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/algorithm.h"
#include "core/covariance.h"
#include "spatial/constraints.h"

namespace gr::rjio::kernel
{
namespace
{

/// Recursive least squares in square-root form, which cannot drift as the inverse P does.
/// Short frames rotate each snapshot into the factor. Long ones use the exact block form: the
/// weighted sum, factored afresh. Both give the textbook recursion's weights at every update.
class LcmvRls final : public Algorithm
{
public:
    LcmvRls(const Aim& aim, OptionReader& options)
        : Algorithm(options, {8192, std::max(128, 8 * aim.elements()), 32}),
          constraints_(aim, options), covariance_(aim.elements(), pace().memory),
          initial_loading_(options.number("initial_loading", 0.01, 0, 1e12))
    {
    }

    void learn(const Frame& frame) override
    {
        if (covariance_.weight() == 0) {
            loading_ = initial_loading_ * frame.energy() / frame.size() / frame.elements();
        }
        const double forgetting = 1 - 1 / pace().memory;
        covariance_.add(frame);
        loading_ *= std::pow(forgetting, frame.size());

        // Factoring now and then also restores the floor under directions that hold no power.
        rotations_ += frame.size();
        stale_ = stale_ || frame.size() > 1 + frame.elements() / 8 || rotations_ > Frame::longest;
        for (int n = 0; !stale_ && n < frame.size(); ++n) {
            snapshot_ = frame.snapshot(n);
            factor_.update(forgetting, snapshot_);
        }
    }

    void solve(Matrix& weights) override
    {
        if (covariance_.weight() == 0) {
            weights = constraints_.quiescent();
            return;
        }
        if (stale_) {
            factor_ = Cholesky(covariance_.weight() * covariance_.mean(), loading_);
            stale_ = false;
            rotations_ = 0;
        }
        constraints_.minimum_variance(factor_, weights.col(0));
    }

    void steer(const Aim& aim) override { constraints_.steer(aim); }

private:
    Constraints constraints_;
    Covariance covariance_;
    double initial_loading_;
    double loading_ = 0; // what is left of the initial value, 1 / delta
    Cholesky factor_;
    Vector snapshot_;
    bool stale_ = true;
    std::int64_t rotations_ = 0;
};

} // namespace

std::unique_ptr<Algorithm> make_lcmv_rls(const Aim& aim, OptionReader& options)
{
    return make_algorithm<LcmvRls>(aim, options);
}

} // namespace gr::rjio::kernel
