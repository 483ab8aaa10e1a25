// SPDX-License-Identifier: GPL-3.0-or-later
// Included once per instruction set by kernels.cc.

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE
{

#if HWY_TARGET == HWY_SCALAR

bool apply(Rows rows, const float* HWY_RESTRICT weights, float* HWY_RESTRICT output)
{
    const float* crossed = weights + padded(rows.width);
    bool sane = true;
    for (std::ptrdiff_t i = 0; i < std::ptrdiff_t{2} * rows.count; ++i) {
        const float* row = rows.data + i / 2 * rows.stride;
        output[i] = 0;
        for (std::ptrdiff_t k = i % 2; k < rows.width; k += 2) {
            output[i] += row[k] * weights[k] + row[k ^ 1] * crossed[k ^ 1];
        }
        sane &= std::abs(output[i]) <= largest_sample;
    }
    return sane;
}

#else

/// Complex lane k of the result is the sum of the complex lanes of rows[k], in one order for every
/// k.
HWY_INLINE Floats add_across(Group& rows)
{
    const hn::Repartition<std::uint64_t, decltype(floats)> pairs;
    RJIO_UNROLL for (std::ptrdiff_t k = 0; k < group; k += 2)
    {
        const auto first = hn::BitCast(pairs, rows[k]);
        const auto second = hn::BitCast(pairs, rows[k + 1]);
        rows[k] = hn::Add(hn::BitCast(floats, hn::InterleaveLower(pairs, first, second)),
                          hn::BitCast(floats, hn::InterleaveUpper(pairs, first, second)));
    }
    RJIO_UNROLL for (std::ptrdiff_t k = 0; group == 8 && k < group; k += 4)
    {
        rows[k] = hn::Add(hn::OddEvenBlocks(rows[k + 2], rows[k]),
                          hn::SwapAdjacentBlocks(hn::OddEvenBlocks(rows[k], rows[k + 2])));
    }
    if constexpr (group == 2) {
        return rows[0];
    }
    return hn::Add(hn::ConcatUpperLower(floats, rows[group / 2], rows[0]),
                   hn::ConcatLowerUpper(floats, rows[group / 2], rows[0]));
}

/// How many vectors a row takes. Short rows get code of their own, which has no inner loop.
enum class Span { one, two, more };

/// Calls `run` with the span of rows of this width, as a constant.
template <typename Run>
HWY_INLINE bool with_span(int width, const Run& run)
{
    if (width <= lanes) {
        return run(std::integral_constant<Span, Span::one>());
    }
    return width <= 2 * lanes ? run(std::integral_constant<Span, Span::two>())
                              : run(std::integral_constant<Span, Span::more>());
}

/// padded(width), as a constant where the span settles it.
template <Span Length>
HWY_INLINE std::ptrdiff_t padded_width(int width)
{
    return Length == Span::more ? padded(width) : padded(Length == Span::one ? lanes : 2 * lanes);
}

/// Complex lane k of the result is w^H x for row k of a group, added in the same order for every k.
/// `read(column, values, last)` supplies the rows, of which only the last vector may be partial.
template <Span Length, typename Reader>
HWY_INLINE Floats outputs_of(const Reader& read, int width, const float* weights)
{
    constexpr bool one_vector = Length == Span::one;
    const float* crossed = weights + padded_width<Length>(width);
    Group values;
    Group straight;
    Group across;
    read(0, values, one_vector);
    RJIO_UNROLL for (int k = 0; k < group; ++k)
    {
        across[k] = hn::Mul(values[k], hn::Load(floats, crossed));
        // Fused by hand, or the compiler might fuse it for one caller and not for another.
        straight[k] = one_vector ? hn::MulAdd(values[k], hn::Load(floats, weights),
                                              hn::Reverse2(floats, across[k]))
                                 : hn::Mul(values[k], hn::Load(floats, weights));
    }
    if constexpr (!one_vector) {
        const auto add = [&](std::ptrdiff_t column, bool last) HWY_ATTR RJIO_INLINED {
            read(column, values, last);
            RJIO_UNROLL for (int k = 0; k < group; ++k)
            {
                straight[k] =
                    hn::MulAdd(values[k], hn::Load(floats, weights + column), straight[k]);
                across[k] = hn::MulAdd(values[k], hn::Load(floats, crossed + column), across[k]);
            }
        };
        std::ptrdiff_t column = lanes;
        for (; Length == Span::more && column + lanes < width; column += lanes) {
            add(column, false);
        }
        add(column, true);
        RJIO_UNROLL for (int k = 0; k < group; ++k)
        {
            straight[k] = hn::Add(straight[k], hn::Reverse2(floats, across[k]));
        }
    }
    return add_across(straight);
}

HWY_INLINE auto is_sane(Floats outputs)
{
    return hn::Le(hn::Abs(outputs), hn::Set(floats, largest_sample));
}

template <Span Length>
HWY_INLINE bool apply_to(const Rows rows, const float* HWY_RESTRICT weights,
                         float* HWY_RESTRICT output)
{
    auto sane = hn::FirstN(floats, lanes);
    for (std::ptrdiff_t n = 0; n < rows.count; n += group) {
        const auto read = [&](std::ptrdiff_t column, Group& values,
                              bool /*last*/) HWY_ATTR RJIO_INLINED {
            RJIO_UNROLL for (int k = 0; k < group; ++k)
            {
                values[k] = hn::Load(floats, rows.data + (n + k) * rows.stride + column);
            }
        };
        Floats result = outputs_of<Length>(read, rows.width, weights);
        if (n + group <= rows.count) {
            hn::StoreU(result, floats, output + 2 * n);
        } else {
            const auto wanted = static_cast<std::size_t>(2 * (rows.count - n));
            HWY_ALIGN float last[lanes];
            result = hn::IfThenElseZero(hn::FirstN(floats, wanted), result);
            hn::Store(result, floats, last);
            std::copy_n(last, wanted, output + 2 * n);
        }
        sane = hn::And(sane, is_sane(result));
    }
    return hn::AllTrue(floats, sane);
}

bool apply(Rows rows, const float* weights, float* output)
{
    return with_span(rows.width,
                     [&](auto span) HWY_ATTR { return apply_to<span>(rows, weights, output); });
}

#endif

/// Independent sums, enough to hide the latency of a multiply-add.
constexpr int chains = 4;

void correlate(Rows rows, const float* HWY_RESTRICT signal, float* HWY_RESTRICT sums)
{
    Prefetcher prefetcher(rows, static_cast<int>((rows.width + lanes - 1) / lanes));
    for (int column = 0; column < rows.width; column += lanes) {
        Floats by_real[chains];
        Floats by_imaginary[chains];
        RJIO_UNROLL for (int k = 0; k < chains; ++k)
        {
            by_real[k] = by_imaginary[k] = hn::Zero(floats);
        }
        std::ptrdiff_t n = 0;
        for (; n + chains <= rows.count; n += chains) {
            RJIO_UNROLL for (int k = 0; k < chains; ++k)
            {
                const Floats values = hn::Load(floats, rows.data + (n + k) * rows.stride + column);
                const float* factor = signal + 2 * (n + k);
                prefetcher.advance();
                by_real[k] = hn::MulAdd(values, hn::Set(floats, factor[0]), by_real[k]);
                by_imaginary[k] = hn::MulAdd(values, hn::Set(floats, factor[1]), by_imaginary[k]);
            }
        }
        Floats real = hn::Add(hn::Add(by_real[0], by_real[1]), hn::Add(by_real[2], by_real[3]));
        Floats imaginary = hn::Add(hn::Add(by_imaginary[0], by_imaginary[1]),
                                   hn::Add(by_imaginary[2], by_imaginary[3]));
        for (; n < rows.count; ++n) {
            const Floats values = hn::Load(floats, rows.data + n * rows.stride + column);
            real = hn::MulAdd(values, hn::Set(floats, signal[2 * n]), real);
            imaginary = hn::MulAdd(values, hn::Set(floats, signal[2 * n + 1]), imaginary);
        }
        hn::Store(real, floats, sums + column);
        hn::Store(imaginary, floats, sums + padded(rows.width) + column);
    }
}

template <int Vectors, typename Tag>
HWY_INLINE void slide_some(Tag tag, const float* input, const std::vector<float>& taps,
                           float* output)
{
    hn::Vec<Tag> sums[Vectors];
    std::fill_n(sums, Vectors, hn::Zero(tag));
    for (const float tap : taps) {
        RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
        {
            sums[v] =
                hn::MulAdd(hn::LoadU(tag, input + v * hn::Lanes(tag)), hn::Set(tag, tap), sums[v]);
        }
        input += 2;
    }
    RJIO_UNROLL for (int v = 0; v < Vectors; ++v)
    {
        hn::StoreU(sums[v], tag, output + v * hn::Lanes(tag));
    }
}

void slide(const float* input, std::ptrdiff_t count, const std::vector<float>& taps, float* output)
{
    std::ptrdiff_t i = 0;
    for (; i + chains * lanes <= 2 * count; i += chains * lanes) {
        slide_some<chains>(floats, input + i, taps, output + i);
    }
    for (; i < 2 * count; i += 2) {
        slide_some<2>(hn::CappedTag<float, 1>(), input + i, taps, output + i);
    }
}

void describe_columns(Rows rows, float* HWY_RESTRICT table)
{
    const std::ptrdiff_t size = padded(rows.width);
    for (int column = 0; column < rows.width; column += lanes) {
        const Floats first = hn::Load(floats, rows.data + column);
        Floats sums = hn::Zero(floats);
        Floats peaks = sums;
        Floats squares = sums;
        for (std::ptrdiff_t n = 0; n < rows.count; ++n) {
            const Floats values = hn::Load(floats, rows.data + n * rows.stride + column);
            const Floats change = hn::Sub(values, first);
            sums = hn::Add(sums, values);
            peaks = hn::Max(peaks, hn::Abs(values));
            squares = hn::MulAdd(change, change, squares);
        }
        hn::StoreU(sums, floats, table + column);
        hn::StoreU(peaks, floats, table + size + column);
        hn::StoreU(squares, floats, table + 2 * size + column);
    }
}

/// Does nothing but multiply-adds, and says how many. `value` keeps them from being optimised out.
double saturate(int rounds, float* value)
{
    constexpr int independent = 12;
    const Floats half = hn::Set(floats, 0.5F * *value);
    Floats sums[independent];
    RJIO_UNROLL for (int k = 0; k < independent; ++k)
    {
        sums[k] = hn::Set(floats, static_cast<float>(k));
    }
    for (int round = 0; round < rounds; ++round) {
        RJIO_UNROLL for (int k = 0; k < independent; ++k)
        {
            sums[k] = hn::MulAdd(sums[k], half, half);
        }
    }
    RJIO_UNROLL for (int k = 1; k < independent; ++k)
    {
        sums[0] = hn::Add(sums[0], sums[k]);
    }
    *value = hn::GetLane(hn::SumOfLanes(floats, sums[0])) / (independent * lanes);
    return static_cast<double>(rounds) * independent * lanes;
}

} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
