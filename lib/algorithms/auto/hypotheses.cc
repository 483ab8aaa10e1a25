// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/hypotheses.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// The odds of a source grow as this power of its fit to the look.
constexpr double fit_exponent = 4;
/// A change jolts the output, so a rival must gain this much: in the log of the odds, or in
/// capacity if it has the same waveform.
constexpr double margin = 0.3;
/// Capacities, in nats a sample. A louder source is no likelier than one with the first, and an
/// output under the second may be leaks alone.
constexpr double ample = 4;
constexpr double scant = 1.2;
/// A signal that fits the look this well keeps its claim however long it is away.
constexpr double good_fit = 0.8;
/// No signal that was meant fits it worse.
constexpr double least_fit = 0.22;
/// Snapshots that a rival must be heard for. It is given four times as many.
constexpr double hearing = 4096;
constexpr double longest_interval = 1 << 18;

/// The part of a unit vector that lies among the sources of the last few blocks.
Vector among_sources(const Vector& unit, const Heard& heard, const Grid& grid)
{
    constexpr double over_noise = 10;
    const auto count =
        std::min<std::int64_t>({std::max(1024 / grid.span(), 1), heard.newest + 1, Tiles::held});
    Matrix covariance = Matrix::Zero(grid.elements, grid.elements);
    for (std::int64_t back = 0; back < count; ++back) {
        covariance += grid.covariance(heard.block(heard.newest - back));
    }
    const double loading = over_noise * heard.noise.bound().mean() * static_cast<double>(count) +
                           rounding_loading * covariance.trace().real();
    return unit - loading * Cholesky(covariance, loading).solve(unit);
}

} // namespace

Hypotheses::Hypotheses(const Grid& grid, const Aim& aim, double stretch, double memory,
                       std::optional<int> subbands)
    : grid_(grid), stretch_(stretch), memory_(memory), subbands_(subbands), beam_(fresh(aim)),
      wait_(hearing), interval_(hearing)
{
}

bool Hypotheses::steer(const Aim& aim, double stretch)
{
    stretch_ = stretch;
    const bool moved = aim.looks != beam_.aim().looks || aim.sector_stated;
    if (!beam_.steer(aim, stretch)) {
        *this = Hypotheses(grid_, aim, stretch, memory_, subbands_);
        return false;
    }
    contest_.reset();
    claim_.fit = moved ? 0 : claim_.fit;
    return true;
}

bool Hypotheses::consider(const Sighting& sighting)
{
    if (sighting.number == beam_.sighting().number) {
        return false;
    }
    if (contest_) {
        contest_->rival.note(sighting);
    }
    return beam_.consider(sighting);
}

void Hypotheses::rest(double snapshots)
{
    beam_.rest(snapshots);
    wait_ -= snapshots;
}

void Hypotheses::learn(const Heard& heard, const Vector& record_weights)
{
    beam_.learn(heard, record_weights);
    if (!beam_.is_sane()) {
        *this = Hypotheses(grid_, Aim(beam_.aim()), stretch_, memory_, subbands_);
    }
    const Identity& identity = beam_.identity();
    if (!beam_.aim().has_look || identity.has_preamble() || identity.bearing().is_wide()) {
        contest_.reset();
        return;
    }
    note_claim();
    wait_ -= grid_.span();
    if (!contest_ && wait_ <= 0) {
        propose(heard);
    }
    if (!contest_) {
        return;
    }
    Contest& contest = *contest_;
    contest.rival.learn(heard, record_weights);
    contest.add(beam_, heard.newest, grid_);
    if (const std::optional<bool> won = verdict(contest)) {
        const bool found = *won && contest.rival.identity().established();
        wait_ = interval_ = found ? hearing : std::min(2 * interval_, longest_interval);
        if (*won) {
            hand_over(contest);
        }
        contest_.reset();
    }
}

double Hypotheses::log_odds(const Claim& rival, const Claim& incumbent)
{
    const auto worth = [](const Claim& claim) {
        return fit_exponent * std::log(claim.fit + 0.01) +
               std::log1p(std::min(claim.capacity, ample));
    };
    return worth(rival) - worth(incumbent) - margin;
}

void Hypotheses::note_claim()
{
    const Identity& identity = beam_.identity();
    const double rate = std::min(grid_.span() / hearing, 1.0);
    capacity_ += (beam_.capacity() - capacity_) * std::min(4 * rate, 1.0);
    if (!identity.established()) {
        claim_ = {};
    } else if (identity.presence().unheard() == 0) {
        claim_.capacity += (beam_.capacity() - claim_.capacity) * rate;
    } else if (identity.presence().unheard() > Presence::patience && claim_.fit < good_fit) {
        claim_.capacity *= 1 - rate;
    }
}

/// A signal that has been followed away from the look is still the one that was meant, as far as
/// its vector has only turned.
double Hypotheses::fit() const
{
    const Identity& identity = beam_.identity();
    const double turned = 1 - identity.bearing().misfit(identity.latest_vector()).value_or(0);
    return std::max(claim_.fit * turned, identity.fit());
}

/// A signal that pauses keeps its claim, except against what may be itself.
Hypotheses::Claim Hypotheses::claim_against(const Vector& rival, double capacity_now) const
{
    const Identity& identity = beam_.identity();
    const bool own = !identity.established() || identity.passes(rival) > akin;
    return {fit(), own ? capacity_now : std::max(claim_.capacity, capacity_now)};
}

bool Hypotheses::could_win(const Vector& vector) const
{
    const Vector unit = vector.normalized();
    return log_odds({beam_.identity().bearing().closeness(unit), ample},
                    claim_against(unit, capacity_)) > 0;
}

/// The record's sighting and the look take turns.
void Hypotheses::propose(const Heard& heard)
{
    const Identity& identity = beam_.identity();
    wait_ = hearing / 4;
    if (identity.established() && identity.presence().unheard() == 0) {
        claim_.fit = std::max(claim_.fit, identity.fit());
    }
    if (log_odds({1, ample}, {fit(), capacity_}) <= 0) {
        return;
    }
    const Sighting& sighting = beam_.sighting();
    const bool sighted = sighting.number != tried_number_ && sighting.present &&
                         likeness(sighting.vector, identity.latest_vector()) < same_source &&
                         could_win(sighting.vector);
    if (!sighted || from_sighting_) {
        constexpr double visible = 0.25;
        const Vector start = among_sources(identity.bearing().presumed(), heard, grid_);
        if (start.squaredNorm() > visible && heard.noise.bound().mean() > 0 && could_win(start)) {
            from_sighting_ = false;
            begin_contest(start, false);
            return;
        }
    }
    from_sighting_ = sighted;
    if (sighted) {
        tried_number_ = sighting.number;
        begin_contest(sighting.vector, sighting.clear);
    }
}

void Hypotheses::begin_contest(const Vector& start, bool clear)
{
    Contest& contest = contest_.emplace(Contest{fresh(beam_.aim())});
    contest.rival.note(beam_.sighting());
    contest.rival.start_from(start, clear);
    contest.products.setZero(grid_.is_flat() ? 1 : grid_.band_bins(), 4);
}

void Hypotheses::Contest::add(const Beam& beam, std::int64_t block, const Grid& grid)
{
    const Presence& presence = rival.identity().presence();
    snapshots += grid.span();
    if (presence.heard() > 0 && presence.unheard() == 0) {
        // The first blocks show the rival at its worst, so they are soon forgotten.
        heard += grid.span();
        const double rate = std::min(2 * grid.span() / heard, 1.0);
        capacity += rate * (beam.capacity() - capacity);
        rival_capacity += rate * (rival.capacity() - rival_capacity);
        products += rate * (grid.products(beam.output(block), rival.output(block)) - products);
    }
}

bool Hypotheses::Contest::is_one_waveform() const
{
    const double shared = (products.col(0).square() + products.col(1).square()).sqrt().sum();
    return shared * shared > akin * products.col(2).sum() * products.col(3).sum();
}

std::optional<bool> Hypotheses::verdict(const Contest& contest) const
{
    const Identity& rival = contest.rival.identity();
    if (!contest.rival.is_sane()) {
        return false;
    }
    const bool ripe = rival.established() && contest.heard >= hearing;
    const double allowed = std::max(4 * hearing, 2 * rival.time_to_establish());
    if (!ripe && contest.snapshots <= (contest.heard > 0 ? allowed : hearing)) {
        return std::nullopt;
    }
    // Where the beam has found nothing that could be the signal, the look is the better guess.
    if (!from_sighting_ && !beam_.on_record() &&
        (!beam_.identity().established() || fit() < least_fit)) {
        return true;
    }
    if (!ripe || contest.rival_capacity <= scant) {
        return false;
    }
    // A beam that cancels its own signal keeps too little of the waveform to tell it by.
    const bool alike = beam_.identity().presence().unheard() == 0 &&
                       likeness(rival.latest_vector(), beam_.identity().latest_vector()) > good_fit;
    if (alike || contest.is_one_waveform()) {
        return contest.rival_capacity > contest.capacity + margin;
    }
    return log_odds({rival.fit(), contest.rival_capacity},
                    claim_against(rival.latest_vector().normalized(), contest.capacity)) > 0;
}

/// The output keeps its phase.
void Hypotheses::hand_over(Contest& contest)
{
    const Complex shared =
        contest.is_one_waveform()
            ? Complex(contest.products.col(0).sum(), contest.products.col(1).sum())
            : beam_.identity().latest_vector().dot(contest.rival.identity().latest_vector());
    contest.rival.turn(std::arg(shared));
    beam_ = std::move(contest.rival);
    claim_ = {0, contest.rival_capacity};
    capacity_ = contest.rival_capacity;
}

} // namespace gr::rjio::kernel
