// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/text.h"
#include "scene/mismatch.h"
#include "scene/waveform.h"

#include <gnuradio/rjio/simulator.h>

namespace gr::rjio
{

using kernel::Index;
using kernel::refuse;
using kernel::Vector;
using kernel::Waveform;

namespace
{

constexpr std::uint64_t never = std::numeric_limits<std::uint64_t>::max();
constexpr std::size_t most_interferers = 256;
constexpr double greatest_db = 200;

enum class Stream : std::uint32_t { mismatch, wanted, noise, interferer, level };

struct Interferer {
    bool active(std::uint64_t offset) const { return start <= offset && offset < end; }

    Vector response;
    std::uint64_t start;
    std::uint64_t end;
};

Truth::Response to_response(const Vector& vector)
{
    return {vector.begin(), vector.end()};
}

} // namespace

struct Simulator::State {
    State(const Array& array, kernel::OptionReader options)
        : elements(array.elements()),
          seed(static_cast<std::uint32_t>(options.number("seed", 0, 0, 4294967295.0))),
          mismatch(array, options, random(Stream::mismatch)),
          wanted_kind(options.choice("waveform", {"gaussian", "qpsk", "tone", "input"})),
          interferer_kind(options.choice("interferer_waveform", {"gaussian", "qpsk", "tone"})),
          wanted_waveform(wanted_kind, options.number("tone_frequency", 0.01, -0.5, 0.5),
                          random(Stream::wanted)),
          power_spread_db(options.number("power_spread_db", 0, 0, 20)),
          noise_power(std::pow(10, -options.number("snr_db", 10, -greatest_db, greatest_db) / 10))
    {
        for (int m = 0; m < elements; ++m) {
            noises.emplace_back("gaussian", 0, random(Stream::noise, m));
        }
        place(options.table("interferers").value_or(kernel::Matrix(0, 1)));
        options.refuse_unknown("the scene");
    }

    /// Each part of the scene has its own generator, so changing one leaves the others as they are.
    std::mt19937_64 random(Stream stream, std::size_t index = 0) const
    {
        std::seed_seq sequence{seed, static_cast<std::uint32_t>(stream),
                               static_cast<std::uint32_t>(index)};
        return std::mt19937_64(sequence);
    }

    void place(const kernel::Matrix& table)
    {
        if (table.cols() > 4 || table.rows() > Index{most_interferers} || !table.imag().isZero()) {
            refuse("interferers must be at most ", most_interferers,
                   " real rows of (azimuth, power in dB, first snapshot, end)");
        }
        std::vector<Interferer> placed;
        for (Index k = 0; k < table.rows(); ++k) {
            const auto entry = [&](Index column, double fallback) {
                return column < table.cols() ? table(k, column).real() : fallback;
            };
            const double start = entry(2, 0);
            const double end = entry(3, -1);
            if (std::abs(entry(1, 0)) > greatest_db || start < 0 || start > 1e18 || end > 1e18 ||
                (end >= 0 && end < start)) {
                refuse("interferers: number ", k, " needs a power within ", greatest_db,
                       " dB and 0 <= first snapshot <= end");
            }
            auto generator = random(Stream::level, k);
            const double level =
                entry(1, 0) + power_spread_db * std::normal_distribution<double>()(generator);
            placed.push_back({std::pow(10, level / 20) * mismatch.response(entry(0, 0)),
                              static_cast<std::uint64_t>(start),
                              end < 0 ? never : static_cast<std::uint64_t>(end)});
        }
        interferers = std::move(placed);
        while (jamming.size() < interferers.size()) {
            auto generator = random(Stream::interferer, jamming.size());
            const double frequency = std::uniform_real_distribution<double>(-0.5, 0.5)(generator);
            jamming.emplace_back(interferer_kind, frequency, generator);
        }
    }

    void advance()
    {
        if (wanted_kind != "input") {
            wanted_waveform.advance();
        }
        std::for_each(noises.begin(), noises.end(), std::mem_fn(&Waveform::advance));
        std::for_each_n(jamming.begin(), interferers.size(), std::mem_fn(&Waveform::advance));
    }

    int elements;
    std::uint32_t seed;
    kernel::Mismatch mismatch;
    std::string wanted_kind;
    std::string interferer_kind;
    Waveform wanted_waveform;
    double power_spread_db;
    double noise_power;
    double azimuth = 0;
    Vector wanted;
    std::vector<Interferer> interferers;
    std::vector<Waveform> jamming;
    std::vector<Waveform> noises;
    std::uint64_t position = 0;
};

Simulator::Simulator(const Array& array, double azimuth, const Options& options)
    : state_(std::make_unique<State>(array, kernel::OptionReader(options, array.elements(), {})))
{
    set_azimuth(azimuth);
}

Simulator::~Simulator() = default;

int Simulator::elements() const
{
    return state_->elements;
}

bool Simulator::takes_input() const
{
    return state_->wanted_kind == "input";
}

std::uint64_t Simulator::position() const
{
    return state_->position;
}

void Simulator::generate(std::size_t count, Sample* const* channels, std::ptrdiff_t stride,
                         const Sample* input, Sample* reference)
{
    State& state = *state_;
    Waveform::Block sum;
    for (std::size_t done = 0; done < count;) {
        const auto first = static_cast<Index>(state.position % Waveform::block);
        if (first == 0) {
            state.advance();
        }
        const auto length = static_cast<Index>(std::min<std::uint64_t>(
            {count - done, static_cast<std::uint64_t>(Waveform::block - first),
             next_change(state.position) - state.position}));
        const auto part = [first](Waveform& waveform) { return waveform.samples().data() + first; };
        const auto add = [&](kernel::Complex gain, Waveform& waveform) {
            std::transform(sum.begin(), sum.begin() + length, part(waveform), sum.begin(),
                           [factor = Sample(gain)](Sample old, Sample sample) {
                               return old + factor * sample;
                           });
        };
        if (takes_input()) {
            std::copy_n(input + done, length, part(state.wanted_waveform));
        }
        if (reference != nullptr) {
            std::copy_n(part(state.wanted_waveform), length, reference + done);
        }
        for (int m = 0; m < state.elements; ++m) {
            sum.fill({});
            add(state.wanted[m], state.wanted_waveform);
            add(std::sqrt(state.noise_power), state.noises[m]);
            for (std::size_t k = 0; k < state.interferers.size(); ++k) {
                if (state.interferers[k].active(state.position)) {
                    add(state.interferers[k].response[m], state.jamming[k]);
                }
            }
            for (Index n = 0; n < length; ++n) {
                channels[m][(static_cast<Index>(done) + n) * stride] = sum[n];
            }
        }
        done += length;
        state.position += length;
    }
}

Truth Simulator::truth(std::uint64_t offset) const
{
    Truth truth{offset, to_response(state_->wanted), {}, state_->noise_power};
    for (const Interferer& interferer : state_->interferers) {
        if (interferer.active(offset)) {
            truth.interferers.push_back(to_response(interferer.response));
        }
    }
    return truth;
}

std::uint64_t Simulator::next_change(std::uint64_t offset) const
{
    std::uint64_t next = never;
    for (const Interferer& interferer : state_->interferers) {
        for (const std::uint64_t change : {interferer.start, interferer.end}) {
            next = change > offset ? std::min(next, change) : next;
        }
    }
    return next;
}

Truth::Response Simulator::look_gains() const
{
    return to_response(state_->mismatch.look_gains(state_->azimuth));
}

void Simulator::set_azimuth(double azimuth)
{
    state_->wanted = state_->mismatch.wanted(azimuth);
    state_->azimuth = azimuth;
}

void Simulator::set_snr_db(double snr_db)
{
    const Options options{{"snr_db", snr_db}};
    kernel::OptionReader reader(options, elements(), {});
    state_->noise_power = std::pow(10, -reader.number("snr_db", 0, -greatest_db, greatest_db) / 10);
}

void Simulator::set_interferers(const Table& interferers)
{
    const Options options{{"interferers", interferers}};
    kernel::OptionReader reader(options, elements(), {});
    state_->place(reader.table("interferers").value_or(kernel::Matrix(0, 1)));
}

} // namespace gr::rjio
