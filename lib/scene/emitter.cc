// SPDX-License-Identifier: GPL-3.0-or-later
#include "scene/emitter.h"

#include "core/text.h"

namespace gr::rjio::kernel
{
namespace
{

constexpr Index most_echoes = 64;
constexpr double longest_echo = 4096; // snapshots; with the next, it fits Transmission::past
constexpr double longest_crossing = 1024;

// Beyond these, a straight line between two knots is no longer a fair path. Per snapshot.
constexpr double fastest_fading = 5e-4;
constexpr double fastest_motion = 0.01;

// Fading is Rician: scatterers near the transmitter, with half the direct path's power in all.
constexpr int scatterers = 4;
constexpr double scattered_power = 0.5;
constexpr double scatter_angle = 20;

} // namespace

Emitter::Emitter(const Surroundings& surroundings, const Placement& placement, Shape shape,
                 OptionReader& options, std::mt19937_64 random)
    : surroundings_(&surroundings), placement_(placement), shape_(std::move(shape)),
      elevation_(options.number("elevation", 0, -90, 90)),
      motion_(options.number("motion", 0, -fastest_motion * surroundings.sample_rate,
                             fastest_motion * surroundings.sample_rate) /
              surroundings.sample_rate),
      swing_(options.number("swing", 0, 0, 360))
{
    const double crossing = surroundings.cycle * surroundings.mismatch.radius();
    if (crossing > longest_crossing) {
        refuse("sample_rate: a wave takes ", crossing, " snapshots from the array's origin to its ",
               "farthest element, and the limit is ", longest_crossing);
    }
    read_paths(options, random);
    if (crossing > 0 || paths_.back().echo) {
        lookahead_ = FractionalDelay::reach + static_cast<Time>(std::ceil(crossing));
    }
    for (const Path& path : paths_) {
        arrivals_.push_back({gains(path, 0), delays(path, 0)});
    }
}

void Emitter::read_paths(OptionReader& options, std::mt19937_64& random)
{
    std::uniform_real_distribution<double> uniform(-1, 1);
    const double rate = surroundings_->sample_rate;
    const double fading = options.number("fading", 0, 0, fastest_fading * rate) / rate;
    restless_ = fading > 0 || motion_ != 0;
    paths_.push_back({0, 0, 1, 0, false});
    for (int k = 0; k < scatterers; ++k) {
        // One in each part of the circle, so that no draw leaves the channel standing still.
        const double heading = pi * (k + 0.5 + uniform(random) / 2) / scatterers;
        const double offset = scatter_angle * uniform(random);
        const Complex gain =
            std::polar(std::sqrt(scattered_power / scatterers), pi * uniform(random));
        if (fading > 0) {
            paths_.push_back({offset, 0, gain, fading * std::cos(heading), false});
        }
    }

    const Matrix echoes = options.table("echoes").value_or(Matrix(0, 3));
    if (echoes.cols() != 3 || echoes.rows() > most_echoes || !echoes.imag().isZero()) {
        refuse("echoes must be at most ", most_echoes, " rows of (azimuth, delay, dB)");
    }
    for (Index k = 0; k < echoes.rows(); ++k) {
        const Eigen::RowVector3d echo = echoes.row(k).real();
        if (echo[1] < 0 || echo[1] > longest_echo || std::abs(echo[2]) > 200) {
            refuse("echoes: number ", k, " needs a delay from 0 to ", longest_echo,
                   " snapshots and a level within 200 dB");
        }
        const Complex gain = std::polar(std::pow(10, echo[2] / 20), pi * uniform(random));
        paths_.push_back({echo[0], echo[1], gain, 0, true});
    }

    if (surroundings_->indoors) {
        if (motion_ != 0) {
            refuse("motion has no meaning indoors; give fading");
        }
        std::normal_distribution<double> normal;
        for (Path& path : paths_) {
            path.indoor_gains.resize(surroundings_->mismatch.elements());
            for (Complex& gain : path.indoor_gains) {
                gain = {normal(random), normal(random)};
            }
            path.indoor_gains /= std::sqrt(path.indoor_gains.cwiseAbs2().mean());
        }
    }
}

void Emitter::begin(Time now, std::mt19937_64 random, const Emitter* previous)
{
    const Time lag = lookahead_ + surroundings_->receiver_delay;
    const bool same_signal =
        previous != nullptr && previous->transmission_->continues_as(shape_, lag);
    transmission_ = same_signal ? previous->transmission_
                                : std::make_shared<Transmission>(shape_, random, now, lag);
    const bool same_course = previous != nullptr && previous->motion_ == motion_ &&
                             previous->placement_.azimuth == placement_.azimuth;
    departure_ = same_course ? previous->departure_ : now;
}

Time Emitter::next_entry_or_exit(Time time) const
{
    return placement_.start > time ? placement_.start
           : placement_.end > time ? placement_.end
                                   : never;
}

double Emitter::azimuth_at(Time time) const
{
    const double travelled = motion_ * static_cast<double>(time - departure_);
    return placement_.azimuth +
           (swing_ > 0 ? std::copysign(std::remainder(travelled, 2 * swing_), motion_) : travelled);
}

Vector Emitter::gains(const Path& path, Time time) const
{
    const Mismatch& mismatch = surroundings_->mismatch;
    const double azimuth = path.azimuth + (path.echo ? 0 : azimuth_at(time));
    const Complex turn = std::polar(1.0, 2 * pi * path.doppler * static_cast<double>(time));
    if (surroundings_->indoors) {
        return placement_.amplitude * path.gain * turn * path.indoor_gains;
    }
    return placement_.amplitude * path.gain * turn *
           (placement_.wanted && !path.echo ? mismatch.wanted(azimuth, elevation_)
                                            : mismatch.response(azimuth, elevation_));
}

std::vector<FractionalDelay> Emitter::delays(const Path& path, Time time) const
{
    if (surroundings_->cycle == 0 || surroundings_->indoors) {
        return {FractionalDelay(path.delay)};
    }
    const Mismatch& mismatch = surroundings_->mismatch;
    const double error = placement_.wanted ? mismatch.pointing_error() : 0;
    const double azimuth = path.azimuth + (path.echo ? 0 : azimuth_at(time) + error);
    std::vector<FractionalDelay> delays;
    for (const double lead : mismatch.leads(azimuth, elevation_)) {
        delays.emplace_back(path.delay - lead * surroundings_->cycle);
    }
    return delays;
}

void Emitter::add_to(Channels& channels, Time time, Index count)
{
    const Single* sent = transmission_->at(time, count + lookahead_);
    if (!present(time)) {
        return;
    }
    const Time knot = time - time % knot_spacing;
    WaveformBlock scratch;
    for (std::size_t p = 0; p < paths_.size(); ++p) {
        Arrival& arrival = arrivals_[p];
        const bool changes = restless_ && !paths_[p].echo;
        Vector next;
        if (changes) {
            arrival.gains = gains(paths_[p], knot);
            next = gains(paths_[p], knot + knot_spacing);
            if (motion_ != 0) {
                arrival.delays = delays(paths_[p], knot + knot_spacing / 2);
            }
        }
        const Single* heard = nullptr;
        for (Index m = 0; m < channels.cols(); ++m) {
            if (m < static_cast<Index>(arrival.delays.size())) {
                heard = arrival.delays[m].apply(sent, count, scratch);
            }
            if (changes) {
                add_ramped(arrival.gains[m], next[m], time, heard, count, &channels(0, m));
            } else {
                add_scaled(arrival.gains[m], heard, count, &channels(0, m));
            }
        }
    }
}

Vector Emitter::response(Time time, double frequency) const
{
    Vector sum = Vector::Zero(arrivals_.front().gains.size());
    for (std::size_t p = 0; p < paths_.size(); ++p) {
        const Arrival arrival =
            restless_ ? Arrival{gains(paths_[p], time), delays(paths_[p], time)} : arrivals_[p];
        for (Index m = 0; m < sum.size(); ++m) {
            const auto& delay = arrival.delays[arrival.delays.size() == 1 ? 0 : m];
            sum[m] += arrival.gains[m] * delay.response(frequency);
        }
    }
    return sum;
}

} // namespace gr::rjio::kernel
