// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/text.h"
#include "scene/emitter.h"
#include "scene/receivers.h"

#include <gnuradio/rjio/simulator.h>

namespace gr::rjio
{

using kernel::Emitter;
using kernel::Index;
using kernel::never;
using kernel::OptionReader;
using kernel::refuse;
using kernel::Time;
using kernel::Vector;

namespace
{

constexpr std::size_t most_interferers = 256;
constexpr double greatest_db = 200;
constexpr double last_snapshot = 1e18;
constexpr Time truth_interval = 1024; // for a scene that changes smoothly

enum class Stream : std::uint32_t { mismatch, wanted, noise, interferer, level, paths, receivers };

Truth::Response to_response(const Vector& vector)
{
    return {vector.begin(), vector.end()};
}

Time to_time(std::uint64_t offset)
{
    return static_cast<Time>(std::min<std::uint64_t>(offset, never / 2));
}

double read_noise_power(OptionReader& options)
{
    return std::pow(10, -options.number("snr_db", 10, -greatest_db, greatest_db) / 10);
}

std::vector<Options> read_rows(OptionReader& options)
{
    const std::array names{"azimuth", "power_db", "start", "stop"};
    const kernel::Matrix table = options.table("interferers").value_or(kernel::Matrix(0, 1));
    if (table.cols() > Index{names.size()} || !table.imag().isZero()) {
        refuse("interferers must be real rows of (azimuth, power in dB, first snapshot, end)");
    }
    std::vector<Options> rows(table.rows());
    for (Index k = 0; k < table.rows(); ++k) {
        for (Index column = 0; column < table.cols(); ++column) {
            rows[k][names[column]] = table(k, column).real();
        }
    }
    return rows;
}

} // namespace

struct Simulator::State {
    State(const Array& array, double look, const Options& given, OptionReader options)
        : elements(array.elements()),
          seed(static_cast<std::uint32_t>(options.number("seed", 0, 0, 4294967295.0))),
          sample_rate(options.number("sample_rate", 1, 1e-9, kernel::any_finite)),
          receivers(elements, sample_rate, options, random(Stream::receivers)),
          surroundings{{array, options, random(Stream::mismatch)},
                       sample_rate,
                       options.given("sample_rate")
                           ? sample_rate / array.frequency().value_or(kernel::infinity)
                           : 0,
                       receivers.delay(),
                       options.flag("indoors", false)},
          interferer_kind(options.choice("interferer_waveform", kinds)),
          tone_frequency(options.number("tone_frequency", 0.01, -0.5, 0.5)),
          power_spread_db(options.number("power_spread_db", 0, 0, 20)),
          noise_power(read_noise_power(options)), azimuth(look), noises(elements),
          piece(kernel::knot_spacing, elements)
    {
        for (int m = 0; m < elements; ++m) {
            auto& generator = noise_generators.emplace_back(random(Stream::noise, m));
            generator.discard(1); // as a waveform does, for its phase
        }
        emitters.push_back(read_wanted(look, options));
        emitters[0].begin(0, random(Stream::wanted), nullptr);
        place(read_rows(options));
        options.refuse_unknown("the scene");
        scene_options = given;
    }

    /// Each part of the scene has its own generator, so changing one leaves the others as they are.
    std::mt19937_64 random(Stream stream, std::size_t index = 0) const
    {
        std::seed_seq sequence{seed, static_cast<std::uint32_t>(stream),
                               static_cast<std::uint32_t>(index)};
        return std::mt19937_64(sequence);
    }

    Emitter read_wanted(double look, OptionReader& options) const
    {
        std::vector<std::string> allowed = kinds;
        allowed.emplace_back("input");
        auto paths = random(Stream::paths);
        const kernel::Shape shape(options, allowed, sample_rate, tone_frequency, paths());
        return {surroundings, {look, 1, 0, never, true}, shape, options, paths};
    }

    void change_wanted(double look, Options changed)
    {
        OptionReader options(changed, elements, {});
        read_wanted(look, options);
        options.refuse_unknown("the wanted signal");

        changed.insert(scene_options.begin(), scene_options.end());
        OptionReader all(changed, elements, {});
        Emitter wanted = read_wanted(look, all);
        if ((wanted.shape().kind == "input") != (emitters[0].shape().kind == "input")) {
            refuse("waveform cannot change to or from 'input' once the scene is made");
        }
        wanted.begin(position, random(Stream::wanted), emitters.data());
        emitters[0] = std::move(wanted);
        scene_options = std::move(changed);
        azimuth = look;
    }

    Emitter read_interferer(std::size_t k, const Options& given) const
    {
        OptionReader options(given, elements, {});
        const double bearing =
            options.number("azimuth", 0, -kernel::any_finite, kernel::any_finite);
        auto spread = random(Stream::level, k);
        const double level = options.number("power_db", 0, -greatest_db, greatest_db) +
                             power_spread_db * std::normal_distribution<double>()(spread);
        const double start = options.number("start", 0, 0, last_snapshot);
        const double stop = options.number("stop", -1, -kernel::infinity, kernel::infinity);
        if (stop >= 0 && stop < start) {
            refuse("it must not stop at ", stop, ", before it starts at ", start);
        }
        const Time end = stop < 0 || stop > last_snapshot ? never : static_cast<Time>(stop);

        std::vector<std::string> allowed = kinds;
        std::iter_swap(allowed.begin(), std::find(allowed.begin(), allowed.end(), interferer_kind));
        auto signal = random(Stream::interferer, k);
        const double tone = std::uniform_real_distribution<double>(-0.5, 0.5)(signal);
        auto paths = random(Stream::paths, k + 1);
        const kernel::Shape shape(options, allowed, sample_rate, tone, paths());
        Emitter emitter(surroundings,
                        {bearing, std::pow(10, level / 20), static_cast<Time>(start), end}, shape,
                        options, paths);
        options.refuse_unknown("it");
        emitter.begin(position, signal, k + 1 < emitters.size() ? &emitters[k + 1] : nullptr);
        return emitter;
    }

    void place(const std::vector<Options>& interferers)
    {
        if (interferers.size() > most_interferers) {
            refuse("interferers must be at most ", most_interferers);
        }
        std::vector<Emitter> placed{emitters[0]};
        for (std::size_t k = 0; k < interferers.size(); ++k) {
            try {
                placed.push_back(read_interferer(k, interferers[k]));
            } catch (const std::invalid_argument& error) {
                refuse("interferers: number ", k, ": ", error.what());
            }
        }
        emitters = std::move(placed);
    }

    /// How many snapshots from `time` on can be made as one piece.
    Index room(Time time) const
    {
        const Time air = time + receivers.delay();
        Time length =
            std::min(kernel::knot_spacing - air % kernel::knot_spacing,
                     time < 0 ? -time : kernel::knot_spacing - time % kernel::knot_spacing);
        length = std::min(length,
                          receivers.next_step(std::max<Time>(time, 0)) - std::max<Time>(time, 0));
        for (const Emitter& emitter : emitters) {
            length = std::min(length, emitter.next_entry_or_exit(air) - air);
        }
        return length;
    }

    void add_noise(Time time, Index count)
    {
        const Time first = time % kernel::waveform_block;
        for (int m = 0; m < elements; ++m) {
            if (first == 0) {
                kernel::draw_gaussian(noise_generators[m], noises[m]);
            }
            kernel::add_scaled(std::sqrt(noise_power), &noises[m][first], count, &piece(0, m));
        }
    }

    /// Before time 0, this only fills the receivers' filters.
    void make_piece(Time time, Index count)
    {
        piece.topRows(count).setZero();
        for (Emitter& emitter : emitters) {
            emitter.add_to(piece, time + receivers.delay(), count);
            // Here, because the order of the sum decides the last bit of a seeded scene.
            if (receivers.ideal() && &emitter == emitters.data()) {
                add_noise(time, count);
            }
        }
        if (!receivers.ideal()) {
            receivers.apply(piece, time, count);
            if (time >= 0) {
                add_noise(time, count);
            }
        }
    }

    Vector response(const Emitter& emitter, Time time, double frequency) const
    {
        return emitter.response(time, frequency).cwiseProduct(receivers.response(time, frequency));
    }

    const std::vector<std::string> kinds{"gaussian", "qpsk", "tone", "fm", "ofdm", "sweep"};
    int elements;
    std::uint32_t seed;
    double sample_rate;
    kernel::Receivers receivers;
    kernel::Surroundings surroundings;
    std::string interferer_kind;
    double tone_frequency;
    double power_spread_db;
    double noise_power;
    double azimuth;
    Options scene_options;
    std::vector<Emitter> emitters; // the wanted one first
    std::vector<std::mt19937_64> noise_generators;
    std::vector<kernel::WaveformBlock> noises;
    kernel::Channels piece;
    Time position = 0;
};

Simulator::Simulator(const Array& array, double azimuth, const Options& options)
    : state_(std::make_unique<State>(array, azimuth, options,
                                     OptionReader(options, array.elements(), {})))
{
}

Simulator::~Simulator() = default;

int Simulator::elements() const
{
    return state_->elements;
}

bool Simulator::takes_input() const
{
    return state_->emitters[0].shape().kind == "input";
}

std::uint64_t Simulator::position() const
{
    return state_->position;
}

void Simulator::generate(std::size_t count, Sample* const* channels, std::ptrdiff_t stride,
                         const Sample* input, Sample* reference)
{
    generate(count, channels, stride, input, reference, nullptr);
}

void Simulator::generate(std::size_t count, Sample* const* channels, std::ptrdiff_t stride,
                         const Sample* input, Sample* reference, Sample* const* waveforms)
{
    State& state = *state_;
    if (state.position == 0 && count > 0) {
        for (Time time = -state.receivers.delay(); time < 0; time += state.room(time)) {
            state.make_piece(time, state.room(time));
        }
    }
    for (Index done = 0; done < static_cast<Index>(count);) {
        const Time time = state.position;
        const Index length = std::min(static_cast<Index>(count) - done, state.room(time));
        if (takes_input()) {
            state.emitters[0].transmission().supply(time, input + done, length);
        }
        state.make_piece(time, length);
        for (int m = 0; m < state.elements; ++m) {
            for (Index n = 0; n < length; ++n) {
                channels[m][(done + n) * stride] = state.piece(n, m);
            }
        }
        if (reference != nullptr) {
            std::copy_n(state.emitters[0].transmission().at(time, length), length,
                        reference + done);
        }
        for (std::size_t k = 1; waveforms != nullptr && k < state.emitters.size(); ++k) {
            const Sample* sent = state.emitters[k].transmission().at(time, length);
            for (Index n = 0; n < length; ++n) {
                waveforms[k - 1][done + n] =
                    state.emitters[k].present(time + n) ? sent[n] : Sample();
            }
        }
        done += length;
        state.position += length;
    }
}

Truth Simulator::truth(std::uint64_t offset) const
{
    const Time time = to_time(offset);
    const kernel::Shape& wanted = state_->emitters[0].shape();
    const double frequency = wanted.centre_at(time);
    Truth truth{offset,
                to_response(state_->response(state_->emitters[0], time, frequency)),
                {},
                state_->noise_power * wanted.width};
    for (std::size_t k = 1; k < state_->emitters.size(); ++k) {
        const Emitter& emitter = state_->emitters[k];
        const double share = emitter.shape().share_in(wanted, time);
        if (emitter.present(time) && emitter.shape().on(time) && share > 0) {
            truth.interferers.push_back(
                to_response(std::sqrt(share) * state_->response(emitter, time, frequency)));
        }
    }
    return truth;
}

std::vector<Truth::Response> Simulator::responses(std::uint64_t offset, double frequency) const
{
    if (!(std::abs(frequency) <= state_->sample_rate / 2)) {
        refuse("frequency must be within ", state_->sample_rate / 2, " of the centre, not ",
               frequency);
    }
    std::vector<Truth::Response> responses;
    for (const Emitter& emitter : state_->emitters) {
        responses.push_back(to_response(
            state_->response(emitter, to_time(offset), frequency / state_->sample_rate)));
    }
    return responses;
}

std::vector<double> Simulator::azimuths(std::uint64_t offset) const
{
    std::vector<double> azimuths;
    for (const Emitter& emitter : state_->emitters) {
        azimuths.push_back(emitter.azimuth_at(to_time(offset)));
    }
    azimuths[0] += state_->surroundings.mismatch.pointing_error();
    return azimuths;
}

std::uint64_t Simulator::next_change(std::uint64_t offset) const
{
    const Time time = to_time(offset);
    Time next = state_->receivers.next_step(time);
    bool smooth = state_->receivers.drifts();
    for (const Emitter& emitter : state_->emitters) {
        next =
            std::min({next, emitter.next_entry_or_exit(time), emitter.shape().next_change(time)});
        smooth = smooth || emitter.restless();
    }
    if (smooth) {
        next = std::min(next, (time / truth_interval + 1) * truth_interval);
    }
    return next == never ? std::numeric_limits<std::uint64_t>::max() : next;
}

Truth::Response Simulator::look_gains() const
{
    return to_response(state_->surroundings.mismatch.look_gains(state_->azimuth));
}

void Simulator::set_azimuth(double azimuth)
{
    state_->change_wanted(azimuth, {});
}

void Simulator::set_signal(const Options& options)
{
    state_->change_wanted(state_->azimuth, options);
}

void Simulator::set_snr_db(double snr_db)
{
    const Options options{{"snr_db", snr_db}};
    OptionReader reader(options, elements(), {});
    state_->noise_power = read_noise_power(reader);
}

void Simulator::set_interferers(const Table& interferers)
{
    const Options options{{"interferers", interferers}};
    OptionReader reader(options, elements(), {});
    state_->place(read_rows(reader));
}

void Simulator::set_emitters(const std::vector<Options>& interferers)
{
    state_->place(interferers);
}

} // namespace gr::rjio
