// SPDX-License-Identifier: GPL-3.0-or-later
#include "spatial/self_calibration.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Unit vectors that share more than this are one source.
constexpr double twin = 0.95;
/// A misfit counts if it is this many times what chance gives, and gains if they cut it as much.
constexpr double least_improvement = 3;
/// Each round gains a digit or more, and a few reach the floor of chance.
constexpr int rounds = 3;

double median(std::vector<double> values)
{
    const auto middle = values.begin() + static_cast<Index>(values.size()) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

double median_residual(const std::vector<Arrival>& arrivals)
{
    std::vector<double> residuals(arrivals.size());
    std::transform(arrivals.begin(), arrivals.end(), residuals.begin(),
                   [](const Arrival& arrival) { return arrival.residual; });
    return median(residuals);
}

/// g^H misfit g is what is left outside the subspace when the arrivals are multiplied by gains g.
/// Each may also move along its derivative, since its direction is not known either.
Matrix misfit(const Matrix& sources, const DirectionSearch& search,
              const std::vector<Arrival>& arrivals)
{
    const Index elements = sources.rows();
    const auto count = static_cast<Index>(arrivals.size());
    const double typical = median_residual(arrivals);
    Matrix scaled(elements, count);
    Matrix freedoms(elements, count);
    for (Index k = 0; k < count; ++k) {
        const Arrival& arrival = arrivals[k];
        // One that fits worse than most is probably no plane wave.
        scaled.col(k) =
            arrival.vector.conjugate() * std::sqrt(typical / std::max(arrival.residual, typical));
        freedoms.col(k) =
            scaled.col(k).cwiseProduct(outside(sources, search.derivative(arrival)).normalized());
    }
    const Matrix noise_projector =
        Matrix::Identity(elements, elements) - outer_product(sources, sources);
    return noise_projector.cwiseProduct(outer_product(scaled, scaled)) -
           outer_product(freedoms, freedoms);
}

/// Evenly spaced sources hide some gain patterns, which only turn one source into the next.
/// The gains' covariance is `variance` times the inverse of `precision`.
void set_doubts(const Cholesky& precision, double variance, const DirectionSearch& search,
                std::vector<Arrival>& arrivals)
{
    const Matrix inverse = precision.inverse();
    for (Arrival& arrival : arrivals) {
        Matrix own = arrival.vector;
        extend_basis(own, search.derivative(arrival));
        for (const Arrival& other : arrivals) {
            const Vector pattern =
                arrival.vector.conjugate().cwiseProduct(outside(own, other.vector));
            arrival.doubt = std::max(arrival.doubt, variance * quadratic_form(inverse, pattern));
        }
    }
}

/// Gains can always fit one source, so neighbours that slide on to it prove nothing.
bool any_merged(const std::vector<Arrival>& arrivals)
{
    for (auto one = arrivals.begin(); one != arrivals.end(); ++one) {
        const auto is_twin = [&](const Arrival& other) {
            return std::norm(one->vector.dot(other.vector)) > twin;
        };
        if (std::any_of(arrivals.begin(), one, is_twin)) {
            return true;
        }
    }
    return false;
}

/// Lets an arrival's amplitude slope across the array, which the gains alone cannot pin down.
void free_slope(const Matrix& sources, const DirectionSearch& search, Arrival& arrival)
{
    const Vector derivative = search.derivative(arrival);
    const Vector slope = outside(sources, derivative);
    const double ridge = 1e-3 * derivative.squaredNorm() + 1e-30;
    arrival.vector -= slope.dot(arrival.vector) / (slope.squaredNorm() + ridge) * derivative;
    arrival.vector.normalize();
    arrival.residual = outside(sources, arrival.vector).squaredNorm();
}

} // namespace

Vector self_calibrate(const Subspace& subspace, const DirectionSearch& search,
                      std::vector<Arrival>& arrivals)
{
    const Index elements = subspace.elements();
    const Index noise_size = elements - subspace.sources;
    const Index equations = static_cast<Index>(arrivals.size()) * (noise_size - 1);
    const Index spare = equations - (elements - 2);
    Vector ones = Vector::Ones(elements);
    if (spare < 2) {
        return ones;
    }
    std::vector<double> chance(arrivals.size());
    std::transform(arrivals.begin(), arrivals.end(), chance.begin(), [&](const Arrival& arrival) {
        return subspace.sampling_error(arrival.vector) * static_cast<double>(noise_size);
    });
    const double by_chance = median(chance);
    const double before = median_residual(arrivals);
    if (before < least_improvement * by_chance + 1e-8) {
        return ones;
    }

    const double overfit = static_cast<double>(equations) / static_cast<double>(spare);
    const Matrix& sources = subspace.source_vectors();
    Vector gains = ones;
    std::vector<Arrival> corrected = arrivals;
    Cholesky precision;
    double after = by_chance;
    for (int round = 0; round < rounds; ++round) {
        // Gains are believed to stray by about as much as the first misfit suggests.
        const double stiffness =
            std::max(after / before, round == 0 ? 1e-3 : 1e-7) / static_cast<double>(noise_size);
        precision = Cholesky(misfit(sources, search, corrected), stiffness);
        gains = gains.cwiseProduct(precision.solve(ones));
        gains /= gains.mean();
        for (Arrival& arrival : corrected) {
            arrival = search.refine(sources, arrival.azimuth, gains);
            if (arrival.vector.size() == 0) {
                return ones;
            }
            free_slope(sources, search, arrival);
            arrival.residual *= overfit;
        }
        after = median_residual(corrected);
        if (!(least_improvement * after < before) || any_merged(corrected)) {
            return ones;
        }
        if (round > 0 && after < 2 * by_chance) {
            break;
        }
    }
    set_doubts(precision, after / static_cast<double>(noise_size), search, corrected);
    arrivals = corrected;
    return gains * std::sqrt(static_cast<double>(elements)) / gains.norm();
}

} // namespace gr::rjio::kernel
