// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/response.h"

#include "core/fourier.h"

#include <algorithm>

namespace gr::rjio::kernel
{

Response::Response(std::vector<Matrix> bins)
    : bins_(std::make_shared<const std::vector<Matrix>>(std::move(bins)))
{
}

Response Response::through(const std::vector<Matrix>& points, double first, double step, int bins)
{
    const auto count = static_cast<int>(points.size());
    const double span = (count - 1) * step;
    const bool closed = count * step > 1 - step / 2;
    const auto point = [&](int k) -> const Matrix& {
        return points[closed ? (k + count) % count : std::clamp(k, 0, count - 1)];
    };
    std::vector<Matrix> result(bins);
    for (int bin = 0; bin < bins; ++bin) {
        const double frequency = bin_frequency(bin, bins) - first;
        const double offset = frequency - std::floor(frequency);
        if (!closed && offset > span) {
            // A slow passage through the unused frequencies keeps the filter short.
            const double share = std::pow(std::sin(pi / 2 * (offset - span) / (1 - span)), 2);
            result[bin] = (1 - share) * points.back() + share * points.front();
            continue;
        }
        const auto k = static_cast<int>(offset / step);
        const double t = offset / step - k;
        // Catmull and Rom's cubic.
        result[bin] =
            t * (t * (2 - t) - 1) / 2 * point(k - 1) + (t * t * (3 * t - 5) + 2) / 2 * point(k) +
            t * (t * (4 - 3 * t) + 1) / 2 * point(k + 1) + t * t * (t - 1) / 2 * point(k + 2);
    }
    return Response(std::move(result));
}

Matrix Response::at(double frequency) const
{
    const auto count = static_cast<Index>(bins().size());
    const auto taps = static_cast<double>(count);
    Matrix sum = Matrix::Zero(bins()[0].rows(), bins()[0].cols());
    for (Index k = 0; k < count; ++k) {
        const double angle = pi * std::remainder(frequency - bin_frequency(k, count), 1);
        if (std::abs(angle) < 1e-12) {
            return bins()[k];
        }
        // An even number of taps has one more before its centre than after it.
        const Complex turn = std::polar(1.0, count % 2 == 0 ? -angle : 0);
        sum += turn * (std::sin(taps * angle) / (taps * std::sin(angle))) * bins()[k];
    }
    return sum;
}

} // namespace gr::rjio::kernel
