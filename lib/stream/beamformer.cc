// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/text.h"
#include "simd/flush_denormals.h"
#include "stream/learner.h"

#include <gnuradio/rjio/beamformer.h>

#include <mutex>

namespace gr::rjio
{

using kernel::Frame;
using kernel::Matrix;
using kernel::refuse;

static_assert(2 * max_elements <= simd::widest_row);

namespace
{

simd::Source source_at(Snapshots snapshots, std::size_t first)
{
    return {reinterpret_cast<const float*>(snapshots.interleaved),
            reinterpret_cast<const float* const*>(snapshots.channels), first};
}

} // namespace

std::vector<std::string> algorithms()
{
    return kernel::algorithm_names();
}

struct Beamformer::State {
    State(const std::string& algorithm, const Array& array, const std::vector<double>& looks,
          const Options& options)
        : elements(array.elements()), learner(algorithm, array, looks, options), pending(elements),
          untrained(elements), repaired(elements, 1), packed(looks.size())
    {
        adopt(learner.weights());
    }

    void adopt(const Matrix& fresh)
    {
        weights = fresh;
        for (kernel::Index beam = 0; beam < weights.cols(); ++beam) {
            packed[beam].assign(&weights(0, beam), elements);
        }
    }

    /// Adds `count` of the `available` snapshots to the frame, and forms every beam from them.
    void emit(Frame& frame, Snapshots input, std::size_t offset, int count, std::size_t available,
              Sample* const* outputs)
    {
        const int first = frame.size();
        for (std::size_t beam = 0; beam < packed.size(); ++beam) {
            Sample* output = outputs[beam] + offset;
            const bool sane = beam == 0 ? frame.append_and_apply(source_at(input, offset), count,
                                                                 available, packed[0], output)
                                        : packed[beam].apply(frame.rows(first, count), output);
            if (!sane) {
                mend(frame, first, packed[beam], output);
            }
        }
    }

    /// Forms each spoilt output again, without the invalid samples.
    void mend(const Frame& frame, int first, const kernel::PackedWeights& beam, Sample* output)
    {
        for (int n = first; n < frame.size(); ++n, ++output) {
            if (!kernel::is_valid(*output)) {
                std::replace_copy_if(frame.row(n), frame.row(n) + elements, repaired.row(0),
                                     std::not_fn(kernel::is_valid), 0);
                beam.apply(repaired.rows(0, 1), output);
            }
        }
    }

    void set_adapt(bool wanted)
    {
        if (wanted != adapt) {
            adapt = wanted;
            pending.resize(0); // a frame is wholly learnt or wholly frozen
            learner.schedule();
        }
    }

    void start_afresh()
    {
        pending.resize(0);
        adopt(learner.weights());
    }

    std::mutex mutex;
    const int elements;
    kernel::Learner learner;
    Frame pending;   // the frame being filled, to learn from
    Frame untrained; // the input, when another stream trains
    Frame repaired;
    Matrix weights;
    std::vector<kernel::PackedWeights> packed;
    bool adapt = true;
};

Beamformer::Beamformer(const std::string& algorithm, const Array& array,
                       const std::vector<double>& looks, const Options& options)
    : state_(std::make_unique<State>(algorithm, array, looks, options))
{
}

Beamformer::~Beamformer() = default;

void Beamformer::process(Snapshots input, std::size_t count, Sample* const* outputs,
                         std::optional<Snapshots> training)
{
    State& state = *state_;
    const std::lock_guard lock(state.mutex);
    const simd::FlushDenormals flush;
    for (std::size_t done = 0; done < count;) {
        const int room = std::max(state.learner.frame_length() - state.pending.size(), 0);
        const int length = static_cast<int>(std::min<std::size_t>(count - done, room));
        if (training) {
            state.pending.append(source_at(*training, done), length);
            state.untrained.resize(0);
        }
        state.emit(training ? state.untrained : state.pending, input, done, length, count - done,
                   outputs);
        done += length;
        if (length < room) {
            continue;
        }
        if (!state.adapt) {
            state.learner.watch(state.pending);
        } else if (state.learner.learn(state.pending)) {
            state.adopt(state.learner.weights());
        }
        state.pending.resize(0);
    }
}

std::string Beamformer::algorithm() const
{
    return state_->learner.name();
}

int Beamformer::elements() const
{
    return state_->elements;
}

int Beamformer::beams() const
{
    return static_cast<int>(state_->packed.size());
}

Array Beamformer::array() const
{
    const std::lock_guard lock(state_->mutex);
    return state_->learner.aim().array;
}

Weights Beamformer::weights() const
{
    const std::lock_guard lock(state_->mutex);
    Weights result;
    for (const auto& column : state_->weights.colwise()) {
        result.emplace_back(column.begin(), column.end());
    }
    return result;
}

void Beamformer::set_weights(const Weights& weights)
{
    if (static_cast<int>(weights.size()) != beams()) {
        refuse("weights must be given for ", beams(), " beams, not ", weights.size());
    }
    Matrix matrix(elements(), beams());
    for (int beam = 0; beam < beams(); ++beam) {
        if (static_cast<int>(weights[beam].size()) != elements()) {
            refuse("weights must have one value for each of ", elements(), " elements, not ",
                   weights[beam].size());
        }
        std::copy(weights[beam].begin(), weights[beam].end(), &matrix(0, beam));
    }
    if (!(matrix.norm() <= kernel::largest_weight)) {
        refuse("weights must be finite, with a norm of at most ", kernel::largest_weight);
    }
    const std::lock_guard lock(state_->mutex);
    state_->set_adapt(false);
    state_->adopt(matrix);
}

std::vector<double> Beamformer::looks() const
{
    const std::lock_guard lock(state_->mutex);
    return state_->learner.aim().looks;
}

void Beamformer::set_looks(const std::vector<double>& looks)
{
    const std::lock_guard lock(state_->mutex);
    if (looks != state_->learner.aim().looks) {
        state_->learner.steer(looks);
        state_->adopt(state_->learner.weights());
    }
}

bool Beamformer::adapt() const
{
    const std::lock_guard lock(state_->mutex);
    return state_->adapt;
}

void Beamformer::set_adapt(bool adapt)
{
    const std::lock_guard lock(state_->mutex);
    state_->set_adapt(adapt);
}

void Beamformer::set_frequency(double frequency)
{
    const std::lock_guard lock(state_->mutex);
    // A tuner reports the frequency that it reached, which may be a hair off the one asked for.
    const auto current = state_->learner.aim().array.frequency();
    if (current && std::abs(frequency - *current) <= 1e-6 * *current) {
        return;
    }
    state_->learner.retune(frequency);
    if (state_->adapt) {
        state_->start_afresh();
    }
}

void Beamformer::reset()
{
    const std::lock_guard lock(state_->mutex);
    state_->learner.reset();
    state_->start_afresh();
}

Status Beamformer::status(int beam) const
{
    if (beam < 0 || beam >= beams()) {
        refuse("beam must be from 0 to ", beams() - 1, ", not ", beam);
    }
    const std::lock_guard lock(state_->mutex);
    return state_->learner.status(beam);
}

std::map<std::string, std::uint64_t> Beamformer::events() const
{
    const std::lock_guard lock(state_->mutex);
    return state_->learner.log().counts();
}

std::vector<std::string> Beamformer::take_log()
{
    const std::lock_guard lock(state_->mutex);
    return state_->learner.log().take_lines();
}

} // namespace gr::rjio
