// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/beam.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// A block counts inversely to its output's power, since the signal is what hides the interferers.
/// This share of the signal's level is added, so that pauses do not drown the rest.
constexpr double pause_floor = 0.1;
/// A rise in the output's power by this factor may be a new interferer.
constexpr double surge = 1.4;
/// Of solving for a block that has just arrived.
constexpr int most_rounds = 3;

} // namespace

Beam::Beam(const Grid& grid, const Aim& aim, double stretch, double memory,
           std::optional<int> subbands)
    : grid_(grid), memory_(memory), tiles_(grid, memory), waveform_(grid),
      identity_(grid, aim, stretch), solver_(grid), choice_(grid, tiles_, subbands),
      report_(grid, memory),
      spectrum_(RealVector::Zero(grid.groups)), sighting_{-1, identity_.latest_vector()}
{
}

bool Beam::steer(const Aim& aim, double stretch)
{
    sighting_.number = -1;
    return identity_.steer(aim, stretch);
}

bool Beam::consider(const Sighting& sighting)
{
    sighting_ = sighting;
    if (identity_.has_preamble() || !identity_.consider(sighting, on_record())) {
        return false;
    }
    jumped_ = true;
    choice_.restart();
    record_gain_ = 1;
    return true;
}

void Beam::start_from(const Vector& vector, bool clear)
{
    identity_.start_from(vector, clear);
    jumped_ = true;
}

void Beam::turn(double angle)
{
    const Complex factor = std::polar(1.0, -angle);
    identity_.scale(factor);
    record_gain_ *= factor;
    identity_.response(served_, response_);
    choice_.normalise(solver_, response_);
}

double Beam::capacity() const
{
    // What fills only a sliver of a stated band carries little.
    const double breadth = grid_.has_band ? std::min(1 / waveform_.narrowness(), 1.0) : 1;
    const double sinr = choice_.residue() > 0 ? choice_.power() / choice_.residue() - 1 : 0;
    return breadth * std::log1p(std::max(sinr, 0.0) / breadth);
}

void Beam::consider(const Preamble::Find& find, Preamble& finder, std::int64_t block)
{
    const Planes& weights = block >= first_ ? own(block).weights : scout_.weights;
    const auto weights_at = [&](double frequency) {
        const double bin = grid_.is_flat() ? 0 : frequency * grid_.size - grid_.first;
        return weights.column(std::clamp<Index>(std::lround(bin), 0, grid_.bins - 1));
    };
    const double through =
        identity_.has_preamble() && !jumped_ ? finder.share_through(weights_at) / find.share : 0;
    if (identity_.consider(find.vector, find.precision, through)) {
        jumped_ = true;
        // Its own weights may cancel its echoes, so a plain beam has every other try.
        first_weights_ = first_weights_.size() > 0 ? Vector() : find.weights.normalized();
    }
}

void Beam::learn(const Heard& heard, const Vector& record_weights)
{
    if (jumped_) {
        begin_again(heard);
    }
    receive(heard.newest, heard);
    serve(heard, record_weights);
}

/// The blocks that are still to be served are received anew.
void Beam::begin_again(const Heard& heard)
{
    jumped_ = false;
    first_ = unsettled_ = std::max<std::int64_t>(heard.newest - std::max(grid_.lookahead, 0), 0);
    tiles_ = Tiles(grid_, memory_);
    waveform_ = Waveform(grid_);
    identity_.rewind(first_);
    choice_.void_solutions(!identity_.has_preamble() && !identity_.bearing().is_wide());
    identity_.response(first_, scout_.weights);
    // A plain beam would pass a strong interferer near the signal, which would then be taken for
    // it.
    if (first_weights_.size() > 0) {
        scout_.weights.fill(first_weights_);
    }
    for (std::int64_t block = first_; block < heard.newest; ++block) {
        receive(block, heard);
    }
}

/// A signal that fills part of the band has that many fewer independent cells. The groups' powers
/// show that down to the width of one, and the waveform's own correlation beyond.
double Beam::redundancy() const
{
    const double total = spectrum_.sum();
    const double peakedness = total > 0 ? (spectrum_ / total).squaredNorm() * grid_.groups : 1;
    return grid_.overlap() * std::max(peakedness, waveform_.redundancy());
}

Premises Beam::premises(std::int64_t block, const Heard& heard)
{
    identity_.response(block, response_);
    return {response_,   identity_.is_flat(), identity_.doubt(),
            heard.noise, redundancy(),        &identity_.uneven_doubt()};
}

void Beam::receive(std::int64_t block, const Heard& heard)
{
    const Planes& cells = heard.block(block);
    const Premises given = premises(block, heard);
    Block& held = own(block);
    // The last weights have not learnt to cancel this block's signal, so they bound its power. If
    // that was mostly a new interferer's leak, the solve was too cautious, and is made again.
    const Solution* lasting = choice_.lasting();
    if (lasting != nullptr) {
        scout_.weights = lasting->weights;
    }
    solver_.normalise(scout_.weights, response_);
    cells.combine(scout_.weights, held.output);
    held.power = grid_.power(held.output);
    if (identity_.regain(cells, held.power / grid_.noise_gain(scout_.weights),
                         heard.noise.bound().mean())) {
        identity_.response(block, response_);
        scout_.weights = response_;
        solver_.normalise(scout_.weights, response_);
        cells.combine(scout_.weights, held.output);
        held.power = grid_.power(held.output);
    }
    const double last_power = own(block + Tiles::held - 1).power;
    const double level =
        identity_.presence().level() > 0 ? identity_.presence().level() : held.power;
    held.weight = held.power > 0 ? 1 / ((1 + pause_floor) * level) : 0;
    for (int round = 0; round < most_rounds; ++round) {
        const double bound = held.power;
        tiles_.set(block - first_, cells, response_, held.output, held.output, held.weight);
        // The last weights will do for a few blocks, unless one brings something new.
        const bool fresh =
            lasting != nullptr || block % (choice_.shape().length >= Tiles::windows ? 4 : 3) != 0;
        if (!(bound > 0) ||
            (round == 0 && fresh && identity_.established() && bound < surge * last_power)) {
            break;
        }
        const Shape& shape = choice_.shape();
        solver_.add(shape, tiles_.around(block - first_, shape.length), given, scout_);
        solver_.run(given, false);
        cells.combine(scout_.weights, held.output);
        held.power = grid_.power(held.output);
        if (held.power < bound / 2) {
            choice_.alert();
        }
        if (held.power < bound / surge) {
            tiles_.mark_change(block - first_);
        }
        if (held.power > bound / 2 || held.power < level * pause_floor / 3) {
            break;
        }
    }
    held.weights = scout_.weights;
    held.predicted.values().setZero(grid_.cells(), 2);
    held.innovation = held.power;
    waveform_.push(held.output, identity_.presence().seems_on(held.power));
    while (waveform_.ready()) {
        settle(heard);
    }
}

void Beam::settle(const Heard& heard)
{
    const std::int64_t block = unsettled_++;
    Block& held = own(block);
    waveform_.pop(held.output, innovation_);
    held.predicted.values() = held.output.values() - innovation_.values();
    held.innovation = grid_.power(innovation_);
    held.weight =
        held.power > 0 ? 1 / (held.power + pause_floor * identity_.presence().level()) : 0;
    identity_.response(block, response_);
    tiles_.set(block - first_, heard.block(block), response_, held.output, innovation_,
               held.weight);
    tiles_.settle();
    const TileSums& sums = tiles_.of(block - first_);
    constexpr double remembered = 32;
    spectrum_ += (tiles_.innovations(sums) - spectrum_) / remembered;
    identity_.observe(block, sums, held.weights, heard.noise, redundancy());
}

void Beam::serve(const Heard& heard, const Vector& record_weights)
{
    const bool ahead = grid_.lookahead >= 0;
    const std::int64_t block = heard.newest - std::max(grid_.lookahead, 0);
    if (block < first_ || !(own(block).power > 0)) {
        return;
    }
    served_ = ahead ? block : block + 1;
    const Block& held = own(block);
    const Vector unit_weights = record_weights * std::sqrt(grid_.elements);
    const bool was_on_record = on_record();
    const Premises given = premises(block, heard);
    if (ahead) {
        choice_.solve(block - first_, tiles_, solver_, given, unit_weights);
    }
    const bool on = identity_.presence().seems_on(held.power);
    choice_.judge({heard.block(block), held.predicted, held.innovation, ahead ? held.weight : 0,
                   on ? 1 : pause_floor, record_holds(block),
                   ahead || on_record() ? nullptr : &held.output},
                  solver_, given);
    if (on) {
        report_.add(choice_, heard.noise);
    }
    if (!ahead) {
        choice_.solve(block - first_, tiles_, solver_, premises(block + 1, heard), unit_weights);
    }
    choice_.normalise(solver_, response_);
    keep_gain(served_, unit_weights, was_on_record);
}

/// A young identity has no better claim than the record that it came from.
bool Beam::record_holds(std::int64_t block) const
{
    constexpr double agreeing = 0.97;
    // Flat weights colour an echoing signal, and each change to or from them would jolt a receiver.
    const bool young = identity_.presence().heard() < Presence::patience / 4;
    return !identity_.bearing().is_wide() && identity_.echo_power() < 1 - agreeing &&
           likeness(sighting_.vector, identity_.vector(block)) > (young ? akin : agreeing);
}

/// Whichever of the record and the response is in force sets the gain for the other.
void Beam::keep_gain(std::int64_t block, const Vector& record_weights, bool was_on_record)
{
    const Vector response = identity_.vector(block);
    const Complex gain = record_weights.dot(response);
    constexpr double greatest = 2;
    if (!on_record() || !(std::abs(gain) > 1 / greatest && std::abs(gain) < greatest)) {
        return;
    }
    if (was_on_record) {
        record_gain_ *= std::pow(std::abs(record_gain_), -std::min(grid_.span() / memory_, 1.0));
        identity_.scale(1.0 / (gain * std::conj(record_gain_)));
    } else {
        record_gain_ = 1.0 / std::conj(gain);
    }
}

bool Beam::is_flat() const
{
    return on_record() || (choice_.shape().reach >= grid_.groups && identity_.is_flat());
}

int Beam::subbands() const
{
    return std::max(grid_.size / (choice_.shape().stride * grid_.group_bins), 2);
}

bool Beam::weights(Planes& result) const
{
    result.values() =
        choice_.solution().weights.values() / static_cast<float>(std::sqrt(grid_.elements));
    // The signal comes out as at the array's origin, unless flat weights may take over: those
    // have it as at the centroid.
    if (result.rows() > 0 && identity_.bearing().is_wide()) {
        result.multiply(identity_.bearing().offset());
    }
    return result.rows() > 0;
}

bool Beam::is_calm() const
{
    constexpr double slight = 0.05; // in the log of the SINR, and as a share of the vector's power
    const bool learnt = choice_.shape().length > Tiles::windows && identity_.established() &&
                        choice_.own_error() < 2 * slight * choice_.residue();
    return (on_record() || learnt) && (aim().reference.size() == 0 || identity_.has_preamble()) &&
           choice_.regret() < slight && 2 * identity_.change_in(memory_) < slight;
}

bool Beam::is_sane() const
{
    return identity_.doubt().allFinite() && identity_.latest_vector().allFinite() &&
           choice_.solution().weights.values().abs().sum() < largest_weight;
}

/// With no look, only the record can find a signal again, so it is needed at the first fade.
bool Beam::is_independent() const
{
    const Presence& presence = identity_.presence();
    const bool in_hand = aim().has_look
                             ? presence.unheard() < Presence::patience
                             : presence.unheard() == 0 && 2 * presence.power() > sighting_.power;
    return identity_.has_preamble() || (!on_record() && identity_.established() && in_hand);
}

void Beam::amend(Status& status) const
{
    report_.amend(status, identity_, choice_, tiles_.length(choice_.shape().length) * grid_.span());
}

} // namespace gr::rjio::kernel
