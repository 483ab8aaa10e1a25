// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the loops of `auto` for every instruction set, as kernels.cc does for the rest.

#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif

#include "simd/tiles.h"

#include "simd/kernels.h"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/tiles.cc"
#include <hwy/foreach_target.h> // must come before highway.h

#include <hwy/highway.h>

#undef RJIO_UNROLL
#define RJIO_UNROLL _Pragma("GCC unroll 16")

HWY_BEFORE_NAMESPACE();
namespace gr::rjio::simd::HWY_NAMESPACE::tiled
{
namespace hn = hwy::HWY_NAMESPACE;

#include "simd/small_matrices-inl.h"

#include "simd/cells-inl.h"
#include "simd/tile_solves-inl.h"

} // namespace gr::rjio::simd::HWY_NAMESPACE::tiled

namespace gr::rjio::simd::HWY_NAMESPACE
{
using tiled::combine;
using tiled::solve_tiles;
using tiled::sum_products;
using tiled::take_out;
using tiled::weigh_tiles;
} // namespace gr::rjio::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::rjio::simd
{

HWY_EXPORT(combine);
HWY_EXPORT(take_out);
HWY_EXPORT(sum_products);
HWY_EXPORT(solve_tiles);
HWY_EXPORT(weigh_tiles);

void combine(CellRows cells, const float* weights, float* output)
{
    HWY_DYNAMIC_DISPATCH(combine)(cells, weights, output);
}

void take_out(CellRows cells, const float* response, const float* signal, float* output)
{
    HWY_DYNAMIC_DISPATCH(take_out)(cells, response, signal, output);
}

void sum_products(CellRows cells, float* sums)
{
    HWY_DYNAMIC_DISPATCH(sum_products)(cells, sums);
}

void solve_tiles(const TileColumns& tiles, const std::complex<double>* doubt,
                 std::complex<double>* weights, double* freedom, double* cancelled)
{
    HWY_DYNAMIC_DISPATCH(solve_tiles)(tiles, doubt, weights, freedom, cancelled);
}

void weigh_tiles(const TileColumns& tiles, double repeats, double plausible,
                 const Verdicts& verdicts)
{
    HWY_DYNAMIC_DISPATCH(weigh_tiles)(tiles, repeats, plausible, verdicts);
}

} // namespace gr::rjio::simd
#endif
