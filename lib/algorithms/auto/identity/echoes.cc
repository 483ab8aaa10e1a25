// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/identity/echoes.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Delays lie this far apart, in units of one over the band's width.
constexpr double spacing = 0.66;
/// Ripple comes before the direct path too.
constexpr int earliest = -2;
constexpr int latest = 10;
/// Bounds the cost of a fit, which is the cube of delays times elements.
constexpr int most_unknowns = 144;
/// In steps.
constexpr double memory = 48;
constexpr int fit_interval = 48;
/// A delay's variance stays within these, summed over the elements.
constexpr double least_variance = 1e-6;
constexpr double most_variance = 0.5;
/// The hold on each zone's gain, against its evidence.
constexpr double pin_share = 0.003;
/// A departure with less power than this is none.
constexpr double flat = 1e-4;

std::vector<int> delays_for(const Grid& grid)
{
    const int room = std::min(most_unknowns / grid.elements, grid.zones() - 1);
    std::vector<int> delays;
    for (int k = 1; static_cast<int>(delays.size()) < room && k <= latest; ++k) {
        delays.push_back(k);
        if (k % 2 == 1 && -(k + 1) / 2 >= earliest && static_cast<int>(delays.size()) < room) {
            delays.push_back(-(k + 1) / 2);
        }
    }
    return delays;
}

} // namespace

Echoes::Echoes(const Grid& grid, double variance)
    : grid_(grid), weights_(Matrix::Zero(grid.elements, grid.zones()))
{
    const std::vector<int> delays = delays_for(grid);
    const auto count = static_cast<Index>(delays.size());
    const int band = grid.band_bins();
    const int zone_bins = grid.zone_groups * grid.group_bins;
    Matrix turns(count, grid.bins);
    for (Index k = 0; k < count; ++k) {
        for (int bin = 0; bin < grid.bins; ++bin) {
            const double place = (bin - grid.margin + 0.5) / band - 0.5;
            turns(k, bin) = std::polar(1.0, -2 * pi * spacing * delays[k] * place);
        }
    }
    at_bins_ = turns.transpose().cast<Sample>();
    at_zones_.resize(count, grid.zones());
    for (int zone = 0; zone < grid.zones(); ++zone) {
        const int first = zone * zone_bins;
        at_zones_.col(zone) =
            turns.middleCols(grid.margin + first, std::min(zone_bins, band - first))
                .rowwise()
                .mean();
    }
    restart(variance);
}

void Echoes::restart(double variance)
{
    const Index count = at_zones_.rows();
    doubt_.setZero(grid_.elements, grid_.elements);
    evidence_.assign(grid_.zones(), {doubt_, Vector::Zero(grid_.elements)});
    shares_.setOnes(grid_.zones());
    variances_.setConstant(count, variance / static_cast<double>(std::max<Index>(count, 1)));
    fitted_ = in_force_ = Matrix::Zero(grid_.elements, count);
    departure_ = {};
    doubt_.diagonal().setConstant(variances_.sum() / grid_.elements);
    steps_ = 0;
    next_fit_ = 1;
}

void Echoes::add(const std::vector<Testimony>& zones, const Vector& common)
{
    if (variances_.size() == 0) {
        return;
    }
    const Matrix offsets = product(in_force_, at_zones_).colwise() - common;
    Vector pull(grid_.elements);
    for (int zone = 0; zone < grid_.zones(); ++zone) {
        const Testimony& own = zones[zone];
        shares_[zone] += (own.share - shares_[zone]) / std::min<double>(steps_ + 1, memory);
        product(own.evidence.precision, offsets.col(zone), pull);
        evidence_[zone].precision += own.evidence.precision;
        evidence_[zone].pull += own.evidence.pull + pull;
        weights_.col(zone) = own.weights / std::max(own.weights.norm(), 1e-30);
    }
}

void Echoes::step()
{
    if (variances_.size() == 0) {
        return;
    }
    if (++steps_ >= next_fit_) {
        next_fit_ = steps_ + std::min<int>(1 + steps_ / 4, fit_interval);
        fit();
    }
    // Early evidence was gathered with a poor response, so it is soon forgotten.
    const double kept = 1 - 1 / std::min<double>(2 + steps_ / 2.0, memory);
    for (Evidence& zone : evidence_) {
        zone.precision *= kept;
        zone.pull *= kept;
    }
    in_force_ += (fitted_ - in_force_) * std::max(1.0 / (next_fit_ - steps_ + 1), 1.0 / steps_);
    if (in_force_.squaredNorm() < flat) {
        in_force_ *= fitted_.squaredNorm() < flat ? 0 : 1;
        departure_ = {};
        return;
    }
    departure_.values().setZero(grid_.bins, 2 * Index{grid_.elements});
    for (Index m = 0; m < grid_.elements; ++m) {
        const Eigen::VectorXcf sum =
            at_bins_.lazyProduct(in_force_.row(m).transpose().cast<Sample>().eval());
        departure_.real(m) = sum.real();
        departure_.imag(m) = sum.imag();
    }
}

void Echoes::fit()
{
    // What is common to the zones that the signal fills is the vector's, and no echo.
    const Vector mean = at_zones_ * shares_.cast<Complex>() / shares_.sum();
    at_zones_.colwise() -= mean;
    at_bins_.rowwise() -= mean.transpose().cast<Sample>();

    const Index size = grid_.elements;
    const Index count = variances_.size();
    const auto elements = static_cast<double>(size);
    Matrix precisions(size * size, grid_.zones());
    Matrix pulls(size, grid_.zones());
    Matrix pairs(grid_.zones(), count * count);
    for (int zone = 0; zone < grid_.zones(); ++zone) {
        // Evidence leaves the gain at each frequency free. This holds it level, but gives way.
        const Evidence& evidence = evidence_[zone];
        const Matrix pin = (pin_share * evidence.precision.trace().real() / elements + 1) *
                           outer_product(weights_.col(zone), weights_.col(zone));
        precisions.col(zone) = (evidence.precision + pin).reshaped();
        pulls.col(zone) = evidence.pull;
        pairs.row(zone) =
            outer_product(at_zones_.col(zone), at_zones_.col(zone)).conjugate().reshaped();
    }
    const Matrix blocks = product(precisions, pairs);
    Matrix normal(size * count, size * count);
    for (Index k = 0; k < count * count; ++k) {
        normal.block(k % count * size, k / count * size, size, size) =
            blocks.col(k).reshaped(size, size);
    }
    for (Index k = 0; k < count; ++k) {
        normal.diagonal().segment(k * size, size).array() += elements / variances_[k];
    }
    const Cholesky factor(normal);
    fitted_ = factor.solve(outer_product(pulls, at_zones_).reshaped()).reshaped(size, count);
    const Matrix posterior = factor.inverse();
    doubt_.setZero();
    for (Index k = 0; k < count * count; ++k) {
        doubt_ += pairs.col(k).dot(shares_.cast<Complex>()) / shares_.sum() *
                  posterior.block(k % count * size, k / count * size, size, size);
    }
    for (Index k = 0; k < count; ++k) {
        // MacKay's update: the power found, over the share of the dimensions that the data fix.
        const double unfixed =
            posterior.diagonal().segment(k * size, size).real().sum() / variances_[k];
        const double found = fitted_.col(k).squaredNorm() / std::max(1 - unfixed, 0.05);
        variances_[k] =
            std::clamp(found, std::max<double>(variances_[k] / 3, least_variance), most_variance);
    }
}

double Echoes::length_with(const Vector& vector) const
{
    if (departure_.rows() == 0) {
        return vector.norm();
    }
    const Matrix responses = product(in_force_, at_zones_).colwise() + vector;
    return std::sqrt(responses.colwise().squaredNorm().dot(shares_) / shares_.sum());
}

void Echoes::scale(Complex factor)
{
    fitted_ *= factor;
    in_force_ *= factor;
    for (Evidence& zone : evidence_) {
        zone.pull *= factor;
    }
}

} // namespace gr::rjio::kernel
