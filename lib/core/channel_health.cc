// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/channel_health.h"

#include "core/text.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

// Against the median channel's power.
constexpr double faint_share = 1e-3;
constexpr double roaring_ratio = 10;
/// Two copies differ by less than this share of their power, which is rounding.
constexpr double copy_error = 1e-9;
/// A channel is unshared if its mean squared coherence is under this share of the usual one. An
/// antenna in a fade of less than 23 dB is not.
constexpr double unshared_share = 0.005;

/// The lower of two, so that one of a pair is never called dead for being the weaker.
double median_of(std::vector<double> values)
{
    const auto middle = values.begin() + static_cast<std::ptrdiff_t>((values.size() - 1) / 2);
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

void mark_unshared(const Matrix& covariance, double snapshots, double usual_power,
                   const std::vector<Index>& working, std::vector<ChannelState>& states)
{
    std::vector<double> ties;
    for (const Index own : working) {
        double sum = -1;
        for (const Index other : working) {
            sum += std::norm(covariance(own, other)) /
                   (covariance(own, own).real() * covariance(other, other).real());
        }
        ties.push_back(sum / static_cast<double>(working.size() - 1));
    }
    const double usual = median_of(ties);
    const double least = unshared_share * usual + 6 / snapshots;
    // Unless the others clearly share something, sharing nothing is no fault.
    for (std::size_t k = 0; k < working.size() && usual > 20 * least; ++k) {
        if (const Index own = working[k]; ties[k] < least) {
            const bool loud = covariance(own, own).real() > roaring_ratio * usual_power;
            states[own] = loud ? ChannelState::roaring : ChannelState::unplugged;
        }
    }
}

} // namespace

std::vector<ChannelState> channel_states(const Matrix& covariance, double snapshots)
{
    const RealVector powers = covariance.diagonal().real();
    const double usual = median_of({powers.begin(), powers.end()});
    std::vector<ChannelState> states(powers.size(), ChannelState::good);
    std::vector<Index> working;
    for (Index own = 0; own < powers.size(); ++own) {
        const auto is_original = [&](Index other) {
            const double difference =
                powers[own] + powers[other] - 2 * covariance(own, other).real();
            return difference < copy_error * powers[own];
        };
        if (powers[own] <= dead_share * usual) {
            states[own] = ChannelState::dead;
        } else if (std::any_of(working.begin(), working.end(), is_original)) {
            states[own] = ChannelState::copied;
        } else {
            states[own] = powers[own] < faint_share * usual ? ChannelState::faint : states[own];
            working.push_back(own);
        }
    }
    if (working.size() > 2) {
        mark_unshared(covariance, snapshots, usual, working, states);
    }
    return states;
}

} // namespace gr::rjio::kernel

std::vector<gr::rjio::ChannelState> gr::rjio::judge_channels(const std::complex<double>* covariance,
                                                             int channels, double snapshots)
{
    using namespace kernel;
    const Eigen::Map<const Matrix> matrix(covariance, channels, channels);
    if (channels < 1 || !matrix.allFinite() || !(snapshots > 0)) {
        refuse("a covariance must be finite, of a positive number of snapshots");
    }
    return channel_states(matrix, snapshots);
}
