// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene/waveform.h"

#include "core/linalg.h"

namespace gr::rjio::kernel
{

Waveform::Waveform(std::string kind, double frequency, std::mt19937_64 random)
    : kind_(std::move(kind)), frequency_(frequency), random_(random),
      phase_(std::generate_canonical<double, 32>(random_))
{
}

void Waveform::advance()
{
    if (kind_ == "gaussian") {
        draw_gaussian();
    } else if (kind_ == "qpsk") {
        const float level = std::sqrt(0.5F);
        std::uint64_t bits = 0;
        for (int n = 0; n < block; ++n, bits >>= 2U) {
            bits = n % 32 == 0 ? random_() : bits;
            samples_[n] = {level * (static_cast<float>(bits & 1U) * 2 - 1),
                           level * (static_cast<float>(bits & 2U) - 1)};
        }
    } else {
        const Complex turn = std::polar(1.0, 2 * pi * frequency_);
        Complex phasor = std::polar(1.0, 2 * pi * phase_);
        for (int n = 0; n < block; ++n, phasor *= turn) {
            samples_[n] = phasor;
        }
        phase_ = std::fmod(phase_ + block * frequency_, 1);
    }
}

/// Box and Muller's method, on whole arrays so that Eigen vectorises it.
void Waveform::draw_gaussian()
{
    using Reals = Eigen::Array<float, block, 1>;
    Reals uniform;
    Reals angle;
    for (int n = 0; n < block; ++n) {
        const std::uint64_t bits = random_();
        uniform[n] = static_cast<float>(static_cast<std::int32_t>(bits >> 33U));
        angle[n] = static_cast<float>(static_cast<std::int32_t>(bits & 0xFFFFFFU));
    }
    angle *= static_cast<float>(2 * pi) * 0x1p-24F;
    const Reals radius = (-((uniform + 1) * 0x1p-31F).log()).max(0).sqrt();
    const Reals real = radius * angle.cos();
    const Reals imaginary = radius * angle.sin();
    for (int n = 0; n < block; ++n) {
        samples_[n] = {real[n], imaginary[n]};
    }
}

} // namespace gr::rjio::kernel
