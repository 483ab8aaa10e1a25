// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/statistics/cutter.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

void split(const Sample* source, int count, float* real, float* imag)
{
    for (int n = 0; n < count; ++n) {
        real[n] = source[n].real();
        imag[n] = source[n].imag();
    }
}

/// `count` bins from `first` on, round the end of the transform.
void split_bins(const Samples& spectrum, int first, int count, Planes& target, int row, int at)
{
    const auto size = static_cast<int>(spectrum.size());
    float* real = target.data(row) + at;
    for (int done = 0; done < count;) {
        const int bin = (first + done) & (size - 1);
        const int run = std::min(count - done, size - bin);
        split(&spectrum[bin], run, real + done, real + target.length() + done);
        done += run;
    }
}

} // namespace

Cutter::Cutter(const Grid& grid)
    : grid_(grid), input_(grid.elements, grid.span() + grid.hop()),
      window_(sine_window(grid.size, 1 / std::sqrt(std::max(grid.hop(), 1)))),
      forward_(grid.size, Fourier::forward), windowed_(grid.size), spectrum_(grid.size)
{
    input_.append_zeros(grid.hop());
}

bool Cutter::push(const Frame& frame, int first, int count)
{
    const int present = std::clamp(frame.size() - first, 0, count);
    input_.append(frame, std::min(first, frame.size()), present);
    input_.append_zeros(count - present);
    return input_.room() == 0;
}

void Cutter::cut(Planes& cells, Planes& probe, int probe_bin)
{
    const int kept = grid_.band_bins() + 2 * grid_.margin;
    const int probed = probe.length() / grid_.depth;
    for (int m = 0; m < grid_.elements; ++m) {
        if (grid_.is_flat()) {
            split(input_[m], grid_.cells(), cells.data(m), cells.data(m) + grid_.cells());
            continue;
        }
        for (int frame = 0; frame < grid_.depth; ++frame) {
            simd::scale(input_[m] + Index{frame} * grid_.hop(), window_.data(), grid_.size,
                        windowed_.data());
            forward_(windowed_.data(), spectrum_.data());
            split_bins(spectrum_, grid_.first, kept, cells, m, frame * grid_.bins);
            split_bins(spectrum_, probe_bin, probed, probe, m, frame * probed);
        }
    }
    if (grid_.is_flat()) {
        probe = cells;
    }
    input_.keep(grid_.hop());
}

} // namespace gr::rjio::kernel
