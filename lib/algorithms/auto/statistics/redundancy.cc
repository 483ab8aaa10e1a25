// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/statistics/redundancy.h"

#include <algorithm>

namespace gr::rjio::kernel
{

void Redundancy::add(const Sample* signal, int count)
{
    constexpr int remembered = 32; // stretches
    const Eigen::Map<const Eigen::VectorXcf> samples(signal, count);
    const double total = samples.squaredNorm();
    const double powers = (total - std::norm(signal[0])) * (total - std::norm(signal[count - 1]));
    const Complex lagged = samples.head(count - 1).dot(samples.tail(count - 1));
    if (powers > 0 && std::isfinite(powers)) {
        stretches_ = std::min(stretches_ + 1, remembered);
        correlation_ += (std::norm(lagged) / powers - correlation_) / stretches_;
    }
}

double Redundancy::value() const
{
    // Neighbours correlate by sinc(B), so 1 - correlation tends to (pi B)^2 / 3 as B falls.
    const double narrow = pi / std::sqrt(3.0);
    constexpr double finest = 1e-5; // that single precision resolves
    return (1 + (narrow - 1) * correlation_) / std::sqrt(std::max(1 - correlation_, finest));
}

} // namespace gr::rjio::kernel
