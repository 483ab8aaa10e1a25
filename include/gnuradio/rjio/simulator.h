// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/beamformer.h>

namespace gr::rjio
{

/// What a scene really holds, from one snapshot until the next change.
struct RJIO_API Truth {
    using Response = std::vector<std::complex<double>>;

    /// Of these weights, in dB.
    double sinr_db(const Response& weights) const;
    /// The weights of greatest SINR.
    Response optimum_weights() const;
    double optimum_db() const { return sinr_db(optimum_weights()); }

    std::uint64_t offset = 0;
    /// Each source's response, scaled by its amplitude.
    Response wanted;
    std::vector<Response> interferers;
    double noise_power = 1;
};

/// A seeded scene: a wanted signal of power 1, interferers, noise and mismatch. docs/blocks.md
/// lists the options. A bad one throws std::invalid_argument. It is not thread-safe.
class RJIO_API Simulator
{
public:
    Simulator(const Array& array, double azimuth, const Options& options = {});
    ~Simulator();
    Simulator(const Simulator&) = delete;
    Simulator& operator=(const Simulator&) = delete;

    int elements() const;
    /// True if generate() must be given the wanted waveform.
    bool takes_input() const;

    /// Writes element m of snapshot n to channels[m][n * stride], and the wanted waveform to
    /// `reference` unless that is null.
    void generate(std::size_t count, Sample* const* channels, std::ptrdiff_t stride,
                  const Sample* input, Sample* reference);

    /// The number of snapshots made so far.
    std::uint64_t position() const;
    Truth truth(std::uint64_t offset) const;
    /// The first snapshot after `offset` at which an interferer enters or leaves, or the largest.
    std::uint64_t next_change(std::uint64_t offset) const;
    /// For a beamformer's `look_gains`; ones unless the scattering is on the presumed vector.
    Truth::Response look_gains() const;

    void set_azimuth(double azimuth);
    void set_snr_db(double snr_db);
    /// Rows of azimuth, power in dB, first snapshot and end (negative for none).
    void set_interferers(const Table& interferers);

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace gr::rjio
