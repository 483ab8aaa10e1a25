// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/identity/identity.h"

#include <algorithm>
#include <utility>

namespace gr::rjio::kernel
{
namespace
{

// Variances are summed over the elements.
/// Of a clear sighting, and so of an anchor until it has been seen to fit better or worse.
constexpr double sighting_error = 0.03;
/// Of the echoes, which a sighting cannot show.
constexpr double echo_variance = 0.05;
/// A preamble shows one path, and indoors that may be no stronger than the others.
constexpr double indoor_echo_variance = 2;
/// More doubt would let weak interferers through, and their leaks would then add to it.
constexpr double most_doubt = 0.6;
/// In each dimension. Real signals are never quite of rank one.
constexpr double least_doubt = 8e-5;
/// The anchor counts once in this many steps.
constexpr double anchor_steps = 12;
/// Steps of evidence that establish a signal.
constexpr int establishing = 4;
/// A step counts if its zones are believed this far, on average.
constexpr double least_belief = 0.2;
/// The share of an error in the gain that a step removes.
constexpr double easing = 0.03;

/// Indoors, where no look helps, signals fade faster.
int blocks_to_a_step(const Grid& grid, bool has_look)
{
    const double independent = grid.depth * grid.group_bins * grid.zone_groups / grid.overlap();
    const double shortest = grid.is_flat() ? 256 : grid.size * (has_look ? 4 : 2);
    const double affordable = 2.0 * grid.elements * grid.elements;
    return static_cast<int>(
        std::ceil(std::max(Witness::cells_per_element * grid.elements / independent,
                           std::max(shortest, affordable) / grid.span())));
}

/// A measurement's error is large where interferers hide the vector, so there it shrinks to
/// nothing.
std::pair<Vector, Matrix> shrunk(const Vector& measured, const Matrix& precision)
{
    constexpr int rounds = 12;
    const auto size = static_cast<double>(measured.size());
    double variance = measured.squaredNorm() / size;
    Matrix doubt;
    Vector vector;
    for (int round = 0; round < rounds; ++round) {
        doubt = Cholesky(precision, 1 / variance).inverse();
        vector = product(doubt, product(precision, measured));
        variance = (vector.squaredNorm() + doubt.trace().real()) / size;
    }
    return {vector, doubt};
}

} // namespace

Identity::Identity(const Grid& grid, const Aim& aim, double stretch)
    : grid_(grid), step_blocks_(blocks_to_a_step(grid, aim.has_look)), bearing_(grid, aim, stretch),
      witness_(grid), track_(track_from(bearing_.presumed(), bearing_.presumed_doubt())),
      echoes_(grid, echo_variance), misfit_(Matrix::Zero(grid.elements, grid.elements)),
      weights_(bearing_.presumed())
{
    rewind(0);
    update_doubt();
}

Track Identity::track_from(const Vector& unit, const Matrix& doubt) const
{
    return {unit, doubt, bearing_.turning(), step_blocks_ * grid_.span()};
}

void Identity::start_from(const Vector& vector, const Matrix& doubt)
{
    bearing_.anchor_at(vector);
    track_ = track_from(vector.normalized(), doubt / vector.squaredNorm());
    echoes_.restart(has_preamble_ ? indoor_echo_variance : echo_variance);
    witness_ = Witness(grid_);
    presence_ = {};
    rivalry_ = {};
    misfit_.setZero();
    heard_steps_ = 0;
    update_doubt();
}

void Identity::rewind(std::int64_t block)
{
    gathered_ = 0;
    time_ = static_cast<double>(block) + (step_blocks_ - 1) / 2.0;
    witness_.clear();
}

bool Identity::steer(const Aim& aim, double stretch)
{
    constexpr double in_main_lobe = 0.25;
    const Vector unit = track_.vector().normalized();
    const double before = bearing_.closeness(unit);
    const bool moved = aim.looks != bearing_.aim().looks;
    const double azimuth = bearing_.azimuth();
    bearing_ = Bearing(grid_, aim, stretch);
    bearing_.turn_to(azimuth);
    bearing_.anchor_at(unit);
    const bool fits =
        established() && bearing_.closeness(unit) > std::max(same_source * before, in_main_lobe);
    return has_preamble_ || (!bearing_.out_of_bounds() && (!moved || fits));
}

/// What fills only a sliver of a stated band is likelier an interferer than the signal. In a wide
/// band that is the low end, where every source is like the signal.
bool Identity::is_too_narrow(double redundancy) const
{
    constexpr double sliver = 6;
    return !grid_.is_flat() && (grid_.has_band || bearing_.is_wide()) && redundancy > sliver;
}

bool Identity::consider(const Sighting& sighting, bool in_force)
{
    if (bearing_.is_wide()) {
        return false;
    }
    const Vector unit = sighting.vector.normalized();
    const double now = time_ * grid_.span();
    const bool outdone =
        !bearing_.aim().has_look && rivalry_.displaces(sighting, track_.vector(), presence_, now);
    const bool same = likeness(unit, track_.vector()) > same_source;
    if (same && heard_steps_ > 0) {
        if (sighting.clear && (in_force || !established())) {
            bearing_.anchor_at(unit);
        }
        return false;
    }
    // A flat grid's steps are short, so the first may settle on a mixture before any rival could
    // be heard.
    const bool early = grid_.is_flat() && bearing_.aim().has_look && in_force && sighting.clear &&
                       now < Presence::patience / 8;
    if (established() && !early && !outdone) {
        return false;
    }
    // A record that cannot explain the scene changes its mind again and again. After the start, its
    // sightings are only tried as rivals.
    if (now > Presence::patience / 4 && !grid_.is_flat() && bearing_.aim().has_look &&
        !sighting.explained && !in_force) {
        return false;
    }
    const Vector vector = same ? Vector(unit * unit.dot(track_.vector())) : unit;
    start_from(vector, sighting.clear || !bearing_.aim().has_look);
    return !same;
}

void Identity::start_from(const Vector& vector, bool clear)
{
    const Matrix seen =
        Matrix::Identity(grid_.elements, grid_.elements) * (sighting_error / grid_.elements);
    start_from(vector.normalized(), clear ? seen : bearing_.presumed_doubt());
}

bool Identity::consider(const Vector& measured, const Matrix& precision, double through)
{
    constexpr double agreeing = 0.75;
    // A beam that misses this many in a row is cancelling its signal, though its vector may agree.
    constexpr int most_missed = 4;
    has_preamble_ = true;
    missed_preambles_ = through > agreeing ? 0 : missed_preambles_ + 1;
    const bool was_received = missed_preambles_ == 1 && through != 0;
    // Interferers hide some of its dimensions, so vectors are compared where it is precise.
    const Vector pulled = product(precision, track_.vector());
    const double firmness = track_.vector().dot(pulled).real();
    const Complex gain = pulled.dot(measured) / firmness;
    if (through > 0 && missed_preambles_ < most_missed &&
        std::norm(gain) * firmness > agreeing * quadratic_form(precision, measured)) {
        // Its scale is unknown, so what lies along the response tells nothing.
        Evidence evidence{
            (precision - outer_product(pulled, pulled) / firmness) * (std::norm(gain) / 2), {}};
        evidence.pull = product(evidence.precision, measured / gain);
        track_.correct(evidence, pulled);
        update_doubt();
        return false;
    }
    // One vector may fit an echoing signal badly, though the beam receives it well. And one
    // preamble may have been misplaced.
    if (through > agreeing || (was_received && presence_.unheard() < Presence::patience / 8)) {
        return false;
    }
    missed_preambles_ = 1;
    const auto [vector, doubt] = shrunk(measured, precision);
    start_from(vector * std::polar(1.0, -std::arg(gain)), doubt);
    return true;
}

bool Identity::regain(const Planes& cells, double output, double noise)
{
    if (bearing_.aim().has_look || has_preamble_) {
        return false;
    }
    const double missed = grid_.total_power(cells) - output - (grid_.elements - 1) * noise;
    if (!rivalry_.has_swung({output, std::max(missed, 0.0), noise, change_in(1024), grid_.span()},
                            established() ? presence_.level() : 0)) {
        return false;
    }
    track_.leap(eigensystem(grid_.covariance(cells)).vectors.col(0));
    update_doubt();
    return true;
}

void Identity::observe(std::int64_t block, const TileSums& sums, const Planes& weights,
                       const NoiseFloor& noise, double redundancy)
{
    const double cells = Tiles::cells(sums).sum();
    if (cells > 0 &&
        presence_.observe(Tiles::outputs(sums).sum() / cells, noise.known().mean(),
                          noise.bound().mean(), grid_.noise_gain(weights), grid_.span())) {
        witness_.add(sums, weights);
    }
    if (++gathered_ == step_blocks_) {
        step(noise, redundancy);
        gathered_ = 0;
        time_ = static_cast<double>(block) + (step_blocks_ + 1) / 2.0;
    }
}

void Identity::step(const NoiseFloor& noise, double redundancy)
{
    const Vector unit = track_.vector().normalized();
    Evidence evidence{Matrix::Zero(unit.size(), unit.size()), Vector::Zero(unit.size())};
    const bool heard = witness_.has_enough(redundancy) && hear(noise, redundancy, evidence);
    add_anchor(evidence);
    track_.correct(evidence, heard ? weights_ : unit);
    if (heard) {
        track_.calm_down();
        echoes_.step();
        ++heard_steps_;
    } else {
        track_.coast();
    }
    // The gain returns to 1 slowly, once the first large corrections are over.
    scale(std::pow(echoes_.length_with(track_.vector()),
                   -std::max(easing, 1.0 / (1 + heard_steps_))));
    track_.predict(bearing_.turning());
    bearing_.follow(track_.vector(), 1 / anchor_steps);
    if (bearing_.out_of_bounds()) {
        start_from(bearing_.presumed(), bearing_.presumed_doubt() / anchor_steps);
    }
    update_doubt();
}

/// Hands each zone's evidence to the echoes, and adds it to the total. False if the output was
/// mostly leaks.
bool Identity::hear(const NoiseFloor& noise, double redundancy, Evidence& total)
{
    // The squared error that is plausible is large at first, when the response lacks its echoes.
    const double plausible = (0.3 + 5 * doubt_.trace().real() + 16.0 / (8 + heard_steps_)) /
                             (is_too_narrow(redundancy / grid_.overlap()) ? 20 : 1);
    response(static_cast<std::int64_t>(time_), response_);
    std::vector<Testimony>& zones = witness_.testify(response_, noise, redundancy, plausible,
                                                     !bearing_.aim().has_look && !has_preamble_);
    const Index size = grid_.elements;
    const auto count = static_cast<int>(zones.size());
    double believed = 0;
    for (const Testimony& zone : zones) {
        believed += zone.share * (zone.belief - least_belief);
    }
    if (!(believed > 0)) {
        if (!established()) {
            presence_.discount();
        }
        return false;
    }
    Matrix misfits(size, count);
    weights_.setZero();
    for (int zone = 0; zone < count; ++zone) {
        Testimony& own = zones[zone];
        if (!bearing_.is_flat()) {
            const Vector back = bearing_.spread().column(witness_.middle(zone)).conjugate();
            own.evidence.precision =
                back.asDiagonal() * own.evidence.precision * back.conjugate().asDiagonal();
            own.evidence.pull = own.evidence.pull.cwiseProduct(back);
            own.weights = own.weights.cwiseProduct(back);
        }
        total.precision += own.evidence.precision;
        total.pull += own.evidence.pull;
        weights_ += own.weights / count;
        misfits.col(zone) = own.misfit;
    }
    constexpr double misfit_memory = 3; // steps
    misfit_ += (outer_product(misfits, misfits) / count - misfit_) / misfit_memory;
    if (heard_steps_ % establishing == 0) {
        const double weight = anchor_steps * sighting_error / grid_.elements;
        seen_ = grid_.elements - Cholesky(weight * total.precision, 1).inverse().trace().real();
    }
    // What the zones have in common, as far as motion explains it, is no echo.
    const double motion = track_.velocity().squaredNorm() / grid_.elements + 1e-12;
    echoes_.add(zones, Cholesky(total.precision, 1 / motion).solve(total.pull));
    return true;
}

/// The anchor is taken to err as much where interferers hide the vector as it is seen to elsewhere.
void Identity::add_anchor(Evidence& evidence) const
{
    constexpr double trust = 0.1; // in the usual error, as a number of dimensions seen
    const double usual = sighting_error / grid_.elements;
    const auto misfit = established() ? bearing_.misfit(track_.vector()) : std::nullopt;
    const double variance = misfit ? (*misfit + trust * usual) / (seen_ + trust) : usual;
    const double firmness = 1 / (variance * anchor_steps);
    evidence.precision.diagonal().array() += firmness;
    evidence.pull -= firmness * outside(bearing_.anchor(), track_.vector());
}

void Identity::update_doubt()
{
    // In a fade the vector swerves, so a forecast may be out by a few steps' travel.
    const Vector swerve = std::sqrt(8.0) * track_.velocity();
    doubt_ = 2 * (track_.doubt() + echoes_.doubt()) + misfit_ + outer_product(swerve, swerve);
    const double excess = std::max(doubt_.trace().real() / most_doubt, 1.0);
    doubt_ /= excess;
    // A wide tile averages over echoes and misfits, and needs little margin for the vector.
    uneven_doubt_ = doubt_ - 0.4 / excess * track_.doubt();
    doubt_.diagonal().array() += least_doubt;
}

void Identity::scale(Complex factor)
{
    track_.scale(factor);
    echoes_.scale(factor);
}

Vector Identity::vector(std::int64_t block) const
{
    return track_.at((static_cast<double>(block) - time_) / step_blocks_);
}

void Identity::response(std::int64_t block, Planes& result) const
{
    result.values().resize(grid_.bins, 2 * Index{grid_.elements});
    result.fill(vector(block));
    if (echoes_.departure().rows() > 0) {
        result.values() += echoes_.departure().values();
    }
    if (!bearing_.is_flat()) {
        result.multiply(bearing_.spread());
    }
}

bool Identity::established() const
{
    return heard_steps_ >= establishing;
}

double Identity::time_to_establish() const
{
    return establishing * step_blocks_ * grid_.span();
}

double Identity::change_in(double snapshots) const
{
    return track_.velocity().squaredNorm() * std::pow(snapshots / (step_blocks_ * grid_.span()), 2);
}

} // namespace gr::rjio::kernel
