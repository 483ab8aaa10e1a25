// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/algorithm.h"
#include "spatial/constraints.h"

#include <array>

namespace gr::rjio::kernel
{
namespace
{

/// Frost's constrained gradient descent, a frame at a time, with a normalised step.
class LcmvSg final : public Algorithm
{
public:
    LcmvSg(const Aim& aim, OptionReader& options)
        : Algorithm(options, {1024, 256, 32}), constraints_(aim, options),
          step_(options.number("step", 0.02, 0, 2)), weights_(constraints_.quiescent()),
          gradient_(aim.elements())
    {
    }

    void learn(const Frame& frame) override
    {
        const double energy = frame.energy();
        weight_ = weight_ * std::pow(1 - 1 / pace().memory, frame.size()) + frame.size();
        power_ += (energy - frame.size() * power_) / weight_;

        frame.apply(weights_, output_.data());
        frame.correlate(output_.data(), gradient_);
        // The frame's own energy in the divisor keeps any step and any frame length stable.
        weights_ -= step_ / (power_ + step_ * energy) * gradient_;
        constraints_.enforce(weights_);
    }

    void solve(Matrix& weights) override { weights = weights_; }

    void steer(const Aim& aim) override
    {
        const Vector adapted = weights_ - constraints_.quiescent();
        constraints_.steer(aim);
        weights_ = constraints_.quiescent() + adapted;
        constraints_.enforce(weights_);
    }

private:
    Constraints constraints_;
    double step_;
    Vector weights_;
    Vector gradient_;
    double power_ = 0; // the mean of |x|^2
    double weight_ = 0;
    std::array<Sample, Frame::longest> output_{};
};

} // namespace

std::unique_ptr<Algorithm> make_lcmv_sg(const Aim& aim, OptionReader& options)
{
    return make_algorithm<LcmvSg>(aim, options);
}

} // namespace gr::rjio::kernel
