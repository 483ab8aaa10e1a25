// SPDX-License-Identifier: GPL-3.0-or-later
// In the paper's symbols: matrix_ is S, filter_ is w bar, loading_ is epsilon (or its square),
// steering_ is a_p, inverse_ is P and reduced_inverse_ is P bar.
// These recursions run for every snapshot, so their working vectors are members.
#include "algorithms/rjio/published.h"

#include "algorithms/closed_form.h"
#include "algorithms/rank.h"
#include "core/text.h"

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
          loading_(options.number("initial_loading", loading, 0, any_finite)),
          full_(aim.elements()), response_(aim.elements()), reduced_(ranks_.most)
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
        const bool choosing = ranks_.least < ranks_.most;
        if (choosing) {
            covariance_.mean(mean_);
        }
        double least_power = infinity;
        for (int rank = ranks_.least; rank <= ranks_.most; ++rank) {
            product(matrix_.leftCols(rank), filter_.head(rank), full_);
            full_ /= steering_.dot(full_);
            double power = 0;
            if (choosing) {
                product(mean_, full_, response_);
                power = full_.dot(response_).real();
            }
            // The margin keeps rounding from choosing among equal ranks.
            if (rank == ranks_.least || power < (1 - 1e-9) * least_power) {
                least_power = power;
                rank_ = rank;
                weights = full_;
            }
        }
    }

    Status status(int /*beam*/) const override { return {{"rank", rank_}, {"loading", loading_}}; }

protected:
    void lower_loading(double step)
    {
        product(matrix_, filter_, full_);
        loading_ = std::max(loading_ - step * full_.squaredNorm(), 0.0);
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
    Vector snapshot_;
    Vector full_;     // full-length weights
    Vector response_; // a covariance, or its inverse, times a vector
    Vector reduced_;  // S^H a_p

private:
    Matrix mean_;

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
          loading_step_(options.number("loading_step", 1e-5, 0, any_finite)),
          short_gradient_(ranks_.most)
    {
    }

    void learn(const Frame& frame) override
    {
        remember_for_rank(frame);
        for (int n = 0; n < frame.size(); ++n) {
            snapshot_ = frame.snapshot(n);
            product(matrix_, filter_, full_);
            const Complex conjugate_output = snapshot_.dot(full_);
            const Complex along =
                (conjugate_output * steering_.dot(snapshot_) + loading_) / steering_.squaredNorm();
            gradient_ = matrix_step_ *
                        (conjugate_output * snapshot_ + loading_ * full_ - along * steering_);
            matrix_.noalias() -= gradient_ * filter_.adjoint();

            product(matrix_, filter_, full_);
            gradient_ = conjugate_output * snapshot_ + loading_ * full_;
            adjoint_product(matrix_, steering_, reduced_);
            adjoint_product(matrix_, gradient_, short_gradient_);
            filter_ -= filter_step_ * (short_gradient_ - reduced_.dot(short_gradient_) /
                                                             reduced_.squaredNorm() * reduced_);
            lower_loading(loading_step_);
        }
    }

private:
    double matrix_step_;
    double filter_step_;
    double loading_step_;
    Vector gradient_;
    Vector short_gradient_;
};

class PublishedRls final : public Published
{
public:
    PublishedRls(const Aim& aim, OptionReader& options)
        : Published(aim, options, 0), inverse_(options.number("delta", 0.01, 1e-300, any_finite) *
                                               Matrix::Identity(aim.elements(), aim.elements())),
          reduced_inverse_(options.number("reduced_delta", 0.01, 1e-300, any_finite) *
                           Matrix::Identity(ranks_.most, ranks_.most)),
          loading_step_(options.number("loading_step", 1e-5, 0, any_finite)),
          short_snapshot_(ranks_.most), short_response_(ranks_.most)
    {
    }

    void learn(const Frame& frame) override
    {
        remember_for_rank(frame);
        for (int n = 0; n < frame.size(); ++n) {
            snapshot_ = frame.snapshot(n);
            absorb(inverse_, snapshot_, response_);
            adjoint_product(matrix_, steering_, reduced_);
            distortionless(inverse_, steering_, full_);
            matrix_.noalias() = full_ * reduced_.adjoint();
            adjoint_product(matrix_, snapshot_, short_snapshot_);
            absorb(reduced_inverse_, short_snapshot_, short_response_);
            distortionless(reduced_inverse_, reduced_, filter_);
            lower_loading(loading_step_);
        }
    }

private:
    static void distortionless(const Matrix& inverse, const Vector& steering, Vector& weights)
    {
        product(inverse, steering, weights);
        weights /= steering.dot(weights);
    }

    void absorb(Matrix& inverse, const Vector& snapshot, Vector& direction) const
    {
        const double forgetting = 1 - 1 / pace().memory;
        product(inverse, snapshot, direction);
        const double divisor = forgetting + snapshot.dot(direction).real();
        inverse = (inverse - direction.lazyProduct(direction.adjoint()) / divisor) / forgetting;
        inverse.diagonal().array() += loading_;
    }

    Matrix inverse_;
    Matrix reduced_inverse_;
    double loading_step_;
    Vector short_snapshot_;
    Vector short_response_;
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
    return make_algorithm<PublishedSg>(aim, options);
}

std::unique_ptr<Algorithm> make_published_rls(const Aim& aim, OptionReader& options)
{
    return make_algorithm<PublishedRls>(aim, options);
}

std::unique_ptr<Algorithm> make_published_batch(const Aim& aim, OptionReader& options)
{
    return make_algorithm<PublishedBatch>(aim, options);
}

} // namespace gr::rjio::kernel
