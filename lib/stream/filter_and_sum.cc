// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/filter_and_sum.h"

#include "stream/screen.h"

#include <algorithm>

namespace gr::rjio::kernel
{

FilterAndSum::FilterAndSum(int elements, int beams, int taps)
    : taps_(taps), size_(4 * taps), forward_(size_, Fourier::forward),
      inverse_(size_, Fourier::inverse), input_(elements, size_), gains_(elements * beams, size_),
      spectrum_(size_), sums_(beams, size_), output_(beams, size_)
{
}

void FilterAndSum::set(const Response& response)
{
    const auto bins = static_cast<int>(response.bins().size());
    const Fourier to_taps(bins, Fourier::inverse);
    Samples gains(bins);
    Samples taps(bins);
    const double scale = 1 / (static_cast<double>(bins) * size_);
    for (int lane = 0; lane < gains_.elements(); ++lane) {
        for (int k = 0; k < bins; ++k) {
            gains[k] = Sample(scale * std::conj(response.bins()[k](lane)));
        }
        to_taps(gains.data(), taps.data());
        const int early = bins / 2;
        std::fill(spectrum_.begin(), spectrum_.end(), Sample{});
        std::copy(taps.begin(), taps.end() - early, spectrum_.begin());
        std::copy(taps.end() - early, taps.end(), spectrum_.end() - early);
        forward_(spectrum_.data(), gains_[lane]);
    }
}

void FilterAndSum::filter()
{
    if (!filter_once()) {
        for (int m = 0; m < input_.elements(); ++m) {
            std::replace_if(input_[m], input_[m] + size_, std::not_fn(is_valid), 0);
        }
        filter_once();
    }
    input_.keep(0);
    ready_ = size_ - taps_;
}

/// False if an invalid sample may have spoilt the output.
bool FilterAndSum::filter_once()
{
    const int elements = input_.elements();
    sums_.keep(0);
    sums_.append_zeros(size_);
    bool valid = true;
    for (int m = 0; m < elements; ++m) {
        forward_(input_[m], spectrum_.data());
        valid =
            valid && is_valid(spectrum_[0]) && is_valid(spectrum_[1]); // each bin has every sample
        for (int beam = 0; beam < sums_.elements(); ++beam) {
            simd::multiply_add(spectrum_.data(), gains_[beam * elements + m], size_, sums_[beam]);
        }
    }
    for (int beam = 0; beam < sums_.elements(); ++beam) {
        inverse_(sums_[beam], output_[beam]);
    }
    return valid;
}

void FilterAndSum::take(int count, Sample* const* outputs, std::size_t offset)
{
    for (int beam = 0; beam < output_.elements(); ++beam) {
        std::copy_n(output_[beam] + size_ - margin() - ready_, count, outputs[beam] + offset);
    }
    ready_ -= count;
}

} // namespace gr::rjio::kernel
