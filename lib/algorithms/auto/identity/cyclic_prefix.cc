// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/identity/cyclic_prefix.h"

#include "core/fourier.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Independent samples over which the two copies are compared. WiFi's prefix has 16.
constexpr double compared = 6;
/// They are the same where their difference has under this share of the signal's power.
constexpr double same = 0.35;
/// A peak of the autocorrelation must have this many times the mean power of the other lags.
constexpr double prominence = 25;
/// DVB-T's shortest prefix is 1/32 of a symbol, and chance marks a thousandth of the samples.
constexpr double least_share = 0.02;
constexpr int search_interval = 4 * CyclicPrefix::searched;

} // namespace

void History::append(const Planes& samples)
{
    if (end_ + samples.length() - first_ > samples_.length()) {
        samples_.values().topRows(kept_) = at(end_ - kept_, kept_).eval();
        first_ = end_ - kept_;
    }
    samples_.values().middleRows(end_ - first_, samples.length()) = samples.values();
    end_ += samples.length();
}

CyclicPrefix::CyclicPrefix(int longest_reach, double oversampling)
    : smoothing_(2 * static_cast<int>(std::lround(compared * oversampling / 2)))
{
    longest_ = longest_reach - smoothing_ / 2;
}

void CyclicPrefix::search(const History& record)
{
    if (record.end() < next_search_) {
        return;
    }
    next_search_ = record.end() + std::min<std::int64_t>(record.end(), search_interval);
    const int size =
        std::min(searched, power_of_two_from(static_cast<double>(record.end()) + 1) / 2);
    const auto output = record.at(record.end() - size, size);
    powers_ = output.col(0).square() + output.col(1).square();
    if (!(powers_.mean() > 0)) {
        return;
    }
    powers_ = (powers_ + powers_.mean()).rsqrt(); // a burst of interference must not decide
    Samples samples(size);
    Samples spectrum(size);
    for (int n = 0; n < size; ++n) {
        samples[n] = powers_[n] * Sample(output(n, 0), output(n, 1));
    }
    const Fourier forward(size, Fourier::forward);
    forward(samples.data(), spectrum.data());
    for (Sample& bin : spectrum) {
        bin = std::norm(bin);
    }
    forward(spectrum.data(), samples.data()); // the conjugate of the autocorrelation

    const auto weaker = [](Sample left, Sample right) {
        return std::norm(left) < std::norm(right);
    };
    const auto end = samples.begin() + std::min(longest_, size / 4);
    const auto first =
        std::find_if(samples.begin() + std::min(2 * smoothing_, size / 4), end,
                     [&](Sample value) { return weaker(10.0F * value, samples[0]); });
    if (end - first < static_cast<int>(prominence)) {
        return;
    }
    const auto peak = std::max_element(first, end, weaker);
    double others = 0;
    for (auto value = first; value != end; ++value) {
        others += std::abs(value - peak) > smoothing_ / 2 ? std::norm(Complex(*value)) : 0;
    }
    const auto lag = static_cast<int>(peak - samples.begin());
    const bool prominent =
        std::norm(Complex(*peak)) * static_cast<double>(end - first) > prominence * others;
    // A burst can make a peak by chance, but not twice in one place.
    if (prominent && lag == suspected_ && lag != lag_) {
        lag_ = lag;
        turn_ = std::conj(*peak) / std::abs(*peak);
    }
    suspected_ = prominent ? lag : suspected_;
}

bool CyclicPrefix::innovation(const History& record, std::int64_t first, double power,
                              Planes& result)
{
    if (lag_ == 0) {
        return false;
    }
    const int count = result.length();
    const auto differences = [&] {
        return differences_.values().middleRows(smoothing_ / 2, count);
    };
    double marked = mask_differences(record, first, count, power);
    result.values() = differences();
    const Sample back = Sample(std::conj(turn_) / std::abs(turn_));
    marked += mask_differences(record, first + lag_, count, power);
    result.real(0) -= back.real() * differences().col(0) - back.imag() * differences().col(1);
    result.imag(0) -= back.real() * differences().col(1) + back.imag() * differences().col(0);
    if (marked < 2 * least_share * count) {
        return false;
    }
    result.values() *= static_cast<float>(count / marked);
    return true;
}

/// Leaves y(t) - turn y(t - lag) where that is small, and 0 elsewhere. Counts the first kind.
double CyclicPrefix::mask_differences(const History& record, std::int64_t first, int count,
                                      double power)
{
    const int half = smoothing_ / 2;
    const auto late = record.at(first - half, count + smoothing_);
    const auto early = record.at(first - half - lag_, count + smoothing_);
    const auto scale = static_cast<float>(1 / std::sqrt(power));
    const Sample turn = Sample(turn_ / std::abs(turn_));
    differences_.values().resize(count + smoothing_, 2);
    differences_.real(0) =
        scale * (late.col(0) - turn.real() * early.col(0) + turn.imag() * early.col(1));
    differences_.imag(0) =
        scale * (late.col(1) - turn.real() * early.col(1) - turn.imag() * early.col(0));
    powers_ = (differences_.real(0).square() + differences_.imag(0).square())
                  .min(4 * static_cast<float>(smoothing_));
    mask_.setZero(count + smoothing_);
    float sum = powers_.head(smoothing_).sum();
    const auto most = static_cast<float>(same * (smoothing_ + 1));
    for (int n = 0; n < count; ++n) {
        mask_[n + half] = sum + powers_[n + smoothing_] < most ? 1 : 0;
        sum += powers_[n + smoothing_] - powers_[n];
    }
    differences_.values().colwise() *= mask_;

    // The differences that are left correct the turn, which follows the carrier's offset.
    constexpr double memory = 512; // marked samples
    const double marked = mask_.sum();
    const Complex error(
        (differences_.values() * early).sum(),
        (differences_.imag(0) * early.col(0) - differences_.real(0) * early.col(1)).sum());
    turn_ = Complex(turn) + error * (scale / std::max(memory, 2 * marked));
    return marked;
}

} // namespace gr::rjio::kernel
