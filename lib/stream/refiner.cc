// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/refiner.h"

#include <array>

namespace gr::rjio::kernel
{
namespace
{

/// Resolves echoes of about ten snapshots under a jammer 40 dB over the noise.
constexpr int finest = 256;
/// Enough to tell whether subbands would help.
constexpr int coarse = 64;
/// A solve costs an eigensystem for each subband, so larger arrays get fewer.
constexpr int subbands_times_elements = 2048;
constexpr int fewest = 8;
/// Larger arrays are listened to only if they have a delay to spend, and a reason.
constexpr int most_elements_unasked = 32;
/// From here on a solve takes over ten milliseconds.
constexpr int least_elements_apart = 12;

/// Each subband has few snapshots, so the record is this many times as long as the flat one.
constexpr int stretch = 8;
// Gains in SINR. The first two differ so that the weights do not switch to and fro.
constexpr double gain_to_start = 1.17; // 0.7 dB
constexpr double gain_to_stay = 1.07;  // 0.3 dB
constexpr double great_gain = 2;       // 3 dB

// In snapshots.
constexpr std::int64_t check_interval = 1 << 15;
constexpr std::int64_t settled_age = 1 << 17;
constexpr std::int64_t shortest_rest = 1 << 18;
constexpr std::int64_t longest_rest = 1 << 22;

template <typename Value>
Value entry(const Status& status, const std::string& key, Value fallback)
{
    const auto found = status.find(key);
    const Value* value = found == status.end() ? nullptr : std::get_if<Value>(&found->second);
    return value != nullptr ? *value : fallback;
}

bool restless(const Status& flat)
{
    return entry(flat, "tracking", false) || entry(flat, "moving", false);
}

/// The long record belittles flat weights that follow the scene, so their own SINR is heard too.
/// It is favoured if the tracker is in force, and doubted if it is the steady method's forecast.
double credible_gain(const WidebandBeam& beam, const Status& flat)
{
    const double stated = std::pow(10, entry(flat, "sinr_db", double{NAN}) / 10);
    const double favour = entry(flat, "tracking", false) ? great_gain
                          : restless(flat)               ? 1
                                                         : 1 / great_gain;
    const double gain = beam.rival_sinr / stated;
    return std::min(beam.gain, (std::isnan(gain) ? beam.gain : gain) / favour);
}

} // namespace

int Refiner::subbands_for(const Tuning& tuning, int elements, int decimation)
{
    if (tuning.subbands) {
        const int count = *tuning.subbands / decimation;
        return count > 1 ? count : 0;
    }
    const int affordable =
        std::max(power_of_two_from(subbands_times_elements / (1.5 * elements)), 2 * fewest);
    const int room = tuning.bins / 4;
    const bool advises = room < fewest && elements <= most_elements_unasked;
    const int count = std::min({(advises ? coarse : room) / decimation, finest, affordable});
    return count >= fewest ? count : 0;
}

Refiner::Refiner(const Plan& plan, const Comb& comb, const Learner& flat)
    : comb_(comb), elements_(static_cast<int>(flat.weights().rows())),
      may_act_(plan.tuning.subbands || plan.tuning.bins / 4 >= fewest),
      forced_(plan.tuning.subbands.has_value()), memory_(stretch * flat.pace().memory),
      longest_interval_(std::int64_t{stretch} * flat.pace().update_interval),
      usual_flat_(flat.weights()), next_check_(check_interval / 4)
{
    if (forced_ || (may_act_ && elements_ <= most_elements_unasked)) {
        wake();
    }
}

void Refiner::wake()
{
    subbands_.emplace(elements_, comb_.count);
    // Transforms overlap by half, and each subband needs several snapshots for each element.
    covariances_.assign(
        comb_.size, Covariance(elements_, std::max(2 * memory_ / comb_.count, 16.0 * elements_)));
    heard_ = 0;
    solved_at_ = 0;
}

/// After a change, or while the sources fill the array or are like no plane wave.
bool Refiner::should_wake(const Learner& flat)
{
    next_check_ = slept_ + check_interval;
    const Status status = flat.status(0);
    const int sources = entry(status, "sources", 0);
    const auto explained =
        static_cast<int>(entry(status, "interferers", std::vector<double>{}).size());
    const bool suspect = would_help_ || sources + 1 >= elements_ || sources > explained + 1;
    // A count that flickers must not keep a large array solving.
    const std::int64_t ration = shortest_rest * std::max(elements_ * elements_ / 64, 1);
    const bool changed = sources != sources_ && elements_ <= most_elements_unasked;
    return (suspect && slept_ >= rest_) || (changed && slept_ >= std::min(rest_, ration)) ||
           (may_act_ && slept_ >= longest_rest);
}

bool Refiner::learn(const Frame& frame, const Learner& flat)
{
    age_ += frame.size();
    if (!subbands_) {
        slept_ += frame.size();
        if (slept_ >= next_check_ && should_wake(flat)) {
            wake();
        }
        return false;
    }
    heard_ += frame.size();
    if (heard_ > longest_interval_) {
        subbands_->stop_overlapping();
    }
    subbands_->push(frame, [&] { gather(flat.weights()); });
    if (in_force_ && !forced_ && age_ >= next_glance_) {
        next_glance_ = age_ + check_interval / 4;
        surged_ = surged_ || restless(flat.status(0));
    }
    if (apart_.advance(frame.size())) {
        return adopt(apart_.finish().get(), flat);
    }
    if (apart_.running() || !ripe()) {
        return false;
    }
    solved_at_ = heard_;
    surged_ = false;
    if (elements_ < least_elements_apart || age_ < settled_age) {
        return adopt(solve_wideband(problem(flat)), flat);
    }
    apart_.start([problem = problem(flat)] { return solve_wideband(problem); }, check_interval);
    return false;
}

/// Adds a batch to the covariances, and watches some of the subbands' outputs for a new source.
void Refiner::gather(const Matrix& flat)
{
    // The first weights are poor, so the mean is over about the last quarter of the record.
    const double span = std::min(static_cast<double>(heard_), memory_) / 4;
    usual_flat_ += std::min(subbands_->batch_length() / span, 1.0) * (flat - usual_flat_);

    constexpr int watched_in = 4;
    constexpr double surge = 4;
    std::array<Sample, Frame::longest> output; // NOLINT: written before it is read
    turn_ = (turn_ + 1) % watched_in;
    for (int k = 0; k < comb_.size; ++k) {
        const Frame& frame =
            subbands_->of(comb_.subband(k)); // NOLINT(bugprone-unchecked-optional-access)
        covariances_[k].add(frame);
        if (in_force_ && !surged_ && k % watched_in == turn_) {
            frame.apply(beams_[0].weights.col(k), output.data());
            const double power =
                simd::moments(reinterpret_cast<float*>(output.data()), frame.size()).second;
            surged_ = power > surge * beams_[0].output[k];
        }
    }
}

bool Refiner::ripe() const
{
    const std::int64_t waited = heard_ - solved_at_;
    const std::int64_t routine = std::min(solved_at_ / 2, longest_interval_);
    return waited >= (surged_ ? std::min(routine, check_interval) : routine) &&
           covariances_[0].weight() >= std::max(96, 8 * elements_);
}

WidebandProblem Refiner::problem(const Learner& flat) const
{
    // Overlapping transforms are not quite independent.
    constexpr double independent = 0.95;
    WidebandProblem problem{
        flat.aim(),     {},          {}, independent * covariances_[0].snapshots(),
        flat.weights(), usual_flat_, {}};
    for (std::size_t beam = 0; in_force_ && beam < beams_.size(); ++beam) {
        problem.previous.push_back(beams_[beam].weights);
    }
    for (int k = 0; k < comb_.size; ++k) {
        problem.covariances.push_back(covariances_[k].mean());
        if (const auto frequency = flat.plan().radio_frequency(comb_.frequency(k))) {
            problem.frequencies.push_back(*frequency);
        }
    }
    return problem;
}

bool Refiner::adopt(Beams beams, const Learner& flat)
{
    double gain = 0;
    bool sane = true;
    for (Index b = 0; b < flat.weights().cols(); ++b) {
        WidebandBeam& beam = beams[b];
        beam.gain = credible_gain(beam, flat.status(static_cast<int>(b)));
        gain = std::max(gain, beam.gain);
        if (!forced_ && !(beam.gain > gain_to_stay)) {
            beam.weights.colwise() = flat.weights().col(b);
        }
        sane = sane && beam.weights.norm() < largest_weight;
    }
    const Status status = flat.status(0);
    const double needed = in_force_ ? gain_to_stay : gain_to_start;
    const bool was_in_force = in_force_;
    in_force_ = may_act_ && sane && (forced_ || gain > needed);
    would_help_ = gain > great_gain;
    beams_ = std::move(beams);

    // A gain that a longer record might yet bring out is waited for.
    const bool undecided = heard_ < check_interval || (gain > gain_to_stay && heard_ < settled_age);
    if (!in_force_ && !forced_ && !(may_act_ && undecided)) {
        subbands_.reset();
        covariances_.clear();
        sources_ = entry(status, "sources", 0);
        rest_ = std::clamp(2 * rest_, shortest_rest, longest_rest);
        slept_ = 0;
        next_check_ = check_interval;
    }
    return in_force_ || was_in_force;
}

void Refiner::steer(const Learner& flat)
{
    apart_.finish();
    rest_ = 0;
    usual_flat_ = flat.weights();
    if (in_force_) {
        adopt(solve_wideband(problem(flat)), flat);
    }
}

std::vector<Matrix> Refiner::weights() const
{
    std::vector<Matrix> points(in_force_ ? comb_.size : 0, Matrix(elements_, beams_.size()));
    for (Index k = 0; k < static_cast<Index>(points.size()); ++k) {
        for (Index b = 0; b < points[k].cols(); ++b) {
            points[k].col(b) = beams_[b].weights.col(k);
        }
    }
    return points;
}

void Refiner::report(int beam, Status& status) const
{
    if (beams_.empty()) {
        return;
    }
    const WidebandBeam& own = beams_[beam];
    if (in_force_ && (forced_ || own.gain > gain_to_stay)) {
        status["sinr_db"] = own.sinr_known ? 10 * std::log10(own.sinr) : NAN;
        if (own.gain > great_gain) {
            status["warning"] = std::string(); // it was about weights that are not in force
        }
    } else if (would_help_ && !may_act_ && own.gain > great_gain) {
        status["sinr_db"] = double{NAN};
        status["warning"] = std::string(
            "the interference differs across the band, so weights that vary with frequency would "
            "reject much more of it: allow a delay with latency=4096, or choose a narrower band");
    }
}

} // namespace gr::rjio::kernel
