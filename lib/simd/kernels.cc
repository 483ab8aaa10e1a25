// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the kernels for every instruction set, and chooses among them at run time.

// The kernels keep arrays of vectors, which the sizeless SVE and RVV types do not allow.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif

#include "simd/kernels.h"

#include "simd/prefetcher.h"

#include <gnuradio/rjio/simd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/kernels.cc"
#include <hwy/foreach_target.h> // must come before highway.h

#include <hwy/highway.h>

// Arrays of vectors stay in registers only when every index is a constant.
#undef RJIO_UNROLL
#define RJIO_UNROLL _Pragma("GCC unroll 16")
#undef RJIO_INLINED
#define RJIO_INLINED __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<float, widest> floats;
using Floats = hn::Vec<hn::CappedTag<float, widest>>;
constexpr std::ptrdiff_t lanes = hn::MaxLanes(floats);
/// As many rows as a vector holds complex numbers, and a vector from each of them.
constexpr int group = std::max<int>(lanes / 2, 1);
using Group = Floats[group];

#if HWY_TARGET != HWY_SCALAR
constexpr hn::Repartition<double, decltype(floats)> doubles;
using Doubles = hn::Vec<decltype(doubles)>;

template <typename Tag>
HWY_INLINE void promote(Tag /*tag*/, hn::Vec<Tag> values, Doubles& low, Doubles& high)
{
    low = hn::PromoteTo(doubles, hn::LowerHalf(hn::Half<Tag>(), values));
    high = hn::PromoteTo(doubles, hn::UpperHalf(hn::Half<Tag>(), values));
}
#endif

std::int64_t target()
{
    return HWY_TARGET;
}
} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#include "simd/columns-inl.h"
#include "simd/fixed_point-inl.h"
#include "simd/gram-inl.h"
#include "simd/lanes-inl.h"
#include "simd/layout-inl.h"
#include "simd/moments-inl.h"
#include "simd/products-inl.h"
// Builds on those above.
#include "simd/intake-inl.h"

#if HWY_ONCE
namespace gr::rjio::simd
{

HWY_EXPORT(target);
HWY_EXPORT(copy_rows);
HWY_EXPORT(gather_rows);
HWY_EXPORT(split_rows);
HWY_EXPORT(scale);
HWY_EXPORT(multiply_add);
HWY_EXPORT(apply);
HWY_EXPORT(correlate);
HWY_EXPORT(slide);
HWY_EXPORT(measure);
HWY_EXPORT(take_in);
HWY_EXPORT(describe_columns);
HWY_EXPORT(add_columns);
HWY_EXPORT(dot_columns);
HWY_EXPORT(moments);
HWY_EXPORT(kurtosis_score);
HWY_EXPORT(update_gram);
HWY_EXPORT(saturate);

void copy_rows(const float* source, int count, int width, float* target, std::ptrdiff_t stride)
{
    HWY_DYNAMIC_DISPATCH(copy_rows)(source, count, width, target, stride);
}

void gather_rows(const float* const* channels, std::size_t first, int count, int elements,
                 float* target, std::ptrdiff_t stride)
{
    HWY_DYNAMIC_DISPATCH(gather_rows)(channels, first, count, elements, target, stride);
}

void split_rows(Rows rows, float* lanes, std::ptrdiff_t stride)
{
    HWY_DYNAMIC_DISPATCH(split_rows)(rows, lanes, stride);
}

void scale(const std::complex<float>* input, const float* gains, int count,
           std::complex<float>* output)
{
    HWY_DYNAMIC_DISPATCH(scale)
    (reinterpret_cast<const float*>(input), gains, count, reinterpret_cast<float*>(output));
}

void multiply_add(const std::complex<float>* left, const std::complex<float>* right, int count,
                  std::complex<float>* sums)
{
    HWY_DYNAMIC_DISPATCH(multiply_add)
    (reinterpret_cast<const float*>(left), reinterpret_cast<const float*>(right), count,
     reinterpret_cast<float*>(sums));
}

bool apply(Rows rows, const float* weights, float* output)
{
    return HWY_DYNAMIC_DISPATCH(apply)(rows, weights, output);
}

void correlate(Rows rows, const float* signal, float* sums)
{
    HWY_DYNAMIC_DISPATCH(correlate)(rows, signal, sums);
}

void slide(const float* input, std::ptrdiff_t count, const std::vector<float>& taps, float* output)
{
    HWY_DYNAMIC_DISPATCH(slide)(input, count, taps, output);
}

void measure(Rows rows, float* levels)
{
    HWY_DYNAMIC_DISPATCH(measure)(rows, levels);
}

bool take_in(const Intake& job)
{
    return HWY_DYNAMIC_DISPATCH(take_in)(job);
}

void describe_columns(Rows rows, float* table)
{
    HWY_DYNAMIC_DISPATCH(describe_columns)(rows, table);
}

void add_columns(const Columns& matrix, const std::complex<double>* factors,
                 std::complex<double>* sums)
{
    HWY_DYNAMIC_DISPATCH(add_columns)(matrix, factors, sums);
}

void dot_columns(const Columns& matrix, const std::complex<double>* vector,
                 std::complex<double>* dots)
{
    HWY_DYNAMIC_DISPATCH(dot_columns)(matrix, vector, dots);
}

Moments moments(float* signal, int count)
{
    return HWY_DYNAMIC_DISPATCH(moments)(signal, count);
}

double kurtosis_score(float* signal, int count, float scale, float offset, float square_real,
                      float square_imaginary)
{
    return HWY_DYNAMIC_DISPATCH(kurtosis_score)(signal, count, scale, offset, square_real,
                                                square_imaginary);
}

void update_gram(const GramUpdate& update, double* gram)
{
    HWY_DYNAMIC_DISPATCH(update_gram)(update, gram);
}

namespace
{

const std::vector<std::int64_t>& available_targets()
{
    static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}

std::string name_of(std::int64_t target)
{
    const std::string name = hwy::TargetName(target);
    return name == "AVX3" ? "AVX512" : name; // Highway's own name is known to few
}

std::int64_t running_target()
{
    return HWY_DYNAMIC_DISPATCH(target)();
}

double saturate(int rounds, float* value)
{
    return HWY_DYNAMIC_DISPATCH(saturate)(rounds, value);
}

bool obey_environment() noexcept
{
    try {
        available_targets();
        const char* name = std::getenv("RJIO_SIMD"); // NOLINT(concurrency-mt-unsafe): at load
        if (name != nullptr && *name != '\0') {
            set_simd_target(name);
        }
        running_target(); // the first dispatch writes Highway's choice, so it must not race
    } catch (const std::exception& error) {
        std::cerr << "gr-rjio: ignoring RJIO_SIMD: " << error.what() << '\n';
    }
    return true;
}

[[maybe_unused]] const bool environment_obeyed = obey_environment();

} // namespace
} // namespace gr::rjio::simd

namespace gr::rjio
{

std::string simd_target()
{
    return simd::name_of(simd::running_target());
}

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const std::int64_t target : simd::available_targets()) {
        names.push_back(simd::name_of(target));
    }
    return names;
}

void set_simd_target(const std::string& name)
{
    std::string allowed;
    for (const std::int64_t target : simd::available_targets()) {
        if (simd::name_of(target) == name) {
            hwy::SetSupportedTargetsForTest(target);
            simd::running_target();
            return;
        }
        allowed += (allowed.empty() ? "" : ", ") + simd::name_of(target);
    }
    throw std::invalid_argument("vector target '" + name + "' is not one of " + allowed);
}

double multiply_add_peak()
{
    using Clock = std::chrono::steady_clock;
    double best = 0;
    float value = 1;
    for (int trial = 0; trial < 40; ++trial) {
        const auto start = Clock::now();
        const double done = simd::saturate(200000, &value);
        best = std::max(best, done / std::chrono::duration<double>(Clock::now() - start).count());
    }
    return best;
}

} // namespace gr::rjio
#endif
