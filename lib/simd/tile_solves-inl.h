// SPDX-License-Identifier: GPL-3.0-or-later
// The two solves of a tile; tests/equations.py states them in NumPy. Included by tiles.cc once for
// each instruction set.

/// Sums in single precision say nothing under this share of their trace.
constexpr double resolution = 3e-7;

/// A matched filter is expected to let through this share of an interferer, over the elements.
constexpr double overlap = 0.5;

/// A vector's worth of tiles, scaled to a mean cell power of 1. Spare lanes repeat the last one.
class Batch
{
public:
    Batch(const TileColumns& tiles, int first, Workspace& room)
        : elements_(tiles.elements), first_(first),
          count_(std::min(side_by_side, tiles.count - first)), data_(tiles.data),
          stride_(tile_entries(tiles.elements))
    {
        const int n = elements_;
        const Real cells = hn::Max(entry(stride_ - 2), all(1e-300));
        Real total = hn::Add(sum(n, n).real, sum(n + 1, n + 1).real);
        for (int i = 0; i < n; ++i) {
            total = hn::Add(total, sum(i, i).real);
        }
        const Real scale = hn::Div(all(1), hn::Max(total, all(1e-300)));
        const Real per_power = hn::Mul(scale, cells);
        residual = room.square();
        with_innovation = room.vector();
        with_output = room.vector();
        unit = room.vector();
        const auto* responses = reinterpret_cast<const double*>(tiles.responses);
        for (std::ptrdiff_t i = 0; i < n; ++i) {
            for (int k = 0; k <= i; ++k) {
                residual[i][k] = sum(i, k).times(scale);
                residual[k][i] = residual[i][k].conj();
            }
            with_innovation[i] = sum(n, i).conj().times(scale);
            with_output[i] = sum(n + 1, i).conj().times(scale);
            unit[i] = {gather(responses + 2 * i, 2 * std::ptrdiff_t{n}),
                       gather(responses + 2 * i + 1, 2 * std::ptrdiff_t{n})};
        }
        length = hn::Sqrt(inner(unit, unit, n).real);
        for (int i = 0; i < n; ++i) {
            unit[i] = unit[i].times(hn::Div(all(1), length));
        }
        innovation = hn::Mul(sum(n, n).real, scale);
        output = hn::Mul(sum(n + 1, n + 1).real, scale);
        noise = hn::Mul(gather(tiles.noise, 1), per_power);
        noise_bound = hn::Mul(gather(tiles.noise_bound, 1), per_power);
        chance = hn::Div(hn::Mul(hn::Mul(entry(stride_ - 1), scale), gather(tiles.redundancy, 1)),
                         cells);
        independent = hn::Div(innovation, hn::Max(chance, all(1e-300)));
    }

    void store(Real value, double* target, std::ptrdiff_t stride) const
    {
        HWY_ALIGN double values[side_by_side];
        hn::Store(value, Tag(), values);
        for (int lane = 0; lane < count_; ++lane) {
            target[(first_ + lane) * stride] = values[lane];
        }
    }

    void store(Number value, std::complex<double>* target, std::ptrdiff_t stride) const
    {
        store(value.real, reinterpret_cast<double*>(target), 2 * stride);
        store(value.imag, reinterpret_cast<double*>(target) + 1, 2 * stride);
    }

    Square residual{};
    Number* with_innovation;
    Number* with_output;
    Number* unit;
    Real length;
    Real innovation;
    Real output;
    Real noise;
    Real noise_bound;
    Real independent;
    /// The variance of the innovation's chance correlation with a waveform of unit power.
    Real chance;

private:
    HWY_INLINE Real gather(const double* source, std::ptrdiff_t stride) const
    {
        HWY_ALIGN double values[side_by_side];
        RJIO_UNROLL
        for (int lane = 0; lane < side_by_side; ++lane) {
            values[lane] = source[(first_ + std::min(lane, count_ - 1)) * stride];
        }
        return hn::Load(Tag(), values);
    }
    HWY_INLINE Real entry(std::ptrdiff_t index) const { return gather(data_ + index, stride_); }
    /// For i >= k.
    HWY_INLINE Number sum(std::ptrdiff_t i, std::ptrdiff_t k) const
    {
        const int rows = elements_ + 2;
        return {entry(i * rows + k), i == k ? all(0) : entry(k * rows + i)};
    }

    int elements_;
    int first_;
    int count_;
    const double* data_;
    std::ptrdiff_t stride_;
};

void solve_tiles(const TileColumns& tiles, const std::complex<double>* doubt,
                 std::complex<double>* weights, double* freedom, double* cancelled)
{
    const std::ptrdiff_t n = tiles.elements;
    for (int first = 0; first < tiles.count; first += side_by_side) {
        Workspace room(tiles.elements, 5, 5);
        const Batch tile(tiles, first, room);
        const Square blocked = tile.residual;
        Number* leak = room.vector();
        Number* spare = room.vector();
        block(blocked, tile.unit, leak);
        block(tile.with_innovation, tile.unit, n);

        const Square error = room.square();
        for (int i = 0; i < n; ++i) {
            leak[i].add(tile.with_innovation[i], tile.length);
            for (int k = 0; k < n; ++k) {
                error[i][k] = {all(doubt[k * n + i].real()), all(doubt[k * n + i].imag())};
            }
        }
        block(error, tile.unit, spare);

        const Square squared = room.square();
        const Square divisor = room.square();
        square_of(blocked, squared);
        const Real per_overlap =
            hn::Mul(hn::Mul(tile.length, tile.length), all(tiles.elements / overlap));
        const Real by_chance = hn::Mul(tile.chance, per_overlap);
        const Real by_doubt = hn::Mul(hn::Mul(tile.innovation, tile.innovation), per_overlap);
        // A tile of few cells has eigenvalues far under the noise, which must not be divided by.
        const Real least =
            hn::MulAdd(hn::Mul(tile.noise, tile.noise), all(0.1), all(resolution * resolution));
        for (int i = 0; i < n; ++i) {
            for (int k = 0; k <= i; ++k) {
                divisor[i][k] = squared[i][k];
                divisor[i][k].add(blocked[i][k], by_chance);
                divisor[i][k].add(error[i][k], by_doubt);
            }
            divisor[i][i].real = hn::Add(divisor[i][i].real, least);
        }
        factor(divisor, least);
        solve(divisor, leak);
        block(leak, tile.unit, n);
        for (int i = 0; i < n; ++i) {
            blocked[i][i].real = hn::Sub(blocked[i][i].real, tile.noise);
        }
        multiply(blocked, leak, spare);
        for (int i = 0; i < n; ++i) {
            Number weight = tile.unit[i];
            weight.add(spare[i], all(-1));
            tile.store(weight.times(hn::Div(all(1), tile.length)), weights + i, n);
        }
        if (freedom == nullptr ||
            std::all_of(freedom + first, freedom + std::min(first + side_by_side, tiles.count),
                        [](double asked) { return asked < 0; })) {
            continue;
        }

        // The direction of the response has only `least` in the divisor. It drops out of both sums,
        // but not to rounding, so it is blocked first.
        const Square inverse = room.square();
        invert(divisor, inverse);
        block(inverse, tile.unit, spare);
        Real count = all(0);
        Real harm = all(0);
        for (int i = 0; i < n; ++i) {
            for (int k = 0; k < n; ++k) {
                Number gain = squared[i][k];
                gain.add(blocked[i][k], hn::Neg(tile.noise));
                gain.real = i == k ? hn::NegMulAdd(tile.noise, tile.noise, gain.real) : gain.real;
                count = hn::Add(count, inverse[i][k].dot(gain));
                harm = hn::Add(harm, inner(blocked[k], error[i], n).dot(inverse[i][k]));
            }
        }
        tile.store(hn::Min(hn::Max(count, all(0)), all(static_cast<double>(n - 1))), freedom, 1);
        tile.store(hn::Min(hn::Max(hn::Mul(harm, tile.innovation), all(0)), all(1)), cancelled, 1);
    }
}

void weigh_tiles(const TileColumns& tiles, double repeats, double plausible,
                 const Verdicts& verdicts)
{
    const std::ptrdiff_t n = tiles.elements;
    for (int first = 0; first < tiles.count; first += side_by_side) {
        Workspace room(tiles.elements, 5, 5);
        const Batch tile(tiles, first, room);
        const Square rest = tile.residual;
        Number* shape = room.vector(); // the correlation with the waveform's predictable part
        Number* spare = room.vector();
        Number* plain = tile.with_innovation;
        block(rest, tile.unit, spare);
        block(plain, tile.unit, n);
        block(tile.with_output, tile.unit, n);
        const Real output = hn::Max(tile.output, all(resolution * resolution));
        const Real innovation =
            hn::Min(hn::Max(tile.innovation, hn::Mul(output, all(1e-3))), output);
        const Real per_output = hn::Div(all(1), output);

        const Square loaded = room.square();
        const Real loading = hn::Mul(output, all(plausible));
        for (int i = 0; i < n; ++i) {
            std::copy_n(rest[i], i + 1, loaded[i]);
            loaded[i][i].real = hn::Add(loaded[i][i].real, loading);
            spare[i] = tile.with_output[i];
        }
        factor(loaded, loading);
        solve(loaded, spare);
        const Real by_chance =
            hn::Div(all(static_cast<double>(n - 1) / 4), hn::Max(tile.independent, all(1)));
        tile.store(hn::MulSub(inner(tile.with_output, spare, n).real, per_output, by_chance),
                   verdicts.leaks, 1);

        const Real least = hn::MulAdd(tile.noise_bound, all(0.3), all(resolution));
        for (int i = 0; i < n; ++i) {
            shape[i] = tile.with_output[i];
            shape[i].add(plain[i], all(-1));
            for (int k = 0; k < n; ++k) {
                rest[i][k].subtract(tile.with_output[i].times(per_output),
                                    tile.with_output[k].conj());
                loaded[i][k] = rest[i][k];
            }
            rest[i][i].real = hn::Sub(rest[i][i].real, tile.noise);
            loaded[i][i].real = hn::Add(loaded[i][i].real, least);
        }
        const Square wary = room.square();
        square_of(rest, wary);
        const Real by_leak =
            hn::Div(hn::Mul(tile.independent, all(repeats * overlap / tiles.elements)), innovation);
        for (int i = 0; i < n; ++i) {
            for (int k = 0; k <= i; ++k) {
                wary[i][k] = wary[i][k].times(by_leak);
                wary[i][k].add(loaded[i][k], all(1));
            }
        }
        factor(loaded, least);
        factor(wary, least);
        solve(loaded, shape);
        solve(wary, plain);
        solve(wary, tile.with_output);
        block(shape, tile.unit, n);
        block(plain, tile.unit, n);
        multiply(rest, tile.with_output, spare);

        const Square by_shape = room.square();
        const Square precision = room.square();
        invert(loaded, by_shape);
        invert(wary, precision);
        for (int i = 0; i < n; ++i) {
            for (int k = 0; k < n; ++k) {
                precision[i][k] = precision[i][k].times(innovation);
                precision[i][k].add(by_shape[i][k], hn::Sub(output, innovation));
            }
            spare[i].add(tile.with_output[i], hn::Add(tile.noise, least));
            tile.store(spare[i].times(per_output), verdicts.misfits + i, n);
            plain[i].add(shape[i], all(1));
            tile.store(plain[i].times(tile.independent), verdicts.pulls + i, n);
        }
        block(precision, tile.unit, spare);
        for (std::ptrdiff_t i = 0; i < n; ++i) {
            for (std::ptrdiff_t k = 0; k < n; ++k) {
                tile.store(precision[i][k].times(tile.independent), verdicts.precisions + k * n + i,
                           n * n);
            }
        }
    }
}
