// SPDX-License-Identifier: GPL-3.0-or-later
// Included once per instruction set by kernels.cc.

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE
{

/// Adds one vector from each row of a group to the two rows of `levels`.
HWY_INLINE void add_levels(const Group& values, float* HWY_RESTRICT levels, std::ptrdiff_t size)
{
    Floats squares = hn::Zero(floats);
    RJIO_UNROLL for (int k = 0; k < group; ++k)
    {
        squares = hn::MulAdd(values[k], values[k], squares);
    }
    hn::Store(hn::Add(hn::Load(floats, levels), squares), floats, levels);
    hn::Store(hn::Max(hn::Load(floats, levels + size), squares), floats, levels + size);
}

void measure(Rows rows, float* HWY_RESTRICT levels)
{
    for (std::ptrdiff_t n = 0; n < rows.count; n += group) {
        for (int column = 0; column < rows.width; column += lanes) {
            Group values;
            RJIO_UNROLL for (int k = 0; k < group; ++k)
            {
                values[k] = n + k < rows.count
                                ? hn::Load(floats, rows.data + (n + k) * rows.stride + column)
                                : hn::Zero(floats);
            }
            add_levels(values, levels + column, padded(rows.width));
        }
    }
}

#if HWY_TARGET == HWY_SCALAR

bool take_in(const Intake& job)
{
    if (job.source.interleaved != nullptr) {
        copy_rows(job.source.interleaved + job.source.first * job.width, job.count, job.width,
                  job.target, job.stride);
    } else {
        gather_rows(job.source.channels, job.source.first, job.count, job.width / 2, job.target,
                    job.stride);
    }
    const Rows rows{job.target, job.count, job.width, job.stride};
    HWY_NAMESPACE::measure(rows, job.levels);
    return HWY_NAMESPACE::apply(rows, job.weights, job.output);
}

#else

template <Span Length, bool Interleaved>
HWY_NOINLINE bool take_in_from(const Intake job)
{
    const std::ptrdiff_t size = padded_width<Length>(job.width);
    const std::ptrdiff_t stride = job.stride;
    auto sane = hn::FirstN(floats, lanes);
    for (std::ptrdiff_t n = 0; n < job.count; n += group) {
        const auto read = [&](std::ptrdiff_t column, Group& values,
                              bool last) HWY_ATTR RJIO_INLINED {
            const std::ptrdiff_t left = last ? job.width - column : lanes;
            if constexpr (Interleaved) {
                const float* source =
                    job.source.interleaved + (job.source.first + n) * job.width + column;
                const auto inside = hn::FirstN(floats, left);
                RJIO_UNROLL for (std::ptrdiff_t k = 0; k < group; ++k)
                {
                    values[k] = hn::LoadU(floats, source + k * job.width);
                    values[k] = last ? hn::IfThenElseZero(inside, values[k]) : values[k];
                }
            } else {
                gather_square(job.source.channels + column / 2, left / 2,
                              2 * (job.source.first + n), values);
            }
            store_group(values, job.target + n * stride + column, stride);
            add_levels(values, job.levels + column, size);
        };
        const Floats result = outputs_of<Length>(read, job.width, job.weights);
        hn::StoreU(result, floats, job.output + 2 * n);
        sane = hn::And(sane, is_sane(result));
    }
    return hn::AllTrue(floats, sane);
}

/// Gathers `count` rows from row `first` on, for the `present` channels from `column` on.
HWY_INLINE void gather_strip(const Intake& job, std::ptrdiff_t first, std::ptrdiff_t count,
                             std::ptrdiff_t column, std::ptrdiff_t present)
{
    // Copies, since the compiler would read the originals again after every store.
    std::array<const float*, group> channels{};
    std::copy_n(job.source.channels + column / 2, present, channels.begin());
    HWY_ALIGN float levels[2 * lanes];
    float* energies = job.levels + column;
    float* peaks = energies + padded(job.width);
    hn::Store(hn::Load(floats, energies), floats, levels);
    hn::Store(hn::Load(floats, peaks), floats, levels + lanes);
    for (std::ptrdiff_t n = first; n < first + count; n += group) {
        Group values;
        gather_square(channels.data(), present, 2 * (job.source.first + n), values);
        store_group(values, job.target + n * job.stride + column, job.stride);
        add_levels(values, levels, lanes);
    }
    hn::Store(hn::Load(floats, levels), floats, energies);
    hn::Store(hn::Load(floats, levels + lanes), floats, peaks);
}

/// Reads a few channels at a time, into a strip of rows that stays in the first cache.
HWY_NOINLINE bool take_in_by_strips(const Intake job)
{
    constexpr int strip_floats = 4096;
    const int strip = std::max(strip_floats / static_cast<int>(job.stride) / group * group, 32);
    bool sane = true;
    for (std::ptrdiff_t first = 0; first < job.count; first += strip) {
        const int count = std::min(strip, job.count - static_cast<int>(first));
        std::ptrdiff_t column = 0;
        for (; column + lanes <= job.width; column += lanes) {
            gather_strip(job, first, count, column, group);
        }
        if (column < job.width) {
            gather_strip(job, first, count, column, (job.width - column) / 2);
        }
        sane &=
            HWY_NAMESPACE::apply({job.target + first * job.stride, count, job.width, job.stride},
                                 job.weights, job.output + 2 * first);
    }
    return sane;
}

bool take_in(const Intake& job)
{
    // GNU Radio's buffers start on pages, so the channels compete for one set of an 8-way cache.
    // A vector shorter than a line would find the rest of it evicted by the time it came back.
    if (job.source.interleaved == nullptr && lanes < widest && job.width / 2 >= 8) {
        return take_in_by_strips(job);
    }
    return with_span(job.width, [&](auto span) HWY_ATTR {
        return job.source.interleaved != nullptr ? take_in_from<span, true>(job)
                                                 : take_in_from<span, false>(job);
    });
}

#endif

} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
