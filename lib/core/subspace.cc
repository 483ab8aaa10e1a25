// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/subspace.h"

#include "core/factor_analysis.h"
#include "core/text.h"

#include <gnuradio/rjio/sources.h>

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// The rounded covariance says nothing about eigenvalues below this share of the largest.
constexpr double resolution = 3e-8;

/// With fewer snapshots than this for each element, the channels' levels cannot be measured.
constexpr double least_for_levels = 8;

Index count_distinct(const RealVector& values, double snapshots)
{
    Index count = 0;
    for (; count + 1 < values.size(); ++count) {
        const Index rest = values.size() - count;
        const double spread = chance_spread(rest, snapshots - static_cast<double>(count));
        if (values[count] <= spread * values.tail(rest).mean()) {
            break;
        }
    }
    return count;
}

/// At least half of the eigenvalues are equal, as far as chance can tell.
bool has_white_floor(Index size, Index distinct)
{
    return size - distinct >= std::max<Index>(2, size / 2);
}

/// By the eigenvalues alone. Where the noise is not white, it is the run of close eigenvalues under
/// a gap. Many sources of like power make such a run too, so it must lie well below the strongest.
Index count_sources(const RealVector& values, Index distinct)
{
    constexpr double gap = 2.5;   // 4 dB between neighbours
    constexpr double spread = 10; // channels of one receiver differ by less

    const Index size = values.size();
    if (has_white_floor(size, distinct)) {
        return (values.head(distinct).array() > least_source * values.tail(size - distinct).mean())
            .count();
    }
    Index count = distinct;
    while (count > 0 && values[count - 1] < gap * values[count] &&
           values[count - 1] < spread * values[size - 1]) {
        --count;
    }
    const bool is_noise =
        count > 0 && values[count - 1] >= gap * values[count] && values[0] > spread * values[count];
    return is_noise ? count : distinct;
}

/// The eigensystem of loadings loadings^H, without its zeros.
Eigensystem spanned_by(const Matrix& loadings)
{
    if (loadings.cols() == 0) {
        return {{}, loadings};
    }
    Eigensystem system = eigensystem(adjoint_product(loadings, loadings));
    system.vectors = product(loadings, system.vectors).colwise().normalized();
    return system;
}

} // namespace

Index distinct_among(RealVector& values, double snapshots)
{
    values = values.cwiseMax(resolution * values[0]);
    return count_distinct(values, snapshots);
}

Subspace::Subspace(const Matrix& covariance, double snapshots)
    : Eigensystem(eigensystem(covariance)), snapshots(snapshots)
{
    const Index size = elements();
    const bool resolved = values[size - 1] > resolution * values[0];
    values = values.cwiseMax(resolution * values[0]);
    distinct = count_distinct(values, snapshots);
    sources = count_sources(values, distinct);

    const RealVector unshared = unshared_powers(*this);
    const bool plainly_even =
        has_white_floor(size, distinct) && unshared.maxCoeff() < least_source * unshared.minCoeff();
    if (!plainly_even && resolved && snapshots > least_for_levels * static_cast<double>(size)) {
        const auto factors = factor_analysis(covariance, unshared, snapshots);
        // Even noise is the simpler account, so levels must save a source, or clearly differ.
        if (factors && factors->loadings.cols() < distinct &&
            (factors->loadings.cols() < sources ||
             factors->noise.maxCoeff() > least_source * factors->noise.minCoeff())) {
            signal = spanned_by(factors->loadings);
            sources = signal.values.size();
            noise_levels = factors->noise;
            noise = noise_levels.mean();
            uneven = true;
            return;
        }
    }
    noise = values.tail(size - sources).mean();
    noise_levels = RealVector::Constant(size, noise);
    signal = {values.head(sources).array() - noise, vectors.leftCols(sources)};
}

double Subspace::sampling_error(const Vector& unit) const
{
    double variance = 0;
    for (Index k = 0; k < sources; ++k) {
        const double power = std::max(signal.values[k], 1e-3 * noise);
        variance +=
            std::norm(signal.vectors.col(k).dot(unit)) * (power + noise) * noise / (power * power);
    }
    return variance / snapshots;
}

} // namespace gr::rjio::kernel

int gr::rjio::count_sources(const std::vector<double>& eigenvalues, double snapshots)
{
    using namespace kernel;
    if (eigenvalues.empty()) {
        return 0;
    }
    const RealVector values =
        Eigen::Map<const RealVector>(eigenvalues.data(), static_cast<Index>(eigenvalues.size()))
            .cwiseMax(resolution * eigenvalues.front());
    return static_cast<int>(kernel::count_sources(values, count_distinct(values, snapshots)));
}

gr::rjio::SourcesAndNoise
gr::rjio::sources_and_noise(const std::vector<std::vector<std::complex<double>>>& covariance,
                            double snapshots)
{
    using namespace kernel;
    const auto size = static_cast<Index>(covariance.size());
    Matrix matrix(size, size);
    for (Index row = 0; row < size; ++row) {
        if (covariance[row].size() != covariance.size()) {
            refuse("covariance must be square, not ", size, " by ", covariance[row].size());
        }
        matrix.row(row) = Eigen::Map<const Vector>(covariance[row].data(), size);
    }
    if (!matrix.allFinite() || !(matrix.trace().real() > 0)) {
        refuse("covariance must be finite, and not all zero");
    }
    const Subspace subspace(matrix, std::max(1.0, snapshots));
    return {static_cast<int>(subspace.sources),
            {subspace.noise_levels.begin(), subspace.noise_levels.end()}};
}
