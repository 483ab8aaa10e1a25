// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/rjio/sector_basis.h"

#include "core/covariance.h"
#include "core/option_reader.h"

#include <algorithm>

namespace gr::rjio::kernel
{

SectorBasis::SectorBasis(const Aim& aim, int rank)
    : vectors(aim.presumed_steering().normalized()), penalty(RealVector::Zero(rank))
{
    const Eigensystem sector = aim.sector_basis();
    const Matrix spread = sector.vectors * sector.values.cwiseSqrt().asDiagonal();
    const Matrix departures = spread - product(vectors, adjoint_product(vectors, spread));
    const Eigensystem modes = eigensystem(adjoint_product(departures, departures));

    constexpr double negligible = 1e-9;
    for (Index k = 0; k < modes.values.size() && vectors.cols() < rank; ++k) {
        if (modes.values[k] > negligible) {
            extend_basis(vectors, product(departures, modes.vectors.col(k)));
        }
    }
    for (Index m = 0; vectors.cols() < rank; ++m) {
        extend_basis(vectors, Vector::Unit(aim.elements(), m));
    }
    const RealVector powers = adjoint_product(vectors, spread).rowwise().squaredNorm();
    penalty.tail(rank - 1) = powers[0] / powers.tail(rank - 1).cwiseMax(negligible).array();
}

Matrix SectorBasis::led_by(const Vector& first) const
{
    Matrix basis = first;
    for (Index k = 1; basis.cols() < vectors.cols(); ++k) {
        extend_basis(basis, vectors.col(k % vectors.cols()));
    }
    return basis;
}

Matrix loading_shape(const Aim& aim)
{
    constexpr double main_lobe = 0.2; // response to any part of the sector
    constexpr double outside_level = 9;
    const int elements = aim.elements();
    const int edges =
        static_cast<int>(std::clamp(8 * aim.sector * degree * aim.reach(), 2.0, 32.0));
    Matrix sector(elements, edges + 1);
    for (int k = 0; k <= edges; ++k) {
        sector.col(k) = aim.steering(aim.looks.front() + aim.sector * (2.0 * k / edges - 1));
    }

    const int points = static_cast<int>(std::clamp(16 * aim.reach(), 180.0, 2048.0));
    Covariance outside(elements, infinity);
    Frame frame(elements);
    for (int k = 0; k < points; ++k) {
        const Vector steering = aim.steering(aim.looks.front() + 360.0 * k / points);
        if (adjoint_product(sector, steering).cwiseAbs().maxCoeff() < main_lobe * elements) {
            frame.resize(frame.size() + 1);
            std::copy(steering.begin(), steering.end(), frame.row(frame.size() - 1));
        }
        if (frame.size() == frame.capacity() || (k + 1 == points && frame.size() > 0)) {
            outside.add(frame);
            frame.resize(0);
        }
    }
    return Matrix::Identity(elements, elements) +
           outside_level * outside.weight() / points * outside.mean();
}

} // namespace gr::rjio::kernel
