// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/closed_form.h"

namespace gr::rjio::kernel
{
namespace
{

/// The auxiliary vector filter: `rank` exact line searches from delay-and-sum, with no inverse.
class Avf final : public ClosedForm
{
public:
    Avf(const Aim& aim, OptionReader& options)
        : ClosedForm(aim, options), rank_(options.integer("rank", 8, 1, 10000))
    {
    }

    Status status(int /*beam*/) const override { return {{"rank", rank_}}; }

private:
    Vector weights_for(const Matrix& covariance) override
    {
        const Vector& steering = presumed_steering();
        Vector weights = steering / steering.squaredNorm();
        for (int k = 0; k < rank_; ++k) {
            const Vector gradient = product(covariance, weights);
            const Vector auxiliary =
                gradient - steering.dot(gradient) / steering.squaredNorm() * steering;
            if (auxiliary.norm() <= 1e-6 * gradient.norm()) {
                break;
            }
            // Without noise the covariance is singular, and the step would have no bound.
            const double curvature =
                quadratic_form(covariance, auxiliary) / auxiliary.squaredNorm();
            weights -= auxiliary / std::max(curvature, rounding_loading);
        }
        return weights;
    }

    int rank_;
};

} // namespace

std::unique_ptr<Algorithm> make_avf(const Aim& aim, OptionReader& options)
{
    return make_algorithm<Avf>(aim, options);
}

} // namespace gr::rjio::kernel
