// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene/shape.h"

#include "core/text.h"

namespace gr::rjio::kernel
{
namespace
{

constexpr double longest = 1e15; // snapshots; a double still counts them exactly

/// Two real numbers, of which the first counts snapshots.
std::optional<std::pair<Time, double>> read_pair(OptionReader& options, const std::string& name,
                                                 const char* form)
{
    const auto table = options.table(name);
    if (!table) {
        return std::nullopt;
    }
    if (table->size() != 2 || !table->imag().isZero() || (*table)(0).real() < 1 ||
        (*table)(1).real() < 0 || table->real().maxCoeff() > longest) {
        refuse(name, " must be ", form);
    }
    return std::pair(static_cast<Time>((*table)(0).real()), (*table)(1).real());
}

} // namespace

Shape::Shape(OptionReader& options, const std::vector<std::string>& kinds, double sample_rate,
             double tone_frequency, std::uint64_t seed)
    : kind(options.choice("waveform", kinds)),
      centre(options.number("centre", 0, -sample_rate / 2, sample_rate / 2) / sample_rate),
      width(options.number("width", 0, 0, sample_rate) / sample_rate),
      sweep_period(static_cast<Time>(options.number("sweep_period", 4096, 2, longest))),
      jitter(options.number("jitter", 1, 0, 1)), seed_(seed)
{
    if (kind == "tone" && !options.given("centre")) {
        centre = tone_frequency;
    }
    width = width > 0 ? width : 1;

    const char* pulse_form = "(length, period) in snapshots, with 1 <= length <= period";
    if (const auto pulses = read_pair(options, "pulses", pulse_form)) {
        pulse_length = pulses->first;
        pulse_period = static_cast<Time>(pulses->second);
        if (pulse_period < pulse_length) {
            refuse("pulses must be ", pulse_form);
        }
    }
    const char* hop_form = "(dwell in snapshots, span), with the span inside the sample rate";
    if (const auto hops = read_pair(options, "hops", hop_form)) {
        dwell = hops->first;
        hop_span = hops->second / sample_rate;
        if (hop_span > 1) {
            refuse("hops must be ", hop_form);
        }
    }
    read_preamble(options);
}

void Shape::read_preamble(OptionReader& options)
{
    const auto given = options.table("preamble");
    if (!given || given->size() == 0) {
        return;
    }
    const double length = given->stableNorm();
    if (given->cols() != 1 || !(length > 0)) {
        refuse("preamble must be a list of samples that are not all zero");
    }
    if (kind == "input") {
        refuse("preamble cannot be added to the waveform 'input': put it in the input");
    }
    if (given->size() > pulse_length) {
        refuse("preamble needs pulses at least as long as its ", given->size(), " samples");
    }
    const double scale = std::sqrt(static_cast<double>(given->size())) / length;
    for (Index n = 0; n < given->size(); ++n) {
        preamble.push_back(
            (*given)(n)*std::polar(scale, -2 * pi * centre * static_cast<double>(n)));
    }
}

/// The output function of Steele, Lea and Flood's SplitMix64.
double Shape::draw(std::uint64_t index) const
{
    std::uint64_t bits = seed_ + index * 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
    return static_cast<double>((bits ^ (bits >> 31U)) >> 11U) * 0x1p-53;
}

Time Shape::pulse_start(Time period) const
{
    const double room = jitter * static_cast<double>(pulse_period - pulse_length);
    return period * pulse_period + static_cast<Time>(room * draw(2 * period));
}

bool Shape::on(Time time) const
{
    if (pulse_period == 0) {
        return true;
    }
    const Time start = pulse_start(time / pulse_period);
    return start <= time && time < start + pulse_length;
}

double Shape::centre_at(Time time) const
{
    return dwell == 0 ? centre : centre + hop_span * (draw(2 * (time / dwell) + 1) - 0.5);
}

Time Shape::next_change(Time time) const
{
    Time next = dwell == 0 ? never : (time / dwell + 1) * dwell;
    if (pulse_period > 0) {
        const Time start = pulse_start(time / pulse_period);
        for (const Time edge :
             {start, start + pulse_length, pulse_start(time / pulse_period + 1)}) {
            next = edge > time ? std::min(next, edge) : next;
        }
    }
    return next;
}

double Shape::share_in(const Shape& other, Time time) const
{
    if (other.width == 1) {
        return 1;
    }
    const double apart = std::abs(std::remainder(centre_at(time) - other.centre_at(time), 1));
    if (kind == "tone") {
        return apart <= other.width / 2 ? 1 : 0;
    }
    const auto overlap = [&](double distance) {
        return std::clamp((width + other.width) / 2 - distance, 0.0, std::min(width, other.width));
    };
    return (overlap(apart) + overlap(1 - apart)) / width; // the band's two ends meet
}

} // namespace gr::rjio::kernel
