// SPDX-License-Identifier: GPL-3.0-or-later
// In the paper's symbols: matrix_ is S, filter_ is w bar, loading_ is epsilon (or its square),
// steering_ is a_p, inverse_ is P and reduced_inverse_ is P bar.
#include "kernel/rjio/published.h"

#include "kernel/closed_form.h"
#include "kernel/rank.h"
#include "kernel/text.h"

namespace gr::rjio::kernel
{
namespace
{

Pace published_pace(OptionReader& options, int update_interval)
{
    if (options.given("forgetting") && options.given("memory")) {
        refuse("give forgetting or memory, not both: forgetting is 1 - 1 / memory");
    }
    return {1 / (1 - options.number("forgetting", 0.998, 0.5, 1)), update_interval, 16};
}

/// The state that every printed form shares, and the printed choice of rank.
class Published : public Algorithm
{
public:
    Published(const Aim& aim, OptionReader& options, double loading, int update_interval = 1)
        : Algorithm(options, published_pace(options, update_interval)), ranks_(aim, options),
          covariance_(aim.elements(), pace().memory), rank_(ranks_.least),
          steering_(aim.presumed_steering()),
          matrix_(options.element_table("initial_matrix")
                      .value_or(Matrix::Identity(aim.elements(), ranks_.most))),
          loading_(options.number("initial_loading", loading, 0, any_finite))
    {
        const Matrix filter =
            options.table("initial_filter").value_or(Matrix::Identity(ranks_.most, 1));
        if (matrix_.cols() != ranks_.most || filter.size() != ranks_.most) {
            refuse("initial_matrix must have ", ranks_.most, " columns and initial_filter as many ",
                   "taps, not ", matrix_.cols(), " and ", filter.size());
        }
        filter_ = filter.reshaped();
        meet_constraint(steering_);
    }

    void steer(const Aim& aim) override
    {
        meet_constraint(aim.presumed_steering());
        steering_ = aim.presumed_steering();
    }

    void solve(Matrix& weights) override
    {
        const Matrix covariance = ranks_.least < ranks_.most ? covariance_.mean() : Matrix();
        double least_power = infinity;
        for (int rank = ranks_.least; rank <= ranks_.most; ++rank) {
            Vector candidate = product(matrix_.leftCols(rank), filter_.head(rank));
            candidate /= steering_.dot(candidate);
            const double power = covariance.size() > 0 ? quadratic_form(covariance, candidate) : 0;
            // The margin keeps rounding from choosing among equal ranks.
            if (rank == ranks_.least || power < (1 - 1e-9) * least_power) {
                least_power = power;
                rank_ = rank;
                weights = candidate;
            }
        }
    }

    Status status(int /*beam*/) const override { return {{"rank", rank_}, {"loading", loading_}}; }

protected:
    void lower_loading(double step)
    {
        loading_ = std::max(loading_ - step * product(matrix_, filter_).squaredNorm(), 0.0);
    }

    void remember_for_rank(const Frame& frame)
    {
        if (ranks_.least < ranks_.most) {
            covariance_.add(frame);
        }
    }

    RankRange ranks_;
    Covariance covariance_;
    int rank_;
    Vector steering_;
    Matrix matrix_;
    Vector filter_;
    double loading_;

private:
    void meet_constraint(const Vector& steering)
    {
        const Complex gain = steering.dot(product(matrix_, filter_).col(0));
        if (!(std::abs(gain) > 1e-12)) {
            refuse("the matrix and the filter (initial_matrix, initial_filter) block the look");
        }
        filter_ /= gain;
    }
};

class PublishedSg final : public Published
{
public:
    PublishedSg(const Aim& aim, OptionReader& options)
        : Published(aim, options, 0.01),
          matrix_step_(options.number("matrix_step", 1e-4, 0, any_finite)),
          filter_step_(options.number("filter_step", 1e-4, 0, any_finite)),
          loading_step_(options.number("loading_step", 1e-5, 0, any_finite))
    {
    }

    void learn(const Frame& frame) override
    {
        remember_for_rank(frame);
        for (int n = 0; n < frame.size(); ++n) {
            const Vector snapshot = frame.snapshot(n);
            const Vector weights = product(matrix_, filter_);
            const Complex conjugate_output = snapshot.dot(weights);
            const Vector gradient = conjugate_output * snapshot + loading_ * weights;
            const Complex along =
                (conjugate_output * steering_.dot(snapshot) + loading_) / steering_.squaredNorm();
            matrix_ -= matrix_step_ * outer_product(gradient - along * steering_, filter_);

            const Vector reduced = adjoint_product(matrix_, steering_);
            const Vector short_gradient = adjoint_product(
                matrix_, conjugate_output * snapshot + loading_ * product(matrix_, filter_));
            filter_ -= filter_step_ * (short_gradient - reduced.dot(short_gradient) /
                                                            reduced.squaredNorm() * reduced);
            lower_loading(loading_step_);
        }
    }

private:
    double matrix_step_;
    double filter_step_;
    double loading_step_;
};

class PublishedRls final : public Published
{
public:
    PublishedRls(const Aim& aim, OptionReader& options)
        : Published(aim, options, 0), inverse_(options.number("delta", 0.01, 1e-300, any_finite) *
                                               Matrix::Identity(aim.elements(), aim.elements())),
          reduced_inverse_(options.number("reduced_delta", 0.01, 1e-300, any_finite) *
                           Matrix::Identity(ranks_.most, ranks_.most)),
          loading_step_(options.number("loading_step", 1e-5, 0, any_finite))
    {
    }

    void learn(const Frame& frame) override
    {
        remember_for_rank(frame);
        for (int n = 0; n < frame.size(); ++n) {
            const Vector snapshot = frame.snapshot(n);
            absorb(inverse_, snapshot);
            const Vector reduced = adjoint_product(matrix_, steering_);
            matrix_ = outer_product(distortionless(inverse_, steering_), reduced);
            absorb(reduced_inverse_, adjoint_product(matrix_, snapshot));
            filter_ = distortionless(reduced_inverse_, reduced);
            lower_loading(loading_step_);
        }
    }

private:
    static Vector distortionless(const Matrix& inverse, const Vector& steering)
    {
        const Vector direction = product(inverse, steering);
        return direction / steering.dot(direction);
    }

    void absorb(Matrix& inverse, const Vector& snapshot) const
    {
        const double forgetting = 1 - 1 / pace().memory;
        const Vector direction = product(inverse, snapshot);
        const double divisor = forgetting + snapshot.dot(direction).real();
        inverse = (inverse - outer_product(direction, direction) / divisor) / forgetting;
        inverse.diagonal().array() += loading_;
    }

    Matrix inverse_;
    Matrix reduced_inverse_;
    double loading_step_;
};

/// With the pseudo-inverse of the rank-one matrix w w^H, where the paper prints an inverse.
class PublishedBatch final : public Published
{
public:
    PublishedBatch(const Aim& aim, OptionReader& options)
        : Published(aim, options, 0.1, Pace{}.update_interval),
          iterations_(options.integer("iterations", 3, 1, 1000))
    {
    }

    void learn(const Frame& frame) override { covariance_.add(frame); }

    void solve(Matrix& weights) override
    {
        Matrix loaded = covariance_.mean();
        loaded.diagonal().array() += loading_;
        const Vector full_rank = Cholesky(loaded).distortionless(steering_);
        for (int k = 0; k < iterations_ && covariance_.weight() > 0; ++k) {
            matrix_ = outer_product(full_rank, filter_) / filter_.squaredNorm();
            filter_ = Cholesky(adjoint_product(matrix_, product(loaded, matrix_)))
                          .distortionless(adjoint_product(matrix_, steering_));
        }
        Published::solve(weights);
    }

private:
    int iterations_;
};

} // namespace

std::unique_ptr<Algorithm> make_published_sg(const Aim& aim, OptionReader& options)
{
    return std::make_unique<PublishedSg>(aim, options);
}

std::unique_ptr<Algorithm> make_published_rls(const Aim& aim, OptionReader& options)
{
    return std::make_unique<PublishedRls>(aim, options);
}

std::unique_ptr<Algorithm> make_published_batch(const Aim& aim, OptionReader& options)
{
    return std::make_unique<PublishedBatch>(aim, options);
}

} // namespace gr::rjio::kernel
