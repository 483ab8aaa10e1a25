// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/api.h>

#include <complex>
#include <vector>

namespace gr::rjio
{

/// A rectangle of a spectrogram.
struct Tile {
    int first_frame;
    int frames;
    int first_bin;
    int bins;
    /// How many cells of equal power would give as good an estimate.
    double cells;
    /// The mean of x x^H, row by row.
    std::vector<std::complex<double>> covariance;
    /// The part that its signals fill, in bins from its lower edge: the flat band that has their
    /// centre and spread, which may stick out. All of it, if they are too faint to tell.
    double low = 0;
    double high = 0;
};

/// Cuts an array's spectrogram into rectangles, in each of which the covariance is constant. Of all
/// the ways to halve it again and again, in time or in frequency, it finds the most likely. So a
/// carrier gets a long thin tile, a burst a short wide one, and empty space a few large ones.
class RJIO_API Tiling
{
public:
    /// A tile has at least `area` cells and at most `widest` bins. All but `elements` are powers
    /// of 2.
    Tiling(int elements, int bins, int area, int widest);

    /// One frame: `bins` values for each element, with `stride` values from one element to the
    /// next.
    void add(const std::complex<float>* spectra, std::ptrdiff_t stride);
    /// The tiles of the frames since the last cut.
    std::vector<Tile> cut();

    int elements() const { return elements_; }
    int bins() const { return bins_; }

private:
    /// The tiles that are 2^(level + 1) frames long.
    struct Level {
        int narrowest;            // bins
        std::vector<float> open;  // the sums of the unfinished row: terms by bins
        std::vector<float> tiles; // of the narrowest width: rows by columns by terms
    };
    class Choice;

    Level& level(std::size_t index);
    void end_frame();
    void close_row(std::size_t index);

    int elements_;
    int bins_;
    int area_;
    int widest_;
    int terms_; // the real numbers in a covariance, and the sum of the cells' squared powers
    int frames_ = 0;
    std::vector<float> parts_;  // real and imaginary, for each element; then the power
    std::vector<float> powers_; // of every cell since the last cut: frames by bins
    std::vector<Level> levels_;
};

} // namespace gr::rjio
