// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/statistics/planes.h"

namespace gr::rjio::kernel
{

Vector Planes::column(Index cell) const
{
    Vector result(rows());
    for (Index row = 0; row < result.size(); ++row) {
        result[row] = at(row, cell);
    }
    return result;
}

void Planes::fill(const Vector& vector)
{
    for (Index row = 0; row < vector.size(); ++row) {
        real(row).setConstant(static_cast<float>(vector[row].real()));
        imag(row).setConstant(static_cast<float>(vector[row].imag()));
    }
}

void Planes::multiply(const Planes& factors)
{
    const Index count = length();
    for (Index row = 0; row < rows(); ++row) {
        const float* factor = factors.data() + (factors.rows() > 1 ? 2 * row * count : 0);
        float* own = data(row);
        for (Index n = 0; n < count; ++n) {
            const float real = own[n] * factor[n] - own[count + n] * factor[count + n];
            own[count + n] = own[n] * factor[count + n] + own[count + n] * factor[n];
            own[n] = real;
        }
    }
}

void Planes::combine(const Planes& weights, Planes& output) const
{
    output.values_.resize(length(), 2);
    simd::combine(in_frames(weights.length()), weights.data(), output.data());
}

Matrix hermitian_from(const Eigen::ArrayXd& sums, Index size)
{
    Matrix matrix(size, size);
    for (Index i = 0; i < size; ++i) {
        for (Index k = 0; k <= i; ++k) {
            matrix(i, k) = Complex(sums[i * size + k], i == k ? 0 : sums[k * size + i]);
            matrix(k, i) = std::conj(matrix(i, k));
        }
    }
    return matrix;
}

} // namespace gr::rjio::kernel
