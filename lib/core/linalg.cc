// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/linalg.h"

#include "simd/kernels.h"
#include <Eigen/Eigenvalues>

#include <array>

namespace gr::rjio::kernel
{

namespace
{

simd::Columns columns(const Matrix& matrix, Index first_row, Index first_column, Index count)
{
    return {matrix.data() + first_row + first_column * matrix.rows(), matrix.rows() - first_row,
            count, matrix.rows()};
}

/// Factors in place, unless a pivot's square comes to `floor` or less, or is mere rounding.
bool factor(Matrix& lower, double floor)
{
    constexpr double rounding_noise = 5e-8; // of simd::update_gram, against an element's power
    Vector row(lower.rows());
    for (Index k = 0; k < lower.rows(); ++k) {
        const double least = std::max(floor, rounding_noise * lower(k, k).real());
        row.head(k) = -lower.row(k).head(k).conjugate();
        simd::add_columns(columns(lower, k, 0, k), row.data(), &lower(k, k));
        const double square = lower(k, k).real();
        if (!(square > least)) {
            return false;
        }
        lower.col(k).tail(lower.rows() - k) *= 1 / std::sqrt(square);
    }
    return true;
}

} // namespace

void product(const MatrixView& left, const MatrixView& right, Eigen::Ref<Matrix> result)
{
    result.setZero();
    for (Index k = 0; k < right.cols(); ++k) {
        simd::add_columns({left.data(), left.rows(), left.cols(), left.outerStride()},
                          right.col(k).data(), result.col(k).data());
    }
}

void adjoint_product(const MatrixView& left, const MatrixView& right, Eigen::Ref<Matrix> result)
{
    for (Index k = 0; k < right.cols(); ++k) {
        simd::dot_columns({left.data(), left.rows(), left.cols(), left.outerStride()},
                          right.col(k).data(), result.col(k).data());
    }
}

Matrix product(const MatrixView& left, const MatrixView& right)
{
    Matrix result(left.rows(), right.cols());
    product(left, right, result);
    return result;
}

Matrix adjoint_product(const MatrixView& left, const MatrixView& right)
{
    Matrix result(left.cols(), right.cols());
    adjoint_product(left, right, result);
    return result;
}

Matrix outer_product(const MatrixView& left, const MatrixView& right)
{
    return product(left, right.adjoint());
}

double quadratic_form(const Matrix& hermitian, const Vector& vector)
{
    return vector.dot(product(hermitian, vector).col(0)).real();
}

Vector outside(const Matrix& basis, const Vector& vector)
{
    return vector - product(basis, adjoint_product(basis, vector));
}

bool extend_basis(Matrix& basis, Vector vector)
{
    const double length = vector.norm();
    for (int pass = 0; pass < 2; ++pass) { // the second removes the first's rounding
        vector = basis.cols() > 0 ? outside(basis, vector) : vector;
    }
    if (!(vector.norm() > 1e-7 * length)) {
        return false;
    }
    basis.conservativeResize(vector.size(), basis.cols() + 1);
    basis.rightCols(1) = vector.normalized();
    return true;
}

Eigensystem eigensystem(const Matrix& hermitian)
{
    const Eigen::SelfAdjointEigenSolver<Matrix> solver(hermitian);
    return {solver.eigenvalues().reverse(), solver.eigenvectors().rowwise().reverse()};
}

RealVector eigenvalues(const Matrix& hermitian)
{
    return Eigen::SelfAdjointEigenSolver<Matrix>(hermitian, Eigen::EigenvaluesOnly)
        .eigenvalues()
        .reverse();
}

Cholesky::Cholesky(const Matrix& hermitian, double loading)
{
    // The covariance's rounding leaves errors of about this size, against the mean diagonal.
    constexpr double rounding = 1e-8;
    constexpr int attempts = 12;
    const double scale = hermitian.diagonal().real().cwiseAbs().mean() + loading;
    const double floor = rounding * (scale > 0 ? scale : 1);
    double extra = 0;
    for (int attempt = 0; attempt < attempts; ++attempt) {
        lower_ = hermitian;
        lower_.diagonal().array() += loading + extra;
        if (factor(lower_, floor)) {
            return;
        }
        extra = std::max(10 * extra, rounding_loading / rounding * floor);
    }
}

Vector Cholesky::solve(const Vector& right) const
{
    Vector result = right;
    solve_in_place(result);
    return result;
}

void Cholesky::solve_in_place(Eigen::Ref<Vector> result) const
{
    // A few columns at a time: with one, calling the kernels takes longer than their work.
    constexpr Index width = 4;
    const Index size = result.size();
    std::array<Complex, width> found;
    for (Index first = 0; first < size; first += width) {
        const Index end = std::min(first + width, size);
        for (Index k = first; k < end; ++k) {
            Complex rest = result[k];
            for (Index i = first; i < k; ++i) {
                rest += lower_(k, i) * found[i - first];
            }
            result[k] = rest * (1 / lower_(k, k).real());
            found[k - first] = -result[k];
        }
        if (end < size) {
            simd::add_columns(columns(lower_, end, first, width), found.data(), &result[end]);
        }
    }
    for (Index first = (size - 1) / width * width; first >= 0; first -= width) {
        const Index end = std::min(first + width, size);
        found = {};
        if (end < size) {
            simd::dot_columns(columns(lower_, end, first, width), &result[end], found.data());
        }
        for (Index k = end - 1; k >= first; --k) {
            Complex rest = result[k] - found[k - first];
            for (Index i = end - 1; i > k; --i) {
                rest -= std::conj(lower_(i, k)) * result[i];
            }
            result[k] = rest * (1 / lower_(k, k).real());
        }
    }
}

Matrix Cholesky::solve_columns(const Matrix& right) const
{
    Matrix result = right;
    for (Index column = 0; column < right.cols(); ++column) {
        solve_in_place(result.col(column));
    }
    return result;
}

Matrix Cholesky::inverse() const
{
    return solve_columns(Matrix::Identity(lower_.rows(), lower_.cols()));
}

Vector Cholesky::distortionless(const Vector& steering) const
{
    const Vector direction = solve(steering);
    return direction / steering.dot(direction);
}

void Cholesky::update(double decay, Vector& vector)
{
    const double root_decay = std::sqrt(decay);
    for (Index k = 0; k < vector.size(); ++k) {
        // A Givens rotation moves entry k of the vector on to the diagonal.
        const double pivot = root_decay * lower_(k, k).real();
        const double length = std::sqrt(pivot * pivot + std::norm(vector[k]));
        const double cosine = pivot / length;
        const Complex sine = vector[k] / length;
        lower_(k, k) = length;
        for (Index i = k + 1; i < vector.size(); ++i) {
            const Complex entry = root_decay * lower_(i, k);
            lower_(i, k) = cosine * entry + std::conj(sine) * vector[i];
            vector[i] = cosine * vector[i] - sine * entry;
        }
    }
}

} // namespace gr::rjio::kernel
