// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <complex>

#include <cstdint>
#include <random>
#include <string>

namespace gr::rjio::kernel
{

/// An endless signal of power 1, made a block at a time so that the cutting changes no bit.
class Waveform
{
public:
    static constexpr int block = 256;
    using Block = std::array<std::complex<float>, block>;

    /// `kind` is "gaussian", "qpsk" or "tone"; a tone's frequency is in cycles per sample.
    Waveform(std::string kind, double frequency, std::mt19937_64 random);

    void advance();
    Block& samples() { return samples_; }

private:
    void draw_gaussian();

    std::string kind_;
    double frequency_;
    std::mt19937_64 random_;
    double phase_; // cycles
    Block samples_{};
};

} // namespace gr::rjio::kernel
