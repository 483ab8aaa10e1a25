// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/rjio/published.h"
#include "algorithms/rjio/short_filter.h"

#include <array>

namespace gr::rjio::kernel
{
namespace
{

/// Stochastic-gradient RJIO. S descends the reduced outputs' power a frame at a time, keeping
/// B^H S = I and leaking towards its resting value; the short filter combines those outputs.
class RjioSg final : public Algorithm
{
public:
    RjioSg(const Aim& aim, OptionReader& options)
        : Algorithm(options, {8192, 1024, 32}), filter_(aim, options, {0.4, 30}, pace().memory),
          step_(options.number("step", 6, 0, 1e6))
    {
        rest();
    }

    void steer(const Aim& aim) override
    {
        filter_.steer(aim);
        rest();
    }

    void learn(const Frame& frame) override
    {
        const Matrix& basis = filter_.basis();
        const int count = frame.size();
        filter_.learn(frame);
        for (Index d = 0; d < matrix_.cols(); ++d) {
            frame.apply(matrix_.col(d), output_.data());
            frame.correlate(output_.data(), gradient_.col(d));
        }
        frame.apply(basis.col(0), output_.data());
        const double energy = frame.energy();
        const double passed = Eigen::Map<Eigen::VectorXcf>(output_.data(), count).squaredNorm();
        const double blocked = std::max(energy - passed, 1e-6 * energy);

        // Early outputs came from a matrix that had yet to learn, so they fade sooner.
        age_ = std::min(age_ + count, pace().memory * 4);
        const double rate = std::min(1.0, 4 * count / (age_ + 3));
        reduced_covariance_ +=
            rate * (adjoint_product(matrix_, gradient_) / count - reduced_covariance_);
        blocked_power_ += rate * (blocked / count - blocked_power_);

        // The frame's own energy in the divisor keeps any step and any frame length stable.
        const double loading = filter_.loading();
        constexpr double head_start = 30; // snapshots, so that the first steps are not wild
        const double pace = step_ / (head_start + age_);
        const double step =
            pace / (std::max(blocked_power_, blocked / count) + loading) / (1 + pace * count);
        gradient_ -= product(basis, adjoint_product(basis, gradient_));
        matrix_ -= step * (gradient_ + count * loading * (matrix_ - resting_));
    }

    void solve(Matrix& weights) override
    {
        follow_survey();
        const Matrix& basis = filter_.basis();
        const double root_elements = std::sqrt(basis.rows());
        if (age_ == 0) {
            weights = basis.col(0) / root_elements;
            return;
        }
        matrix_ += product(basis, adjoint_product(basis, basis - matrix_)); // undoes rounding
        const double floor = 1e-9 * (blocked_power_ + reduced_covariance_.trace().real());
        filter_.observe(std::max(quadratic_form(reduced_covariance_, combiner_), floor),
                        blocked_power_);
        const Matrix noise_gain = adjoint_product(matrix_, matrix_);
        filter_.update(
            Cholesky(reduced_covariance_ + search_loading * filter_.output_power() * noise_gain)
                .inverse());

        const Index rank = filter_.taps().size();
        const Matrix moved = matrix_ - resting_;
        const Matrix loaded = reduced_covariance_ +
                              filter_.loading() * (resting_cost_ + adjoint_product(moved, moved));
        combiner_.setZero();
        combiner_.head(rank) =
            Cholesky(loaded.topLeftCorner(rank, rank)).distortionless(filter_.taps());
        weights = product(matrix_, combiner_) / root_elements;
    }

    Status status(int /*beam*/) const override { return filter_.status(); }

private:
    /// What was learnt under a much different B is worth nothing, so S starts again, from the
    /// survey's covariance.
    void follow_survey()
    {
        constexpr double alike = 0.99;
        const bool was_measured = filter_.measured();
        const Vector first = filter_.basis().col(0);
        if (!filter_.survey()) {
            return;
        }
        if (was_measured && filter_.measured() &&
            std::norm(first.dot(filter_.basis().col(0))) > alike) {
            resting_ = filter_.basis();
            return;
        }
        const double age = age_;
        rest();
        const Matrix& covariance = filter_.surveyed_covariance();
        const Matrix& basis = filter_.basis();
        const Matrix solved =
            Cholesky(covariance + filter_.loading() * filter_.shape()).solve_columns(basis);
        matrix_ = product(solved, Cholesky(adjoint_product(basis, solved)).inverse());
        reduced_covariance_ = adjoint_product(matrix_, product(covariance, matrix_));
        blocked_power_ =
            std::max(covariance.trace().real() - quadratic_form(covariance, basis.col(0)), 0.0);
        age_ = age;
    }

    /// Starts from the matrix that is best under the loading alone.
    void rest()
    {
        const Matrix& basis = filter_.basis();
        const Matrix shaped = Cholesky(filter_.shape()).solve_columns(basis);
        resting_cost_ = Cholesky(adjoint_product(basis, shaped)).inverse();
        matrix_ = gradient_ = resting_ = product(shaped, resting_cost_);
        reduced_covariance_.setZero(basis.cols(), basis.cols());
        combiner_ = Vector::Unit(basis.cols(), 0);
        age_ = 0;
    }

    ShortFilter filter_;
    double step_;
    Matrix resting_;
    Matrix resting_cost_; // S^H (loading shape) S, at rest
    Matrix matrix_;
    Matrix gradient_;
    Matrix reduced_covariance_;
    Vector combiner_;
    double blocked_power_ = 0;
    double age_ = 0;
    std::array<Sample, Frame::longest> output_{};
};

} // namespace

std::unique_ptr<Algorithm> make_rjio_sg(const Aim& aim, OptionReader& options)
{
    if (options.flag("published", false)) {
        return make_published_sg(aim, options);
    }
    return make_algorithm<RjioSg>(aim, options);
}

} // namespace gr::rjio::kernel
