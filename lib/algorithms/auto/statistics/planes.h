// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/frame.h"
#include "simd/tiles.h"

namespace gr::rjio::kernel
{

/// Rows of complex cells, with the real and the imaginary parts apart as the vector loops take
/// them. A row for each element holds a block's cells, or a response or weights for each bin.
class Planes
{
public:
    Planes() = default;
    Planes(int rows, int length) : values_(Eigen::ArrayXXf::Zero(length, 2 * Index{rows})) {}

    int rows() const { return static_cast<int>(values_.cols() / 2); }
    int length() const { return static_cast<int>(values_.rows()); }
    auto real(Index row) { return values_.col(2 * row); }
    auto real(Index row) const { return values_.col(2 * row); }
    auto imag(Index row) { return values_.col(2 * row + 1); }
    auto imag(Index row) const { return values_.col(2 * row + 1); }
    Eigen::ArrayXXf& values() { return values_; }
    const Eigen::ArrayXXf& values() const { return values_; }
    float* data(Index row = 0) { return &values_(0, 2 * row); }
    const float* data() const { return values_.data(); }

    Sample at(Index row, Index cell) const
    {
        return {values_(cell, 2 * row), values_(cell, 2 * row + 1)};
    }
    void set(Index row, Index cell, Sample value)
    {
        values_(cell, 2 * row) = value.real();
        values_(cell, 2 * row + 1) = value.imag();
    }
    /// One cell of every row.
    Vector column(Index cell) const;
    /// Gives every cell this vector.
    void fill(const Vector& vector);
    /// Multiplies each row by the same row of `factors`, or by its only one.
    void multiply(const Planes& factors);

    simd::CellRows in_frames(int bins) const { return {data(), rows(), length(), bins}; }
    /// One row: weights^H x for each cell, where the weights have one frame.
    void combine(const Planes& weights, Planes& output) const;

private:
    Eigen::ArrayXXf values_;
};

/// The matrix that these sums stand for, as simd::sum_products() lays them out.
Matrix hermitian_from(const Eigen::ArrayXd& sums, Index size);

} // namespace gr::rjio::kernel
