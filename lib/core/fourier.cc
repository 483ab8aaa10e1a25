// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/fourier.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

#include <algorithm>
#include <array>
#include <mutex>

namespace gr::rjio::kernel
{
namespace
{

/// Eight samples fill the widest vector.
constexpr std::size_t line = simd::widest / 2;

fftwf_complex* raw(const Sample* samples)
{
    return reinterpret_cast<fftwf_complex*>(const_cast<Sample*>(samples));
}

/// FFTW's planner is not thread-safe, and GNU Radio's blocks use it too.
void destroy(fftwf_plan plan)
{
    const std::lock_guard lock(fft::planner::mutex());
    fftwf_destroy_plan(plan);
}

} // namespace

Fourier::Fourier(int size, Direction direction)
{
    Samples input(size);
    Samples output(size);
    const std::lock_guard lock(fft::planner::mutex());
    plan_.reset(
        fftwf_plan_dft_1d(size, raw(input.data()), raw(output.data()), direction, FFTW_ESTIMATE),
        destroy);
}

void Fourier::operator()(const Sample* input, Sample* output) const
{
    fftwf_execute_dft(plan_.get(), raw(input), raw(output));
}

// The spare line keeps lanes a power of two long out of each other's cache sets.
Lanes::Lanes(int elements, int capacity)
    : elements_(elements), capacity_(capacity), stride_((capacity + line - 1) / line * line + line),
      values_(elements * stride_)
{
}

void Lanes::append(const Frame& frame, int first, int count)
{
    const simd::Rows rows = frame.rows(first, count);
    simd::split_rows(rows, reinterpret_cast<float*>(&values_[size_]),
                     static_cast<std::ptrdiff_t>(2 * stride_));
    size_ += count;
}

void Lanes::append_zeros(int count)
{
    for (int m = 0; m < elements_; ++m) {
        std::fill_n((*this)[m] + size_, count, Sample{});
    }
    size_ += count;
}

void Lanes::keep(int count)
{
    for (int m = 0; m < elements_ && count < size_; ++m) {
        std::copy_n((*this)[m] + size_ - count, count, (*this)[m]);
    }
    size_ = count;
}

void Lanes::scatter(int first, int count, Frame& frame, int row, int step) const
{
    std::array<const float*, simd::widest_row / 2> channels; // NOLINT: filled as far as it is read
    for (int m = 0; m < elements_; ++m) {
        channels[m] = reinterpret_cast<const float*>(&values_[m * stride_]);
    }
    simd::gather_rows(channels.data(), first, count, elements_,
                      reinterpret_cast<float*>(frame.row(row)), step * frame.rows().stride);
}

std::vector<float> sine_window(int size, double scale)
{
    std::vector<float> window(size);
    for (int n = 0; n < size; ++n) {
        window[n] = static_cast<float>(scale * std::sin(pi * (n + 0.5) / size));
    }
    return window;
}

int power_of_two_from(double number)
{
    int power = 1;
    while (power < number) {
        power *= 2;
    }
    return power;
}

double bin_frequency(Index bin, Index bins)
{
    return static_cast<double>(2 * bin < bins ? bin : bin - bins) / static_cast<double>(bins);
}

} // namespace gr::rjio::kernel
