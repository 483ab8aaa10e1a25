// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/api.h>
#include <gnuradio/rjio/array.h>
#include <gnuradio/rjio/options.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace gr::rjio
{

constexpr int max_beams = 32;
/// The most frequencies at which weights are ever given.
constexpr int max_bins = 4096;
/// The most samples in a "reference".
constexpr int longest_reference = 16384;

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

/// Weights at N even steps of frequency, in the order of a Fourier transform: entry k is for
/// k / N of the sample rate, less one sample rate in the second half.
using BinWeights = std::vector<Weights>;

/// Where the wanted signal is, from the centre frequency, in the unit of the sample rate.
struct Band {
    double low;
    double high;
};

/// Both count the snapshots since the beamformer was made.
struct PreambleFound {
    std::int64_t start;
    /// When it was found.
    std::int64_t found;
};

/// A method of the user's own: from the covariance, scaled to a mean element power of 1, and the
/// steering vector, to the weights. It is called on the thread that calls the beamformer.
using WeightsFunction = std::function<std::vector<std::complex<double>>(
    const Table& covariance, const std::vector<std::complex<double>>& steering)>;

/// Any algorithm, as a stream processor. Every method may be called from any thread, and those
/// that only read never wait for process(). A bad argument throws std::invalid_argument and
/// changes nothing; no sample value can throw.
///
/// Besides its own options, every algorithm takes "sample_rate", "band" (a column of two),
/// "latency" and "subbands".
class RJIO_API Beamformer
{
public:
    /// `looks` holds one azimuth per beam, in degrees. With none, `auto` has one beam, for the
    /// sender of the option "reference" or else the strongest signal. The option "geometry", if
    /// false, then says that the array gives only the number of antennas.
    Beamformer(const std::string& algorithm, const Array& array, const std::vector<double>& looks,
               const Options& options = {});
    /// The algorithm is then called "function". If the function throws, or gives weights of the
    /// wrong number or that are not finite, the last weights stay. The call that led to it still
    /// does all of its work, and then throws the first such error.
    Beamformer(WeightsFunction function, const Array& array, const std::vector<double>& looks,
               const Options& options = {});
    ~Beamformer();
    /// The copy carries on exactly as the original would.
    Beamformer(const Beamformer& other);
    Beamformer& operator=(const Beamformer&) = delete;

    /// Writes `count` samples to each beam's output. Learns from `training` if that is given.
    void process(Snapshots input, std::size_t count, Sample* const* outputs,
                 std::optional<Snapshots> training = std::nullopt);

    std::string algorithm() const;
    Array array() const;
    int elements() const;
    int beams() const;
    /// Output sample n + delay() belongs to snapshot n. It is at most the option "latency".
    int delay() const;
    /// How many frequencies bin_weights() gives: 1 with no delay. It never changes.
    int bins() const;

    /// The latest weights, at the middle of the band.
    Weights weights() const;
    /// `frequency` is from the centre, in the unit of the sample rate.
    Weights weights_at(double frequency) const;
    BinWeights bin_weights() const;
    /// Puts these weights in force at every frequency, and stops adapting.
    void set_weights(const Weights& weights);
    /// The same for weights that vary with frequency: at 1 frequency, or at up to bins().
    void set_bin_weights(const BinWeights& weights);

    std::vector<double> looks() const;
    /// Steers at once, even while frozen, keeping what has been learnt about the interference.
    void set_looks(const std::vector<double>& looks);

    /// The stated doubt either side of the look, in degrees; none if it follows the beamwidth.
    std::optional<double> sector() const;
    /// Keeps what has been learnt.
    void set_sector(std::optional<double> sector);

    /// None is everywhere.
    std::optional<Band> band() const;
    /// A new band is a new scene, so learning restarts. Frozen weights stay.
    void set_band(std::optional<Band> band);

    double sample_rate() const;
    /// The band keeps its edges, and must fit the new rate. A band that was given with no rate is
    /// in cycles a sample, and keeps its share of the rate instead.
    void set_sample_rate(double sample_rate);

    bool adapt() const;
    void set_adapt(bool adapt);

    /// Retunes an array given in metres. A step that barely moves the steering vectors keeps what
    /// was learnt. After a longer one learning restarts, though frozen weights stay.
    void set_frequency(double frequency);

    /// Forgets everything learnt and the event counts; keeps the settings. Like a new look, band,
    /// sector or frequency, it acts from the next snapshot: those in the delay keep their weights.
    void reset();

    Status status(int beam = 0) const;

    /// Episodes of faulty input so far, by kind.
    std::map<std::string, std::uint64_t> events() const;
    /// One line for each episode that began since the last call, for the caller to log.
    std::vector<std::string> take_log();
    /// Each place where the "reference" has been found since the last call, up to 4,096 of them.
    std::vector<PreambleFound> take_preambles();

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// Every name that Beamformer takes.
RJIO_API std::vector<std::string> algorithms();

} // namespace gr::rjio
