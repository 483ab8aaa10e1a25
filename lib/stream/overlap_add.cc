// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/overlap_add.h"

#include "stream/screen.h"

#include <algorithm>

namespace gr::rjio::kernel
{

OverlapAdd::OverlapAdd(int elements, int beams, int size)
    : window_(sine_window(size, 1 / std::sqrt(size))), forward_(size, Fourier::forward),
      inverse_(size, Fourier::inverse), input_(elements, size), gains_(elements * beams, size),
      windowed_(size), spectrum_(size), sums_(beams, size), output_(beams, size)
{
}

void OverlapAdd::set(const BlockWeights& weights)
{
    const Grid& grid = weights.grid;
    const int count = std::min(grid.bins, grid.size);
    const int below = (grid.size - count) / 2;
    channels_ = weights.channels;
    for (int beam = 0; beam < sums_.elements(); ++beam) {
        const Planes& planes = weights.beams[beam];
        for (int row = 0; row < grid.elements; ++row) {
            // The weights at the band's edges go on beyond it.
            std::fill_n(spectrum_.begin(), below, std::conj(planes.at(row, 0)));
            for (int bin = 0; bin < count; ++bin) {
                spectrum_[below + bin] = std::conj(planes.at(row, bin));
            }
            std::fill(spectrum_.begin() + below + count, spectrum_.end(),
                      spectrum_[below + count - 1]);
            std::rotate_copy(spectrum_.begin(),
                             spectrum_.begin() + ((below - grid.first) & (grid.size - 1)),
                             spectrum_.end(), gains_[beam * input_.elements() + row]);
        }
    }
}

void OverlapAdd::discard()
{
    ready_ = 0;
    primed_ = false;
    input_.keep(0);
}

void OverlapAdd::add_frame()
{
    const int half = hop();
    if (!sum_spectra()) {
        for (int m = 0; m < input_.elements(); ++m) {
            std::replace_if(input_[m], input_[m] + input_.size(), std::not_fn(is_valid), 0);
        }
        sum_spectra();
    }
    input_.keep(half);
    for (int beam = 0; beam < sums_.elements(); ++beam) {
        inverse_(sums_[beam], spectrum_.data());
        simd::scale(spectrum_.data(), window_.data(), 2 * half, windowed_.data());
        Sample* output = output_[beam];
        for (int n = 0; n < half; ++n) {
            output[n] = output[half + n] + windowed_[n];
        }
        std::copy_n(&windowed_[half], half, output + half);
    }
    ready_ = primed_ ? half : 0;
    primed_ = true;
}

/// False if an invalid sample may have spoilt them.
bool OverlapAdd::sum_spectra()
{
    const int size = 2 * hop();
    sums_.keep(0);
    sums_.append_zeros(size);
    bool valid = true;
    for (int row = 0; row < static_cast<int>(channels_.size()); ++row) {
        simd::scale(input_[channels_[row]], window_.data(), size, windowed_.data());
        forward_(windowed_.data(), spectrum_.data());
        valid = valid && is_valid(spectrum_[0]) && is_valid(spectrum_[1]);
        for (int beam = 0; beam < sums_.elements(); ++beam) {
            simd::multiply_add(spectrum_.data(), gains_[beam * input_.elements() + row], size,
                               sums_[beam]);
        }
    }
    return valid;
}

void OverlapAdd::take(int count, Sample* const* outputs, std::size_t offset)
{
    for (int beam = 0; beam < output_.elements(); ++beam) {
        std::copy_n(output_[beam] + hop() - ready_, count, outputs[beam] + offset);
    }
    ready_ -= count;
}

} // namespace gr::rjio::kernel
