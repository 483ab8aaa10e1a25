// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/tuning.h"

#include "core/fourier.h"
#include "core/text.h"

namespace gr::rjio::kernel
{
namespace
{

constexpr int most_latency = 1 << 24;
/// A filter is applied to blocks of three times its length, so it needs four times its taps.
constexpr int delay_per_tap = 4;
/// Bound the memory on large arrays, as taps times elements, and subbands times elements squared.
constexpr int most_taps = 1 << 17;
constexpr int most_covariance_entries = 1 << 22;

std::optional<Band> read_band(OptionReader& options, double rate)
{
    const auto edges = options.table("band");
    if (!edges) {
        return std::nullopt;
    }
    if (edges->size() != 2 || !edges->imag().isZero(0)) {
        refuse("band must be two real numbers, (low, high)");
    }
    const Band band{(*edges)(0).real(), (*edges)(1).real()};
    if (!(band.low < band.high)) {
        refuse("band must go from low to high, not from ", band.low, " to ", band.high);
    }
    constexpr double rounding = 1 + 1e-9;
    if (std::max(-band.low, band.high) > rounding * rate / 2) {
        refuse("band (", band.low, ", ", band.high, ") must lie within half the sample rate, ",
               rate / 2, ", either side of 0: it counts from the centre frequency",
               options.given("sample_rate") ? ""
                                            : ", in cycles a sample unless sample_rate is given");
    }
    return band;
}

} // namespace

Tuning::Tuning(OptionReader& options)
    : sample_rate(options.number("sample_rate", 1, 1e-9, 1e15)),
      band(read_band(options, sample_rate))
{
    const int elements = options.elements();
    const int longest =
        std::min(max_bins, power_of_two_from(static_cast<double>(most_taps) / elements + 1) / 2);
    subbands =
        options.integer_or_auto("subbands", std::nullopt, 1,
                                std::min(longest, most_covariance_entries / (elements * elements)));
    const int count = subbands.value_or(1);
    const int least = count > 1 ? delay_per_tap * power_of_two_from(count) : 0;
    // Four taps to a subband let the weights pass smoothly from one to the next.
    const int latency = options.integer("latency", 4 * least, 0, most_latency);
    if (latency < least) {
        refuse("subbands=", count, " needs a latency of at least ", least, ", not ", latency);
    }
    delay = std::min(latency, delay_per_tap * max_bins);
    bins = std::clamp(power_of_two_from(delay + 1) / 2 / delay_per_tap, 1, longest);
}

} // namespace gr::rjio::kernel
