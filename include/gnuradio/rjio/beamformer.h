// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/api.h>
#include <gnuradio/rjio/array.h>
#include <gnuradio/rjio/options.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace gr::rjio
{

constexpr int max_beams = 32;

using Sample = std::complex<float>;

/// A run of snapshots in either layout. Exactly one pointer is set.
struct Snapshots {
    /// One snapshot after another, as in a NumPy array or a vector stream.
    const Sample* interleaved = nullptr;
    /// One pointer per element, as in M streams.
    const Sample* const* channels = nullptr;
};

/// What an algorithm knows about one beam, by name: "rank", "loading", "sinr_db" and so on.
using StatusValue = std::variant<bool, int, double, std::string, std::vector<double>>;
using Status = std::map<std::string, StatusValue>;

/// One vector of weights per beam; the output is y = w^H x.
using Weights = std::vector<std::vector<std::complex<double>>>;

/// Any algorithm, as a stream processor. Every method may be called from any thread.
/// A bad argument throws std::invalid_argument and changes nothing; no sample value can throw.
class RJIO_API Beamformer
{
public:
    /// `looks` holds one azimuth per beam, in degrees.
    Beamformer(const std::string& algorithm, const Array& array, const std::vector<double>& looks,
               const Options& options = {});
    ~Beamformer();
    Beamformer(const Beamformer&) = delete;
    Beamformer& operator=(const Beamformer&) = delete;

    /// Writes `count` samples to each beam's output. Learns from `training` if that is given.
    void process(Snapshots input, std::size_t count, Sample* const* outputs,
                 std::optional<Snapshots> training = std::nullopt);

    std::string algorithm() const;
    Array array() const;
    int elements() const;
    int beams() const;

    Weights weights() const;
    /// Puts these weights in force and stops adapting.
    void set_weights(const Weights& weights);

    std::vector<double> looks() const;
    /// Steers at once, even while frozen, keeping what has been learnt about the interference.
    void set_looks(const std::vector<double>& looks);

    bool adapt() const;
    void set_adapt(bool adapt);

    /// Retunes an array given in metres. A new frequency is a new scene, so learning restarts,
    /// unless the weights are frozen. The frequency already in force changes nothing.
    void set_frequency(double frequency);

    /// Forgets everything learnt and the event counts; keeps the look, frequency and `adapt`.
    void reset();

    Status status(int beam = 0) const;

    /// Episodes of faulty input so far, by kind.
    std::map<std::string, std::uint64_t> events() const;
    /// One line for each episode that began since the last call, for the caller to log.
    std::vector<std::string> take_log();

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// Every name that Beamformer takes.
RJIO_API std::vector<std::string> algorithms();

} // namespace gr::rjio
