// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/closed_form.h"
#include "kernel/constraints.h"

namespace gr::rjio::kernel
{
namespace
{
class Auto final : public Algorithm
{
public:
    Auto(const Aim& aim, OptionReader& options)
        : Algorithm(options, {}), aim_(aim), covariance_(aim.elements(), pace().memory)
    {
    }
    void learn(const Frame& frame) override { covariance_.add(frame); }
    void steer(const Aim& aim) override { aim_ = aim; }
    void solve(Matrix& weights) override
    {
        const Matrix mean = covariance_.mean();
        const Cholesky factor(mean, 0.01 * mean.diagonal().real().mean());
        for (int beam = 0; beam < weights.cols(); ++beam) {
            const Vector steering = aim_.presumed_steering(beam);
            const Vector direction = factor.solve(steering);
            weights.col(beam) = direction / steering.dot(direction);
        }
    }

private:
    Aim aim_;
    Covariance covariance_;
};
} // namespace

std::unique_ptr<Algorithm> make_auto(const Aim& aim, OptionReader& options)
{
    return std::make_unique<Auto>(aim, options);
}
} // namespace gr::rjio::kernel
