// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene/receivers.h"

namespace gr::rjio::kernel
{
namespace
{

constexpr Index ripple_reach = 3;      // taps on either side: up to three ripples across the band
constexpr double fastest_drift = 0.01; // degrees a snapshot
constexpr double greatest_skew = 16;

} // namespace

Receivers::Receivers(int elements, double sample_rate, OptionReader& options,
                     std::mt19937_64 random)
    : step_db_(options.number("gain_step_db", 0, 0, 40)),
      step_period_(static_cast<Time>(options.number("gain_step_period", 20000, 1, 1e15))),
      drift_(elements), ripple_(2 * ripple_reach + 1, elements)
{
    const double ripple = options.number("ripple", 0, 0, 1);
    const double skew = options.number("skew", 0, 0, greatest_skew);
    const double drift = options.number("phase_drift", 0, 0, fastest_drift * sample_rate);
    std::normal_distribution<double> normal;
    double latest = 0;
    for (int m = 0; m < elements; ++m) {
        for (Complex& tap : ripple_.col(m)) {
            tap = Complex{normal(random), normal(random)} * ripple / std::sqrt(4 * ripple_reach);
        }
        ripple_(ripple_reach, m) = 1;
        const double late = skew * normal(random);
        skews_.emplace_back(late);
        latest = std::max(latest, std::abs(late));
        drift_[m] = drift / sample_rate * degree * normal(random);
    }
    if (ripple > 0 || skew > 0) {
        delay_ = ripple_reach + FractionalDelay::reach + static_cast<Time>(std::ceil(latest));
    }
    air_.setZero(2 * delay_ + knot_spacing, elements);
}

Time Receivers::next_step(Time time) const
{
    return step_db_ == 0 ? never : (time / step_period_ + 1) * step_period_;
}

/// The channels take turns to step, the even ones up and the odd ones down, and then to step back.
double Receivers::stepped_gain(Index channel, Time time) const
{
    const Time steps = (time / step_period_ + drift_.size() - 1 - channel) / drift_.size();
    return steps % 2 == 0 ? 1 : std::pow(10, (channel % 2 == 0 ? step_db_ : -step_db_) / 20);
}

Complex Receivers::drifted(Index channel, Time time) const
{
    return std::polar(1.0, drift_[channel] * static_cast<double>(time));
}

void Receivers::apply(Channels& channels, Time time, Index count)
{
    WaveformBlock scratch;
    WaveformBlock filtered;
    for (Index m = 0; m < channels.cols(); ++m) {
        Single* channel = &channels(0, m);
        if (delay_ == 0) {
            std::copy_n(channel, count, filtered.data());
        } else {
            Single* air = &air_(0, m);
            std::copy_n(channel, count, air + 2 * delay_);
            const Single* skewed =
                skews_[m].apply(air + delay_ - ripple_reach, count + 2 * ripple_reach, scratch);
            std::fill_n(filtered.data(), count, Single());
            for (Index k = 0; k < ripple_.rows(); ++k) {
                add_scaled(ripple_(k, m), skewed + 2 * ripple_reach - k, count, filtered.data());
            }
            std::copy(air + count, air + count + 2 * delay_, air);
        }
        std::fill_n(channel, count, Single());
        if (time >= 0) {
            const Time knot = time - time % knot_spacing;
            const double gain = stepped_gain(m, time);
            add_ramped(gain * drifted(m, knot), gain * drifted(m, knot + knot_spacing), time,
                       filtered.data(), count, channel);
        }
    }
}

Vector Receivers::response(Time time, double frequency) const
{
    const Vector delays = Vector::NullaryExpr(ripple_.rows(), [frequency](Index k) {
        return std::polar(1.0, -2 * pi * frequency * static_cast<double>(k - ripple_reach));
    });
    return Vector::NullaryExpr(drift_.size(), [&](Index m) {
        return ripple_.col(m).cwiseProduct(delays).sum() * skews_[m].response(frequency) *
               stepped_gain(m, time) * drifted(m, time);
    });
}

} // namespace gr::rjio::kernel
