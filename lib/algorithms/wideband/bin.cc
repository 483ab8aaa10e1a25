// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/wideband/bin.h"

#include "core/subspace.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// The usual correlation of a weak source's unit vector with the wanted one. It is low, since most
/// weak sources are the smear of a strong one across the subband.
constexpr double overlap = 0.12;
/// An eigenvector with this share of the wanted power may be the wanted signal's own.
constexpr double rival = 0.5;
/// A Gaussian error exceeds this many times its variance once in 3,000.
constexpr double surely_real = 8;

/// The power that sampling hides.
double faintest(const Bin& bin)
{
    return bin.noise / std::sqrt(bin.snapshots);
}

/// The variance with which the unit vector of a source of this power lies along a noise
/// eigenvector.
double straying(const Bin& bin, double power)
{
    return bin.noise * (bin.noise + power) / (bin.snapshots * power * power);
}

/// The power along a unit vector, by weights that are loaded with their own output power. They
/// are slow to cancel a signal that fits the vector only roughly.
double power_along(const Bin& bin, const Vector& unit, int rounds)
{
    const Eigen::ArrayXd shares = unit.cwiseAbs2();
    Eigen::ArrayXd gains = Eigen::ArrayXd::Ones(shares.size());
    for (int round = 0; round < rounds; ++round) {
        gains = (bin.powers + (bin.powers * shares * gains.square()).sum()).inverse();
        gains /= (shares * gains).sum();
    }
    return (bin.excess * shares * gains.square()).sum() + 1e-6 * bin.noise;
}

} // namespace

Bin::Bin(const Matrix& covariance, double snapshots) : snapshots(snapshots)
{
    Eigensystem modes = eigensystem(covariance);
    vectors = std::move(modes.vectors);
    sources = distinct_among(modes.values, snapshots);
    powers = modes.values.cwiseMax(1e-60); // a noiseless tone leaves other subbands empty
    noise = powers.tail(elements() - sources).mean();
    powers.tail(elements() - sources) = noise;
    excess = powers - noise;
}

Extraction::Extraction(const Bin& bin, Vector weights, double sampling_leak)
    : weights(std::move(weights)), wanted(Vector(this->weights.array() * bin.powers).normalized()),
      sampling_leak(sampling_leak)
{
    const Eigen::ArrayXd parts = wanted.array().abs2() / bin.powers;
    // A signal too faint to measure is taken to be just that faint, so that its bin still counts.
    power =
        std::max((parts * bin.excess / bin.powers).sum() / std::pow(parts.sum(), 2), faintest(bin));
}

Extraction follow(const Bin& bin, const Vector& flat)
{
    // Weight on a dimension of noise is kept only while the signal may have strayed into it.
    constexpr double worth_keeping = 0.01;
    const double power = (bin.excess * flat.array().abs2()).sum() / flat.squaredNorm();
    const double stray = straying(bin, std::max(power, faintest(bin)));
    Vector weights = flat;
    weights.tail(bin.elements() - bin.sources) *= stray / (stray + worth_keeping);
    return {bin, std::move(weights), 0};
}

Opinions::Opinions(const Bin& bin, const Vector& presumed, const Vector& flat,
                   const Eigen::ArrayXd& misfit, bool seen)
    : bin_(bin)
{
    constexpr int rounds = 4;
    Vector among_sources = presumed;
    among_sources.tail(bin.elements() - bin.sources).setZero();
    // An unseen signal lies under the noise, however strong a source that is somewhat like it.
    const double power = seen ? power_along(bin, among_sources.normalized(), rounds)
                              : std::min(power_along(bin, presumed, rounds), faintest(bin));

    // The variance of the true vector along each eigenvector: by sampling, and by its overlap with
    // a weaker source. The presumed vector is believed only as far as that goes.
    const Eigen::ArrayXd ratios = bin.excess / power;
    const Eigen::ArrayXd room = (overlap * ratios).square() + straying(bin, power);
    // Sources nearly in line share a weak eigenvector. The presumed vector's part along it is then
    // too large for an error, and yet small enough for that eigenvalue to hold.
    const Eigen::ArrayXd parts = presumed.cwiseAbs2();
    const auto shared = parts > surely_real * misfit && parts < ratios;
    const Eigen::ArrayXd belief = (ratios > rival || shared).select(1, room / (room + misfit));

    const Eigen::ArrayXd roots = bin.powers.sqrt();
    by_look_ = presumed.array() * (belief / roots);
    const double output = 1 / by_look_.squaredNorm();
    by_look_.normalize();
    const Eigen::ArrayXd audible = bin.excess / bin.powers;
    const Eigen::ArrayXd others = audible * (1 - by_look_.array().abs2());
    sampling_leak_ = (belief.square() * others).sum() / bin.snapshots;
    expected_leak_ = sampling_leak_ + output * (misfit * belief * others / bin.powers).sum();

    by_flat_ = flat.array() * roots * (bin.excess > 0).select(1, belief);
    const Complex gain = by_look_.dot(by_flat_);
    const bool comparable = seen && std::norm(gain) > 1e-12 * by_flat_.squaredNorm();
    by_flat_ = comparable ? Vector(by_flat_ / gain) : by_look_;
    disagreement_ = ((by_flat_ - by_look_).array().abs2() * audible).sum();
}

Extraction Opinions::settle(double disagreement, const Vector& look) const
{
    // The two leaks are independent, so they add up to the disagreement.
    const double lean =
        by_flat_ == by_look_ ? 0 : expected_leak_ / std::max({disagreement, expected_leak_, 1e-30});
    const Eigen::ArrayXd roots = bin_.powers.sqrt();
    const Vector weights = (by_look_ + lean * (by_flat_ - by_look_)).array() / roots;
    // The gain is set on the look's part among the sources, made as long as a plane wave. The
    // blend's own vector would not do: it magnifies the least leak of a strong source.
    Vector anchor = by_look_.array() * roots;
    anchor *= std::polar(std::sqrt(bin_.elements()) / anchor.norm(), std::arg(anchor.dot(look)));
    return {bin_, weights / anchor.dot(weights), (1 - lean) * sampling_leak_};
}

} // namespace gr::rjio::kernel
