// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/closed_form.h"

namespace gr::rjio::kernel
{
namespace
{

/// The two designs for a steering vector known only to lie in a ball. Both come to diagonal
/// loading, at the root of one equation; they differ in where they set the gain to 1.
class WorstCase final : public ClosedForm
{
public:
    WorstCase(const Aim& aim, OptionReader& options, bool estimates_steering)
        : ClosedForm(aim, options), radius_(options.number("uncertainty", 0.5, 1e-6, 0.999)),
          estimates_steering_(estimates_steering)
    {
    }

    Status status(int /*beam*/) const override { return {{"loading", loading_}}; }

private:
    Vector weights_for(const Matrix& covariance) override
    {
        const Eigensystem modes = eigensystem(covariance);
        const Eigen::ArrayXd powers = modes.values.cwiseMax(singular() ? 1e-2 : 1e-9);
        const Vector presumed = adjoint_product(modes.vectors, presumed_steering());
        loading_ = root(powers, presumed.cwiseAbs2() / presumed.squaredNorm());

        const Vector weights = presumed.array() / (powers + loading_);
        Vector steering = presumed;
        if (estimates_steering_) {
            steering = powers * weights.array();
            steering *= presumed.norm() / steering.norm();
        }
        return product(modes.vectors, weights / steering.dot(weights));
    }

    /// The loading at which the sum of shares (loading / (power + loading))^2 is radius^2.
    double root(const Eigen::ArrayXd& powers, const Eigen::ArrayXd& shares) const
    {
        constexpr int halvings = 48;
        double low = powers.minCoeff() * radius_ / (1 - radius_);
        double high = powers.maxCoeff() * radius_ / (1 - radius_);
        for (int k = 0; k < halvings; ++k) {
            const double middle = std::sqrt(low * high);
            const double moved = (shares * (middle / (powers + middle)).square()).sum();
            (moved < radius_ * radius_ ? low : high) = middle;
        }
        return high;
    }

    double radius_; // against the steering vector's length
    bool estimates_steering_;
    double loading_ = 0;
};

} // namespace

std::unique_ptr<Algorithm> make_wc_soc(const Aim& aim, OptionReader& options)
{
    return make_algorithm<WorstCase>(aim, options, false);
}

std::unique_ptr<Algorithm> make_robust_capon(const Aim& aim, OptionReader& options)
{
    return make_algorithm<WorstCase>(aim, options, true);
}

} // namespace gr::rjio::kernel
