// SPDX-License-Identifier: GPL-3.0-or-later
// The sample loops. A snapshot of M complex values is treated as a row of 2M reals, so NumPy's
// layout needs no transposing and one real kernel serves every array size.
#pragma once

#include <complex>
#include <cstddef>
#include <new>
#include <vector>

namespace gr::rjio::simd
{

/// Floats in the widest vector. Rows are aligned to it and padded to it with zeros.
constexpr int widest = 16;
/// apply() may read this many rows past the last one.
constexpr int spare_rows = widest / 2;
constexpr int most_gram_rows = 256;
constexpr int widest_row = 512;
/// The energy of a frame of larger values could overflow single precision.
constexpr float largest_sample = 1e15F;

constexpr int padded(int width)
{
    return (width + widest - 1) / widest * widest;
}

template <typename T>
struct AlignedAllocator {
    using value_type = T;
    static constexpr std::align_val_t alignment{widest * sizeof(float)};

    AlignedAllocator() = default;
    template <typename U>
    explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/)
    {
    }
    T* allocate(std::size_t count)
    {
        return static_cast<T*>(::operator new(count * sizeof(T), alignment));
    }
    void deallocate(T* pointer, std::size_t /*count*/) { ::operator delete(pointer, alignment); }
    bool operator==(const AlignedAllocator& /*other*/) const { return true; }
    bool operator!=(const AlignedAllocator& /*other*/) const { return false; }
};

template <typename T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

/// Snapshots from `first` on, out of tightly packed rows or else a stream for each element.
struct Source {
    const float* interleaved = nullptr;
    const float* const* channels = nullptr;
    std::size_t first = 0;
};

/// Sizes are in floats.
struct Rows {
    const float* data;
    int count;
    int width;
    std::ptrdiff_t stride;
    /// Where the next rows are likely to be read from. It is only ever prefetched.
    Source upcoming = {};
};

/// Pads `count` tightly packed rows.
void copy_rows(const float* source, int count, int width, float* target, std::ptrdiff_t stride);

/// Builds rows from one complex stream per element, starting at sample `first`.
void gather_rows(const float* const* channels, std::size_t first, int count, int elements,
                 float* target, std::ptrdiff_t stride);

/// `weights` is two padded rows. Complex output n is the sum, as complex pairs, of row n times the
/// first, and of row n times the second with each pair swapped. It is summed in one order wherever
/// its row lies. False if one is not a number or is beyond largest_sample.
bool apply(Rows rows, const float* weights, float* output);

/// sums[k] = the sum of signal[2n + k] times row n, where `sums` is two padded rows.
void correlate(Rows rows, const float* signal, float* sums);

/// Complex output[n] = the sum of taps[k] times complex input[n + k]. VOLK has this, but version
/// 2.5 crashes in it on unaligned input.
void slide(const float* input, std::ptrdiff_t count, const std::vector<float>& taps, float* output);

/// Writes each row's complex value m to lane m, where lanes are `stride` floats apart.
void split_rows(Rows rows, float* lanes, std::ptrdiff_t stride);

/// output[n] = input[n] gains[n], where the two do not overlap.
void scale(const std::complex<float>* input, const float* gains, int count,
           std::complex<float>* output);

/// sums[n] += left[n] right[n]
void multiply_add(const std::complex<float>* left, const std::complex<float>* right, int count,
                  std::complex<float>* sums);

/// Adds to `levels`, two padded rows: each column's sum of squares, and a bound on its greatest
/// square. Cutting the rows at a multiple of spare_rows changes no bit.
void measure(Rows rows, float* levels);

struct Intake {
    Source source;
    int count; // a multiple of spare_rows; the source must hold that many more
    int width;
    float* target;
    std::ptrdiff_t stride;
    float* levels;
    const float* weights;
    float* output;
};

/// copy_rows() or gather_rows(), measure() and apply() together, and equal to them to the bit.
bool take_in(const Intake& job);

/// Three padded rows: each column's sum, its greatest magnitude, and the sum of its squared
/// differences from the first row.
void describe_columns(Rows rows, float* table);

/// Means over a complex signal y, which is left as it is: of |y|^2, |y|^4 and y^2.
struct Moments {
    double second;
    double fourth;
    double square_real;
    double square_imaginary;
};
Moments moments(float* signal, int count);

/// With y = scale signal, replaces the signal by y (|y|^2 - offset) - square conj(y), and gives
/// its mean power.
double kurtosis_score(float* signal, int count, float scale, float offset, float square_real,
                      float square_imaginary);

struct GramUpdate {
    Rows rows;
    const float* taper;      // each row's weight, rising to 1 at most
    const float* root_taper; // their square roots
    const float* levels;     // from measure()
    double decay;
    float* scratch; // as large as the rows
};

/// Decays the sums in `gram`, then adds each row's products times taper[n]. `gram` has a padded row
/// for each element. With one row this is the rank-one update.
///
/// With x = a + jb, row i holds the pair a[i] (a[k] - b[k]) and b[i] (a[k] + b[k]) for each k.
/// Their sum is the real plus the imaginary part of x[i] conj(x[k]), and row k gives the
/// difference. Where i lies in a later block than k, row i holds only b[i] (a[k] + b[k]), packed at
/// the block's start: that is enough, by Gauss's product in three multiplications.
///
/// On x86, an even and large number of rows under a mild taper is first rounded to 16 bits, which
/// is like noise 77 dB under each element's power. That harms the weights less than summing in
/// single precision does.
void update_gram(const GramUpdate& update, double* gram);
constexpr int gram_block = 16;

/// The sum of x[i] conj(x[k]), for i <= k.
inline std::complex<double> gram_entry(const double* gram, std::ptrdiff_t stride, std::ptrdiff_t i,
                                       std::ptrdiff_t k)
{
    const double* pair = gram + i * stride + 2 * k;
    if (k / gram_block > i / gram_block) {
        const double third = gram[k * stride + 2 * i - i % gram_block];
        return {pair[0] + third, pair[1] - third};
    }
    const double* mirror = gram + k * stride + 2 * i;
    const double sum = pair[0] + pair[1];
    const double difference = mirror[0] + mirror[1];
    return {(sum + difference) / 2, (sum - difference) / 2};
}

/// A column-major complex matrix.
struct Columns {
    const std::complex<double>* data;
    std::ptrdiff_t rows;
    std::ptrdiff_t count;
    std::ptrdiff_t stride;
};

/// sums += matrix factors
void add_columns(const Columns& matrix, const std::complex<double>* factors,
                 std::complex<double>* sums);

/// dots = matrix^H vector
void dot_columns(const Columns& matrix, const std::complex<double>* vector,
                 std::complex<double>* dots);

} // namespace gr::rjio::simd
