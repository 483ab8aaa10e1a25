// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/band_filter.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// The response is a rectangle blurred by a Gaussian of this deviation, against the band's width.
constexpr double blur = 0.025;
/// Its impulse response then falls by 80 dB within half of this many times 1 / width.
constexpr double length_in_widths = 40;
/// The band with its skirts, against its width.
constexpr double occupied = 1.25;
/// Shorter blocks cost more for each snapshot.
constexpr int least_size = 512;

/// Bounds the memory. A narrower band is widened to what this length can resolve.
int longest_overlap(int elements)
{
    return std::min(1 << 16, power_of_two_from((1 << 21) / static_cast<double>(elements)));
}

double resolved(double width, int elements)
{
    return std::max(width, length_in_widths / longest_overlap(elements));
}

} // namespace

BandFilter::BandFilter(int elements, double centre, double width)
    : overlap_(power_of_two_from(length_in_widths / resolved(width, elements) - 0.5)),
      size_(std::max(2 * overlap_, least_size)),
      decimation_(std::max(1, power_of_two_from(1 / (occupied * resolved(width, elements))) / 2)),
      shift_(decimation_ > 1 ? static_cast<int>(std::lround(centre * size_)) : 0),
      gains_(size_ / decimation_), forward_(size_, Fourier::forward),
      inverse_(size_ / decimation_, Fourier::inverse), input_(elements, size_), spectrum_(size_),
      kept_(size_ / decimation_), filtered_(elements, size_ / decimation_),
      output_(elements, (size_ - overlap_) / decimation_)
{
    width = resolved(width, elements);
    const auto count = static_cast<Index>(gains_.size());
    const auto edge = [&](double distance) {
        return std::erfc((std::abs(distance) - width / 2) / (std::sqrt(2) * blur * width)) / 2;
    };
    for (Index k = 0; k < count; ++k) {
        const double offset =
            std::remainder(shift() + bin_frequency(k, count) / decimation_ - centre, 1);
        // In a band of nearly the whole rate, the skirts of the two edges meet.
        gains_[k] = static_cast<float>((edge(offset) + edge(1 - std::abs(offset))) / size_);
    }
}

bool BandFilter::push(const Frame& frame, int length)
{
    input_.append(frame, 0, frame.size());
    input_.append_zeros(length - frame.size());
    if (input_.room() > 0) {
        return false;
    }
    filter_block();
    input_.keep(overlap_);
    start_ = (start_ + size_ - overlap_) % size_;
    return true;
}

void BandFilter::filter_block()
{
    const auto count = static_cast<int>(gains_.size());
    // Taking bins from `shift_` on is a mixer that starts anew in each block. This turn joins them.
    const auto turn = Sample(std::polar(1.0, -2 * pi * shift() * static_cast<double>(start_)));
    for (int m = 0; m < input_.elements(); ++m) {
        forward_(input_[m], spectrum_.data());
        if (decimation_ > 1) {
            for (int k = 0; k < count; ++k) {
                const int bin = shift_ + (2 * k < count ? k : k - count);
                kept_[k] = spectrum_[(bin + 2 * size_) & (size_ - 1)] * (turn * gains_[k]);
            }
        } else {
            simd::scale(spectrum_.data(), gains_.data(), count, kept_.data());
        }
        inverse_(kept_.data(), filtered_[m]);
    }
    output_.resize(output_.capacity());
    filtered_.scatter(overlap_ / 2 / decimation_, output_.size(), output_, 0);
}

} // namespace gr::rjio::kernel
