// SPDX-License-Identifier: GPL-3.0-or-later
// Small dense algebra. Products and the Cholesky factor run on the vector kernels, since Eigen is
// compiled for the oldest processor alone, and that would halve the speed of a solve.
#pragma once

#include <Eigen/Core>

#include <complex>

namespace gr::rjio::kernel
{

using Complex = std::complex<double>;
using Index = Eigen::Index;
using Matrix = Eigen::MatrixXcd;
using MatrixView = Eigen::Ref<const Matrix>;
using Vector = Eigen::VectorXcd;
using RealVector = Eigen::VectorXd;

constexpr double pi = 3.14159265358979323846;
constexpr double degree = pi / 180;
/// The loading that drowns a covariance's rounding errors, against its mean diagonal.
constexpr double rounding_loading = 1e-6;

/// left * right
Matrix product(const MatrixView& left, const MatrixView& right);
/// left^H * right
Matrix adjoint_product(const MatrixView& left, const MatrixView& right);

/// The same into a result of the right size, so that nothing is allocated.
void product(const MatrixView& left, const MatrixView& right, Eigen::Ref<Matrix> result);
void adjoint_product(const MatrixView& left, const MatrixView& right, Eigen::Ref<Matrix> result);

/// left * right^H
Matrix outer_product(const MatrixView& left, const MatrixView& right);
/// vector^H hermitian vector
double quadratic_form(const Matrix& hermitian, const Vector& vector);
/// The part of a vector outside these orthonormal columns.
Vector outside(const Matrix& basis, const Vector& vector);
/// Adds the vector's part outside these orthonormal columns as one more, if it has such a part.
bool extend_basis(Matrix& basis, Vector vector);

struct Eigensystem {
    RealVector values; // largest first
    Matrix vectors;
};

Eigensystem eigensystem(const Matrix& hermitian);
/// Largest first, from the lower triangle.
RealVector eigenvalues(const Matrix& hermitian);

/// The factor L of (hermitian + loading I) = L L^H.
class Cholesky
{
public:
    Cholesky() = default;
    /// Adds the least further loading that a singular matrix needs, so it always succeeds.
    explicit Cholesky(const Matrix& hermitian, double loading = 0);

    Vector solve(const Vector& right) const;
    void solve_in_place(Eigen::Ref<Vector> result) const;
    Matrix solve_columns(const Matrix& right) const;
    Matrix inverse() const;
    double log_determinant() const { return 2 * lower_.diagonal().real().array().log().sum(); }
    /// The minimum-variance weights with unit gain for this vector.
    Vector distortionless(const Vector& steering) const;
    /// Becomes the factor of (decay L L^H + vector vector^H), in quadratic time. Spoils the vector.
    void update(double decay, Vector& vector);

private:
    Matrix lower_;
};

} // namespace gr::rjio::kernel
