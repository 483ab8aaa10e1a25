// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/beamformer.h>

namespace gr::rjio
{

/// What a scene really holds, from one snapshot until the next change. If the wanted signal has a
/// width, this is its band alone: responses at its centre, and the powers that fall inside.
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

/// A seeded scene: a wanted signal of power 1, interferers, noise and mismatch. docs/simulator.md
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
    /// The same, and writes the waveform of interferer k to waveforms[k][n], at power 1.
    void generate(std::size_t count, Sample* const* channels, std::ptrdiff_t stride,
                  const Sample* input, Sample* reference, Sample* const* waveforms);

    /// The number of snapshots made so far.
    std::uint64_t position() const;
    Truth truth(std::uint64_t offset) const;
    /// The channels' response to the wanted signal and to each interferer, on the air or not, at a
    /// frequency from the centre, in the unit of `sample_rate`. Each is scaled by its amplitude.
    std::vector<Truth::Response> responses(std::uint64_t offset, double frequency) const;
    /// Of the wanted signal and each interferer, in degrees.
    std::vector<double> azimuths(std::uint64_t offset) const;
    /// The first snapshot after `offset` with a new truth, or the largest. A scene that changes
    /// smoothly has one every 1024 snapshots.
    std::uint64_t next_change(std::uint64_t offset) const;
    /// For a beamformer's `look_gains`; ones unless the scattering is on the presumed vector.
    Truth::Response look_gains() const;

    void set_azimuth(double azimuth);
    void set_snr_db(double snr_db);
    /// Rows of azimuth, power in dB, first snapshot and end (negative for none).
    void set_interferers(const Table& interferers);
    /// The interferers, each with options of its own: {{"azimuth", 40}, {"width", 0.1}}.
    void set_emitters(const std::vector<Options>& interferers);
    /// Changes these options of the wanted signal, and keeps its others.
    void set_signal(const Options& options);

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace gr::rjio
