// SPDX-License-Identifier: GPL-3.0-or-later
// Small complex matrices, one in each vector lane. Included by tiles.cc once for each instruction
// set.

template <typename Tag>
struct Pair {
    using Real = hn::Vec<Tag>;
    Real real;
    Real imag;

    static HWY_INLINE Pair zero() { return {hn::Zero(Tag()), hn::Zero(Tag())}; }
    HWY_INLINE Pair conj() const { return {real, hn::Neg(imag)}; }
    HWY_INLINE Pair times(Real factor) const
    {
        return {hn::Mul(real, factor), hn::Mul(imag, factor)};
    }
    /// Re(this conj(other))
    HWY_INLINE Real dot(Pair other) const
    {
        return hn::MulAdd(real, other.real, hn::Mul(imag, other.imag));
    }
    HWY_INLINE void add(Pair other, Real factor)
    {
        real = hn::MulAdd(other.real, factor, real);
        imag = hn::MulAdd(other.imag, factor, imag);
    }
    /// += left right
    HWY_INLINE void add(Pair left, Pair right)
    {
        real = hn::NegMulAdd(left.imag, right.imag, hn::MulAdd(left.real, right.real, real));
        imag = hn::MulAdd(left.imag, right.real, hn::MulAdd(left.real, right.imag, imag));
    }
    /// += left conj(right)
    HWY_INLINE void add_conjugate(Pair left, Pair right)
    {
        real = hn::MulAdd(left.imag, right.imag, hn::MulAdd(left.real, right.real, real));
        imag = hn::NegMulAdd(left.real, right.imag, hn::MulAdd(left.imag, right.real, imag));
    }
    /// -= left right
    HWY_INLINE void subtract(Pair left, Pair right)
    {
        real = hn::MulAdd(left.imag, right.imag, hn::NegMulAdd(left.real, right.real, real));
        imag = hn::NegMulAdd(left.imag, right.real, hn::NegMulAdd(left.real, right.imag, imag));
    }
};

using Tag = hn::CappedTag<double, widest / 2>;
using Number = Pair<Tag>;
using Real = Number::Real;
constexpr int side_by_side = static_cast<int>(hn::MaxLanes(Tag()));

HWY_INLINE Real all(double value)
{
    return hn::Set(Tag(), value);
}

/// A view of n by n numbers, by rows. A vector is a plain pointer.
struct Square {
    Number* data;
    std::ptrdiff_t n;
    HWY_INLINE Number* operator[](std::ptrdiff_t row) const { return data + row * n; }
};

/// Hands out room that lasts until the thread next makes one of these.
class Workspace
{
public:
    Workspace(int n, int squares, int vectors) : n_(n)
    {
        thread_local AlignedVector<double> room;
        room.resize(
            std::max(room.size(), sizeof(Number) / sizeof(double) * static_cast<std::size_t>(n) *
                                      static_cast<std::size_t>(squares * n + vectors)));
        next_ = reinterpret_cast<Number*>(room.data());
    }
    Number* vector() { return std::exchange(next_, next_ + n_); }
    Square square() { return {std::exchange(next_, next_ + n_ * n_), n_}; }

private:
    std::ptrdiff_t n_;
    Number* next_;
};

HWY_INLINE void multiply(Square matrix, const Number* vector, Number* result)
{
    for (int i = 0; i < matrix.n; ++i) {
        Number sum = Number::zero();
        for (int k = 0; k < matrix.n; ++k) {
            sum.add(matrix[i][k], vector[k]);
        }
        result[i] = sum;
    }
}

/// left^H right
HWY_INLINE Number inner(const Number* left, const Number* right, std::ptrdiff_t n)
{
    Number sum = Number::zero();
    for (int k = 0; k < n; ++k) {
        sum.add_conjugate(right[k], left[k]);
    }
    return sum;
}

/// The square of a Hermitian matrix.
HWY_INLINE void square_of(Square matrix, Square result)
{
    for (int i = 0; i < matrix.n; ++i) {
        for (int k = 0; k <= i; ++k) {
            result[i][k] = inner(matrix[k], matrix[i], matrix.n);
            result[k][i] = result[i][k].conj();
        }
    }
}

/// Takes the part along a unit vector out of a vector.
HWY_INLINE void block(Number* vector, const Number* unit, std::ptrdiff_t n)
{
    const Number along = inner(unit, vector, n);
    for (int k = 0; k < n; ++k) {
        vector[k].subtract(unit[k], along);
    }
}

/// The same on both sides of a Hermitian matrix. Leaves matrix * unit, blocked, in `across`.
HWY_INLINE void block(Square matrix, const Number* unit, Number* across)
{
    multiply(matrix, unit, across);
    const Real along = inner(unit, across, matrix.n).real;
    block(across, unit, matrix.n);
    for (int i = 0; i < matrix.n; ++i) {
        Number whole = across[i];
        whole.add(unit[i], along);
        for (int k = 0; k <= i; ++k) {
            matrix[i][k].subtract(whole, unit[k].conj());
            matrix[i][k].subtract(unit[i], across[k].conj());
            matrix[k][i] = matrix[i][k].conj();
        }
    }
}

/// Cholesky's factor, in place in the lower triangle, with the reciprocals on the diagonal. No
/// pivot's square falls under `least`.
HWY_INLINE void factor(Square matrix, Real least)
{
    for (int i = 0; i < matrix.n; ++i) {
        for (int k = 0; k <= i; ++k) {
            Number rest = matrix[i][k];
            rest.add(inner(matrix[k], matrix[i], k), all(-1));
            matrix[i][k] =
                k < i ? rest.times(matrix[k][k].real)
                      : Number{hn::Div(all(1), hn::Sqrt(hn::Max(rest.real, least))), all(0)};
        }
    }
}

HWY_INLINE void solve(Square lower, Number* vector)
{
    for (int i = 0; i < lower.n; ++i) {
        Number rest = vector[i];
        for (int k = 0; k < i; ++k) {
            rest.subtract(lower[i][k], vector[k]);
        }
        vector[i] = rest.times(lower[i][i].real);
    }
    for (std::ptrdiff_t i = lower.n - 1; i >= 0; --i) {
        Number rest = vector[i];
        for (std::ptrdiff_t k = i + 1; k < lower.n; ++k) {
            rest.subtract(lower[k][i].conj(), vector[k]);
        }
        vector[i] = rest.times(lower[i][i].real);
    }
}

/// The whole inverse from a factor, whose upper triangle is used for the work.
HWY_INLINE void invert(Square lower, Square inverse)
{
    const std::ptrdiff_t n = lower.n;
    for (int k = 0; k < n; ++k) { // row k, from the diagonal on, becomes column k of L^-1
        for (int i = k + 1; i < n; ++i) {
            Number rest = Number::zero();
            for (int j = k; j < i; ++j) {
                rest.subtract(lower[i][j], lower[k][j]);
            }
            lower[k][i] = rest.times(lower[i][i].real);
        }
    }
    for (int i = 0; i < n; ++i) {
        for (int k = 0; k <= i; ++k) {
            inverse[i][k] = inner(lower[i] + i, lower[k] + i, n - i);
            inverse[k][i] = inverse[i][k].conj();
        }
    }
}
