// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/acquisition/fusion.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// A disagreement of this many variances is more than chance.
constexpr double tolerance = 5;
/// Chance does exceed it now and then, so no disagreement may silence a well-fitting plane wave.
constexpr double most_distrust = 30;
/// The relative variance of the depth that the model asks of a null.
constexpr double depth_doubt = 0.05;
/// How firmly sources are believed not to be nearly parallel.
constexpr double prior_strength = 8;
/// The heavy start must be likelier than the light one by this log, or a tie would flip the result.
constexpr double start_margin = 0.1;

Matrix compose(const Matrix& vectors, const RealVector& values)
{
    return outer_product(vectors * values.asDiagonal(), vectors);
}

} // namespace

Fusion::Fusion(const Survey& survey, const Whitening& whitening, const Identification& found,
               double independent)
    : survey_(survey), whitening_(whitening),
      independent_(std::max(independent, 10 * prior_strength)),
      measured_cost_(Matrix::Zero(whitening_.size(), whitening_.size()))
{
    // The prior, that sources are seldom nearly parallel, is a cost on |h|^2 |w|^2. Its first half
    // is added here and its second in settle().
    Eigensystem misfit = eigensystem(found.model.precision(whitening_.basis, found.fit.error));
    misfit.values.array() += prior_strength - misfit.values.minCoeff();
    misfit.values.tail(found.spread).setConstant(prior_strength);
    const auto roots = whitening_.roots.asDiagonal();
    vector_cost_ = eigensystem(compose(roots * misfit.vectors, misfit.values));

    // Among unexplained sources a light start may end by cancelling the signal, and a heavy one on
    // a jammer.
    constexpr double light = 0.3;
    constexpr double heavy = 5;
    const Vector unit = adjoint_product(whitening_.basis, found.fit.vector).normalized();
    const bool doubtful = found.crowded || found.ambiguous;
    const double heavy_cost = doubtful ? start_from(unit, heavy) : 0;
    const double light_cost = start_from(unit, light);
    if (doubtful && heavy_cost < light_cost - start_margin) {
        start_from(unit, heavy);
    }
}

double Fusion::start_from(const Vector& unit, double safety)
{
    filter_ =
        cautious_weights(whitening_.roots.cwiseAbs2(), unit, safety).cwiseProduct(whitening_.roots);
    power_ = filter_.squaredNorm();
    filter_.normalize();
    settle(3);
    const double misfit =
        vector_cost_.values.dot(adjoint_product(vector_cost_.vectors, wanted_).col(0).cwiseAbs2()) /
        power_;
    return prior_strength * std::log(misfit * power_ * whitening_.noise_gain(filter_));
}

void Fusion::settle(int rounds)
{
    for (int round = 0; round < rounds; ++round) {
        // A finite record correlates the sources, which turns the filter from the wanted signal's
        // whitened vector by a variance of 1 / snapshots, however well that vector is known.
        const Eigen::ArrayXd precisions = vector_cost_.values.cwiseMax(0) / power_;
        const Eigen::ArrayXd softening = (1 + precisions / independent_).inverse();
        model_cost_ = compose(vector_cost_.vectors, precisions * softening);
        model_cost_.diagonal() += prior_strength / whitening_.noise_gain(filter_) *
                                  whitening_.roots.cwiseAbs2().cwiseInverse();

        total_ = eigensystem(trust_ * model_cost_ + measured_cost_);
        filter_ = total_.vectors.rightCols(1);
        wanted_ = product(vector_cost_.vectors, softening.matrix().asDiagonal() *
                                                    adjoint_product(vector_cost_.vectors, filter_))
                      .normalized();
        power_ = wanted_.cwiseProduct(whitening_.roots).squaredNorm();
    }
}

void Fusion::add_wanted(const Component& component)
{
    const Index size = whitening_.size();
    const double surprise = quadratic_form(model_cost_, component.filter) - total_.values[size - 1];
    const double expected = static_cast<double>(size) + component.variance * total_.values.sum();
    trust_ = std::min(1.0, tolerance * expected / std::max(surprise, expected));
    measured_cost_ +=
        (Matrix::Identity(size, size) - outer_product(component.filter, component.filter)) /
        component.variance;
    filter_ = component.filter;
    settle(1);
}

void Fusion::add_unwanted(const std::vector<Component>& components)
{
    const double noise = survey_.subspace.noise;
    Matrix cost = compose(vector_cost_.vectors, vector_cost_.values);
    for (const Component& component : components) {
        // The best filter for a source in noise lets a little of every other source through.
        const double leak = noise * noise * whitening_.noise_gain(component.filter) *
                            whitening_.noise_gain(filter_);
        cost += power_ / (component.variance + leak) *
                outer_product(component.filter, component.filter);
    }
    vector_cost_ = eigensystem(cost);
    settle(2);
}

void Fusion::add_interferers(const std::vector<Arrival>& interferers, double model_error)
{
    const Index size = whitening_.size();
    const auto count = static_cast<Index>(interferers.size());
    const double noise = survey_.subspace.noise;
    Matrix vectors(size, count);
    RealVector powers(count);
    for (Index k = 0; k < count; ++k) {
        vectors.col(k) = adjoint_product(whitening_.basis, interferers[k].vector).normalized();
        powers[k] = std::max(1 / whitening_.noise_gain(vectors.col(k)) - noise, 0.0);
    }
    // The weights that the array model would choose say how deep each null should be.
    const Vector wanted = wanted_.cwiseProduct(whitening_.roots).normalized();
    const Vector modelled = Cholesky(compose(vectors, powers), noise).distortionless(wanted);

    const Eigen::ArrayXd stiffness =
        total_.values.head(size - 1).array() - total_.values[size - 1] + 1;
    for (Index k = 0; k < count; ++k) {
        const Complex response = modelled.dot(vectors.col(k));
        const Vector null = (vectors.col(k) - response * wanted).cwiseQuotient(whitening_.roots);
        const double variance = std::max(survey_.error_of(interferers[k]), model_error) *
                                    whitening_.noise_gain(filter_) +
                                depth_doubt * std::norm(response) / power_;
        const double leeway =
            (adjoint_product(total_.vectors.leftCols(size - 1), null).array().abs2() / stiffness)
                .sum();
        const double conflict = std::norm(filter_.dot(null)) - tolerance * leeway;
        measured_cost_ +=
            outer_product(null, null) / std::clamp(conflict, variance, most_distrust * variance);
    }
    settle(1);
}

double Fusion::leak() const
{
    const Index others = whitening_.size() - 1;
    const Index sources = survey_.subspace.sources;
    const Eigen::ArrayXd stiffness = total_.values.head(others).array() - total_.values[others] + 1;
    const Eigen::ArrayXd among_sources =
        total_.vectors.topLeftCorner(sources, others).colwise().squaredNorm();
    return (among_sources / stiffness).sum();
}

Vector Fusion::wanted_vector() const
{
    return whitening_.source_vector(wanted_).normalized();
}

} // namespace gr::rjio::kernel
