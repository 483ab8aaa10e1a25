// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/rjio/published.h"
#include "algorithms/rjio/short_filter.h"
#include "core/covariance.h"

namespace gr::rjio::kernel
{
namespace
{

/// Least-squares RJIO: S = (R + loading)^-1 B, the short filter and the loading, updated in turn.
/// It runs in the exact block form: R is summed and factored, so there is no inverse to drift.
class RjioLeastSquares final : public Algorithm
{
public:
    RjioLeastSquares(const Aim& aim, OptionReader& options, Pace defaults, int alternations)
        : Algorithm(options, defaults), covariance_(aim.elements(), pace().memory),
          filter_(aim, options, {0.8, 4}, pace().memory), alternations_(alternations)
    {
    }

    void learn(const Frame& frame) override
    {
        covariance_.add(frame);
        filter_.learn(frame);
    }

    void steer(const Aim& aim) override
    {
        filter_.steer(aim);
        weights_.resize(0);
    }

    void solve(Matrix& weights) override
    {
        if (filter_.survey()) {
            weights_.resize(0);
        }
        const Matrix& basis = filter_.basis();
        const double root_elements = std::sqrt(basis.rows());
        if (covariance_.weight() == 0) {
            weights = basis.col(0) / root_elements;
            return;
        }
        const Matrix covariance = covariance_.mean();
        const double total = covariance.trace().real();
        const double blocked = total - quadratic_form(covariance, basis.col(0));
        const int settling = weights_.size() == 0 ? 4 : 1;
        if (weights_.size() == 0) {
            weights_ = basis.col(0);
        }
        for (int k = 0; k < std::max(alternations_, settling); ++k) {
            filter_.observe(std::max(quadratic_form(covariance, weights_), 1e-9 * total), blocked);
            const Cholesky lightly_loaded(covariance, search_loading * filter_.output_power());
            filter_.update(adjoint_product(basis, lightly_loaded.solve_columns(basis)));
            const Vector wanted = product(basis.leftCols(filter_.taps().size()), filter_.taps());
            const Cholesky loaded(covariance + filter_.loading() * filter_.shape());
            weights_ = loaded.distortionless(wanted);
            if (filter_.measured()) {
                break;
            }
            // Loading again, towards these weights instead of zero, deepens the nulls.
            const Vector pull =
                loaded.solve(filter_.loading() * product(filter_.shape(), weights_));
            weights_ = pull + (1.0 - wanted.dot(pull)) * weights_;
        }
        weights = weights_ / root_elements;
    }

    Status status(int /*beam*/) const override { return filter_.status(); }

private:
    Covariance covariance_;
    ShortFilter filter_;
    int alternations_;
    Vector weights_; // for a steering vector of unit norm
};

} // namespace

std::unique_ptr<Algorithm> make_rjio_rls(const Aim& aim, OptionReader& options)
{
    if (options.flag("published", false)) {
        return make_published_rls(aim, options);
    }
    const Pace pace{8192, std::max(256, 16 * aim.elements()), 16};
    return make_algorithm<RjioLeastSquares>(aim, options, pace, 1);
}

std::unique_ptr<Algorithm> make_rjio_batch(const Aim& aim, OptionReader& options)
{
    if (options.flag("published", false)) {
        return make_published_batch(aim, options);
    }
    return make_algorithm<RjioLeastSquares>(aim, options, Pace{8192, 4096, 8},
                                            options.integer("iterations", 4, 1, 1000));
}

} // namespace gr::rjio::kernel
