// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene/waveform.h"

namespace gr::rjio::kernel
{
namespace
{

using Reals = Eigen::Array<float, waveform_block, 1>;

// An OFDM symbol has the proportions of IEEE 802.11a.
constexpr int ofdm_size = 64;
constexpr int ofdm_carriers = 52;
constexpr int ofdm_prefix = 16;

// Like broadcast FM: audio a tenth as wide as the channel, which holds three deviations each way.
constexpr double audio_rate_per_width = 0.2;
constexpr double deviation_per_width = 1.0 / 6;

/// A root-raised-cosine pulse, tabulated finely enough for straight lines between its phases.
class Pulse
{
public:
    static constexpr int span = 32; // symbols

    explicit Pulse(double roll_off) : taps_(2 * span, phases + 1)
    {
        for (int phase = 0; phase <= phases; ++phase) {
            for (Index k = 0; k < span; ++k) {
                // The small offset steps round the formula's removable poles.
                const double t =
                    static_cast<double>(k + 1) - span / 2.0 - 1.0 * phase / phases + 1e-7;
                const double slope = 4 * roll_off * t;
                const double value = (std::sin(pi * t * (1 - roll_off)) +
                                      slope * std::cos(pi * t * (1 + roll_off))) /
                                     (pi * t * (1 - slope * slope));
                const double taper = 1 - std::pow(2 * t / span, 8);
                taps_.col(phase).segment<2>(2 * k).setConstant(static_cast<float>(value * taper));
            }
        }
    }

    /// The signal `fraction` of a symbol after symbols[span / 2 - 1].
    Single at(const Single* symbols, double fraction) const
    {
        const auto phase = static_cast<Index>(fraction * phases);
        const auto rest = static_cast<float>(fraction * phases - static_cast<double>(phase));
        const auto* parts = reinterpret_cast<const float*>(symbols);
        Eigen::Array4f sum = Eigen::Array4f::Zero();
        for (Index k = 0; k < taps_.rows(); k += 4) {
            const auto early = taps_.col(phase).segment<4>(k);
            sum += (early + rest * (taps_.col(phase + 1).segment<4>(k) - early)) *
                   Eigen::Array4f::Map(parts + k);
        }
        return {sum[0] + sum[2], sum[1] + sum[3]};
    }

private:
    static constexpr int phases = 64;
    Eigen::ArrayXXf taps_; // each twice, for a real and an imaginary part
};

void draw_qpsk(std::mt19937_64& random, WaveformBlock& samples)
{
    const float level = std::sqrt(0.5F);
    std::uint64_t bits = 0;
    for (int n = 0; n < waveform_block; ++n, bits >>= 2U) {
        bits = n % 32 == 0 ? random() : bits;
        samples[n] = {level * (static_cast<float>(bits & 1U) * 2 - 1),
                      level * (static_cast<float>(bits & 2U) - 1)};
    }
}

void append_ofdm_symbol(const Single* data, std::vector<Single>& samples)
{
    static const Eigen::MatrixXcf transform =
        Eigen::MatrixXcf::NullaryExpr(ofdm_prefix + ofdm_size, ofdm_carriers, [](Index n, Index k) {
            const Index carrier = k - ofdm_carriers / 2 + (k < ofdm_carriers / 2 ? 0 : 1);
            const auto cycles = static_cast<double>(carrier * (n - ofdm_prefix)) / ofdm_size;
            return Single(std::polar(1 / std::sqrt(ofdm_carriers), 2 * pi * cycles));
        });
    Eigen::Matrix<Single, ofdm_prefix + ofdm_size, 1> symbol;
    symbol.setZero();
    for (Index k = 0; k < ofdm_carriers; ++k) {
        symbol += data[k] * transform.col(k);
    }
    samples.insert(samples.end(), symbol.begin(), symbol.end());
}

void to_phasors(const Reals& radius, const Reals& angle, WaveformBlock& samples)
{
    const Reals real = radius * angle.cos();
    const Reals imaginary = radius * angle.sin();
    for (int n = 0; n < waveform_block; ++n) {
        samples[n] = {real[n], imaginary[n]};
    }
}

} // namespace

/// Box and Muller's method, on whole arrays so that Eigen vectorises it.
void draw_gaussian(std::mt19937_64& random, WaveformBlock& samples)
{
    Reals uniform;
    Reals angle;
    for (int n = 0; n < waveform_block; ++n) {
        const std::uint64_t bits = random();
        uniform[n] = static_cast<float>(static_cast<std::int32_t>(bits >> 33U));
        angle[n] = static_cast<float>(static_cast<std::int32_t>(bits & 0xFFFFFFU));
    }
    angle *= static_cast<float>(2 * pi) * 0x1p-24F;
    to_phasors((-((uniform + 1) * 0x1p-31F).log()).max(0).sqrt(), angle, samples);
}

Waveform::Waveform(Shape shape, std::mt19937_64 random, Time start)
    : shape_(std::move(shape)), random_(random),
      carrier_phase_(std::generate_canonical<double, 32>(random_)), time_(start), start_(start)
{
}

const WaveformBlock& Waveform::advance()
{
    if (shape_.kind == "tone" || shape_.kind == "input") {
        samples_.fill(1);
    } else if (shape_.kind == "fm" || shape_.kind == "sweep") {
        modulate_frequency();
    } else if (shape_.width < 1 || shape_.kind == "ofdm") {
        shape_pulses();
    } else {
        draw_symbols(samples_);
    }
    key_and_tune();
    time_ += waveform_block;
    return samples_;
}

void Waveform::draw_symbols(WaveformBlock& symbols)
{
    (shape_.kind == "qpsk" || shape_.kind == "ofdm" ? draw_qpsk : draw_gaussian)(random_, symbols);
}

const Single* Waveform::symbols_from(Time first, int count)
{
    while (first + count > first_symbol_ + static_cast<Time>(symbols_.size())) {
        const Time spent = std::min(first - first_symbol_, static_cast<Time>(symbols_.size()));
        symbols_.erase(symbols_.begin(), symbols_.begin() + spent);
        first_symbol_ += spent;
        WaveformBlock drawn;
        draw_symbols(drawn);
        if (shape_.kind == "ofdm") {
            append_ofdm_symbol(drawn.data(), symbols_);
        } else {
            symbols_.insert(symbols_.end(), drawn.begin(), drawn.end());
        }
    }
    return symbols_.data() + (first - first_symbol_);
}

void Waveform::shape_pulses()
{
    static const Pulse link(0.25);
    static const Pulse steep(0.1);
    const Pulse& pulse = shape_.kind == "qpsk" ? link : steep;
    const double rate =
        shape_.width * (shape_.kind == "ofdm" ? ofdm_size / (ofdm_carriers + 1.0) : 1);
    for (int n = 0; n < waveform_block; ++n) {
        const double place = static_cast<double>(time_ - start_ + n) * rate;
        const auto whole = static_cast<Time>(place);
        samples_[n] =
            pulse.at(symbols_from(whole, Pulse::span), place - static_cast<double>(whole));
    }
}

void Waveform::modulate_frequency()
{
    const bool sweeps = shape_.kind == "sweep";
    Reals angle;
    for (int n = 0; n < waveform_block; ++n) {
        double frequency = 0; // in widths
        if (sweeps) {
            const auto step = static_cast<double>((time_ + n) % shape_.sweep_period);
            frequency = (step + 0.5) / static_cast<double>(shape_.sweep_period) - 0.5;
        } else {
            // A quadratic B-spline through noise, whose real part then has a variance of 11/40.
            const double place =
                static_cast<double>(time_ - start_ + n) * shape_.width * audio_rate_per_width;
            const auto whole = static_cast<Time>(place);
            const double t = place - static_cast<double>(whole);
            const Single* knots = symbols_from(whole, 3);
            const double audio = (1 - t) * (1 - t) / 2 * knots[0].real() +
                                 (0.5 + t * (1 - t)) * knots[1].real() +
                                 t * t / 2 * knots[2].real();
            frequency = audio * (deviation_per_width / std::sqrt(11.0 / 40));
        }
        modulation_phase_ += frequency * shape_.width;
        angle[n] = static_cast<float>(2 * pi * modulation_phase_);
    }
    modulation_phase_ = std::remainder(modulation_phase_, 1);
    to_phasors(Reals::Ones(), angle, samples_);
}

void Waveform::key_and_tune()
{
    const bool tuned = shape_.kind == "tone" || shape_.centre != 0 || shape_.dwell > 0;
    for (Time first = 0, end = 0; first < waveform_block; first = end) {
        end = std::min<Time>(waveform_block, shape_.next_change(time_ + first) - time_);
        const double frequency = shape_.centre_at(time_ + first);
        if (!shape_.preamble.empty() && shape_.on(time_ + first)) {
            const Time start = shape_.pulse_start((time_ + first) / shape_.pulse_period) - time_;
            const auto length = static_cast<Time>(shape_.preamble.size());
            for (Time n = first; n < std::min(end, start + length); ++n) {
                samples_[n] = Single(shape_.preamble[n - start]);
            }
        }
        if (!shape_.on(time_ + first)) {
            std::fill(samples_.begin() + first, samples_.begin() + end, Single());
        } else if (tuned) {
            const Complex turn = std::polar(1.0, 2 * pi * frequency);
            Complex phasor = std::polar(1.0, 2 * pi * carrier_phase_);
            for (Time n = first; n < end; ++n, phasor *= turn) {
                samples_[n] *= Single(phasor);
            }
        }
        carrier_phase_ =
            std::fmod(carrier_phase_ + static_cast<double>(end - first) * frequency, 1);
    }
}

} // namespace gr::rjio::kernel
