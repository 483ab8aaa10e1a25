// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/function.h"
#include "core/text.h"
#include "stream/pipeline.h"

#include <gnuradio/rjio/beamformer.h>

#include <mutex>

namespace gr::rjio
{

using kernel::Matrix;
using kernel::Pipeline;
using kernel::Plan;
using kernel::refuse;
using kernel::Response;

static_assert(2 * max_elements <= simd::widest_row);

namespace
{

/// Snapshots after which process() shows its progress to the threads that read.
constexpr std::size_t publishing_interval = 1 << 16;
/// A retune that turns no element's phase by more than this, in radians, keeps what was learnt.
constexpr double slight_turn = 0.05;

Weights to_weights(const Matrix& matrix)
{
    Weights result;
    for (const auto& column : matrix.colwise()) {
        result.emplace_back(column.begin(), column.end());
    }
    return result;
}

Matrix to_matrix(const Weights& weights, int elements, int beams)
{
    if (static_cast<int>(weights.size()) != beams) {
        refuse("weights must be given for ", beams, " beams, not ", weights.size());
    }
    Matrix matrix(elements, beams);
    for (int beam = 0; beam < beams; ++beam) {
        if (static_cast<int>(weights[beam].size()) != elements) {
            refuse("weights must have one value for each of ", elements, " elements, not ",
                   weights[beam].size());
        }
        std::copy(weights[beam].begin(), weights[beam].end(), &matrix(0, beam));
    }
    if (!(matrix.norm() <= kernel::largest_weight)) {
        refuse("weights must be finite, with a norm of at most ", kernel::largest_weight);
    }
    return matrix;
}

std::optional<OptionValue> to_option(const std::optional<Band>& band)
{
    return band ? std::optional<OptionValue>(Table{{band->low}, {band->high}}) : std::nullopt;
}

double greatest_turn(const Array& before, const Array& after)
{
    double greatest = 0;
    for (int m = 0; m < before.elements(); ++m) {
        const auto from_first = [m](const Array& array) {
            return Eigen::Vector3d(Eigen::Vector3d(array.positions()[m].data()) -
                                   Eigen::Vector3d(array.positions()[0].data()));
        };
        greatest = std::max(greatest, (from_first(after) - from_first(before)).norm());
    }
    return 2 * kernel::pi * greatest;
}

} // namespace

std::vector<std::string> algorithms()
{
    return kernel::algorithm_names();
}

/// The pipeline behind a lock, and a published copy of its results for whoever finds it taken.
struct Beamformer::State {
    explicit State(Pipeline pipeline) : pipeline(std::move(pipeline)) { publish(); }

    void publish()
    {
        const std::lock_guard lock(reading);
        plan = pipeline.plan();
        adapt = pipeline.adapt();
        weights = pipeline.weights();
        events = pipeline.log().counts();
        status.resize(plan->beams());
        for (std::size_t beam = 0; beam < status.size(); ++beam) {
            status[beam] = pipeline.status(static_cast<int>(beam));
        }
        unpublished = 0;
    }

    template <typename Change>
    void change(Change&& make)
    {
        const std::lock_guard lock(working);
        const simd::FlushDenormals flush;
        const std::shared_ptr<const Plan> before = pipeline.plan();
        make(*before);
        publish();
        pipeline.log().throw_held();
    }

    /// Gives `fresh()` if the pipeline is idle, and else what was last published.
    template <typename Fresh, typename Result>
    Result read(Fresh&& fresh, const Result& published)
    {
        const std::lock_guard lock(reading);
        const std::unique_lock idle(working, std::try_to_lock);
        return idle ? fresh() : published;
    }

    std::shared_ptr<const Plan> settings()
    {
        const std::lock_guard lock(reading);
        return plan;
    }

    Response response()
    {
        const int taps = settings()->tuning.bins;
        return read([this] { return pipeline.weights(); }, weights).response(taps);
    }

    std::mutex working;
    Pipeline pipeline;
    std::size_t unpublished = 0;

    std::mutex reading;
    std::shared_ptr<const Plan> plan;
    bool adapt = true;
    kernel::Setting weights;
    std::vector<Status> status;
    std::map<std::string, std::uint64_t> events;
};

Beamformer::Beamformer(const std::string& algorithm, const Array& array,
                       const std::vector<double>& looks, const Options& options)
    : state_(std::make_unique<State>(
          Pipeline({kernel::find_algorithm(algorithm), array, looks, options})))
{
}

Beamformer::Beamformer(WeightsFunction function, const Array& array,
                       const std::vector<double>& looks, const Options& options)
    : state_(std::make_unique<State>(
          Pipeline({kernel::register_function(std::move(function)), array, looks, options})))
{
}

Beamformer::Beamformer(const Beamformer& other)
{
    const std::lock_guard lock(other.state_->working);
    state_ = std::make_unique<State>(other.state_->pipeline);
}

Beamformer::~Beamformer() = default;

void Beamformer::process(Snapshots input, std::size_t count, Sample* const* outputs,
                         std::optional<Snapshots> training)
{
    State& state = *state_;
    const std::lock_guard lock(state.working);
    const simd::FlushDenormals flush;
    for (std::size_t done = 0; done < count;) {
        const std::size_t length = state.pipeline.step(input, training, done, count, outputs);
        done += length;
        state.unpublished += length;
        if (state.unpublished >= publishing_interval) {
            state.publish();
        }
    }
    state.pipeline.log().throw_held();
}

std::string Beamformer::algorithm() const
{
    return state_->settings()->method.name;
}

Array Beamformer::array() const
{
    return state_->settings()->array;
}

int Beamformer::elements() const
{
    return state_->settings()->array.elements();
}

int Beamformer::beams() const
{
    return state_->settings()->beams();
}

int Beamformer::delay() const
{
    return state_->settings()->tuning.delay;
}

int Beamformer::bins() const
{
    return state_->settings()->tuning.bins;
}

Weights Beamformer::weights() const
{
    return to_weights(state_->response().at(state_->settings()->tuning.centre()));
}

Weights Beamformer::weights_at(double frequency) const
{
    if (!std::isfinite(frequency)) {
        refuse("frequency must be a finite number, not ", frequency);
    }
    return to_weights(state_->response().at(frequency / sample_rate()));
}

BinWeights Beamformer::bin_weights() const
{
    const Response response = state_->response();
    BinWeights result(bins());
    const bool on_grid = response.bins().size() == result.size();
    for (int k = 0; k < static_cast<int>(result.size()); ++k) {
        result[k] = to_weights(on_grid ? response.bins()[k]
                                       : response.at(kernel::bin_frequency(k, bins())));
    }
    return result;
}

void Beamformer::set_weights(const Weights& weights)
{
    set_bin_weights({weights});
}

void Beamformer::set_bin_weights(const BinWeights& weights)
{
    if (weights.empty() || static_cast<int>(weights.size()) > bins()) {
        refuse("weights are given at ", weights.size(), " frequencies, but a delay of ", delay(),
               " has room for 1 to ", bins(), "; use the latency that they were learnt with");
    }
    std::vector<Matrix> matrices;
    for (const Weights& bin : weights) {
        matrices.push_back(to_matrix(bin, elements(), beams()));
    }
    state_->change([&](const Plan& /*plan*/) { state_->pipeline.impose(matrices); });
}

std::vector<double> Beamformer::looks() const
{
    return state_->settings()->looks;
}

void Beamformer::set_looks(const std::vector<double>& looks)
{
    state_->change([&](const Plan& plan) {
        if (plan.looks.empty() && !looks.empty()) {
            refuse("this beamformer was made with no look, and cannot be given one");
        }
        if (looks.size() != plan.looks.size()) {
            refuse("look must hold as many azimuths as there are beams (", plan.looks.size(),
                   "), not ", looks.size());
        }
        if (looks != plan.looks) {
            state_->pipeline.steer({plan.method, plan.array, looks, plan.options}, true);
        }
    });
}

std::optional<double> Beamformer::sector() const
{
    const auto plan = state_->settings();
    const kernel::Aim aim = plan->aim(plan->all_channels(), 0);
    return aim.sector_stated ? std::optional(aim.sector) : std::nullopt;
}

void Beamformer::set_sector(std::optional<double> sector)
{
    if (sector != this->sector()) {
        state_->change(
            [&](const Plan& plan) { state_->pipeline.steer(plan.with("sector", sector), false); });
    }
}

std::optional<Band> Beamformer::band() const
{
    return state_->settings()->tuning.band;
}

void Beamformer::set_band(std::optional<Band> band)
{
    state_->change([&](const Plan& plan) {
        if (to_option(band) != to_option(plan.tuning.band)) {
            state_->pipeline.replan(plan.with("band", to_option(band)));
        }
    });
}

double Beamformer::sample_rate() const
{
    return state_->settings()->tuning.sample_rate;
}

void Beamformer::set_sample_rate(double sample_rate)
{
    state_->change([&](const Plan& plan) {
        // A receiver reports the rate that it reached, which may be a hair off the one asked for.
        if (std::abs(sample_rate - plan.tuning.sample_rate) <= 1e-6 * plan.tuning.sample_rate) {
            return;
        }
        std::optional<Band> band = plan.tuning.band;
        const bool first_rate = plan.options.count("sample_rate") == 0;
        if (band && first_rate) {
            band = Band{band->low * sample_rate, band->high * sample_rate};
        }
        const Plan changed = plan.with("band", std::nullopt)
                                 .with("sample_rate", sample_rate)
                                 .with("band", to_option(band));
        // Only an array in metres is steered by the rate, and only away from the centre frequency.
        if (band && !first_rate) {
            state_->pipeline.replan(changed);
        } else if (plan.array.frequency() && (band || plan.tuning.delay > 0)) {
            state_->pipeline.steer(changed, false);
        } else {
            state_->pipeline.relabel(changed);
        }
    });
}

bool Beamformer::adapt() const
{
    const std::lock_guard lock(state_->reading);
    return state_->adapt;
}

void Beamformer::set_adapt(bool adapt)
{
    state_->change([&](const Plan& /*plan*/) { state_->pipeline.set_adapt(adapt); });
}

void Beamformer::set_frequency(double frequency)
{
    state_->change([&](const Plan& plan) {
        // A tuner reports the frequency that it reached, which may be a hair off the one asked for.
        const auto current = plan.array.frequency();
        if (current && std::abs(frequency - *current) <= 1e-6 * *current) {
            return;
        }
        const Plan retuned(plan.method, plan.array.at_frequency(frequency), plan.looks,
                           plan.options);
        if (greatest_turn(plan.array, retuned.array) < slight_turn) {
            state_->pipeline.steer(retuned, false);
        } else {
            state_->pipeline.replan(retuned);
        }
    });
}

void Beamformer::reset()
{
    state_->change([&](const Plan& /*plan*/) { state_->pipeline.reset(); });
}

Status Beamformer::status(int beam) const
{
    if (beam < 0 || beam >= beams()) {
        refuse("beam must be from 0 to ", beams() - 1, ", not ", beam);
    }
    return state_->read([&] { return state_->pipeline.status(beam); }, state_->status[beam]);
}

std::map<std::string, std::uint64_t> Beamformer::events() const
{
    return state_->read([&] { return state_->pipeline.log().counts(); }, state_->events);
}

std::vector<PreambleFound> Beamformer::take_preambles()
{
    const std::lock_guard lock(state_->working);
    return state_->pipeline.take_preambles();
}

std::vector<std::string> Beamformer::take_log()
{
    return state_->read([&] { return state_->pipeline.log().take_lines(); },
                        std::vector<std::string>{});
}

} // namespace gr::rjio
