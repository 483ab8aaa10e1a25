// SPDX-License-Identifier: GPL-3.0-or-later
// The sample loops. A snapshot of M complex values is treated as a row of 2M reals, so NumPy's
// layout needs no transposing and one real kernel serves every array size.
#pragma once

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

/// Sizes are in floats.
struct Rows {
    const float* data;
    int count;
    int width;
    std::ptrdiff_t stride;
};

/// Pads `count` tightly packed rows.
void copy_rows(const float* source, int count, int width, float* target, std::ptrdiff_t stride);

/// Builds rows from one complex stream per element, starting at sample `first`.
void gather_rows(const float* const* channels, std::size_t first, int count, int elements,
                 float* target, std::ptrdiff_t stride);

/// output[2n + k] = row n . weights[k], where `weights` is two padded rows. Each output is summed
/// in one order wherever its row lies. False if one is not a number or is beyond largest_sample.
bool apply(Rows rows, const float* weights, float* output);

/// sums[k] = the sum of signal[2n + k] times row n, where `sums` is two padded rows.
void correlate(Rows rows, const float* signal, float* sums);

/// The sum of squares.
float energy(Rows rows);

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

/// gram = decay gram + the sum of taper[n] row row^T, on and above the diagonal. `gram` is square,
/// of side padded(width). With one row this is the rank-one update.
void update_gram(Rows rows, const float* taper, double decay, double* gram);

} // namespace gr::rjio::simd
