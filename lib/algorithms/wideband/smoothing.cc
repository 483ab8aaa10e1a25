// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/wideband/smoothing.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Orthonormal polynomials of degree 0 to 2, as columns.
Eigen::MatrixX3d polynomials(int reach)
{
    Eigen::MatrixX3d basis(2 * reach + 1, 3);
    basis.col(0).setOnes();
    basis.col(1).setLinSpaced(-1, 1);
    basis.col(2) = basis.col(1).array().square() - basis.col(1).array().square().mean();
    return basis.colwise().normalized();
}

} // namespace

Matrix smoothed(const Matrix& columns, int reach)
{
    const Eigen::MatrixX3d basis = polynomials(reach);
    const Index length = basis.rows();
    Matrix result(columns.rows(), columns.cols());
    Vector taps(length);
    for (Index k = 0, place = -1; k < columns.cols(); ++k) {
        const Index first = std::clamp<Index>(k - reach, 0, columns.cols() - length);
        if (k - first != place) {
            place = k - first;
            taps = basis * basis.row(place).transpose();
        }
        product(columns.middleCols(first, length), taps, result.col(k));
    }
    return result;
}

double share_kept(int reach)
{
    // The squared correlation of neighbouring bins under a Hann window.
    constexpr double neighbours = 4.0 / 9;
    const Eigen::MatrixX3d basis = polynomials(reach);
    return basis.row(reach).dot(basis.row(reach) + 2 * neighbours * basis.row(reach + 1));
}

} // namespace gr::rjio::kernel
