// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/learner.h"

#include "core/text.h"

#include <gnuradio/rjio/beamformer.h>

namespace gr::rjio::kernel
{
namespace
{

void check_looks(const std::vector<double>& looks, const Registration& algorithm)
{
    if (looks.size() != 1 && !algorithm.several_beams) {
        refuse("look must be one azimuth for ", algorithm.name, ", not ", looks.size(),
               "; only auto forms several beams");
    }
    if (looks.empty() || looks.size() > max_beams) {
        refuse("look must hold 1 to ", max_beams, " azimuths, not ", looks.size());
    }
    for (const double look : looks) {
        if (!std::isfinite(look)) {
            refuse("look must be a finite azimuth in degrees, not ", look);
        }
    }
}

} // namespace

Learner::Learner(const std::string& algorithm, const Array& array, const std::vector<double>& looks,
                 Options options)
    : registration_(find_algorithm(algorithm)), options_(std::move(options)), aim_{array, looks},
      monitor_(array.elements()), channels_(monitor_.working_channels()), working_frame_(1, 0)
{
    check_looks(looks, registration_);
    make(aim_, channels_); // restart() would swallow a bad option
    restart();
}

Aim Learner::working_part(Aim aim) const
{
    aim.array = aim.array.subset(channels_);
    if (aim.look_gains.size() > 0) {
        aim.look_gains = Vector(aim.look_gains(channels_)).normalized() * std::sqrt(aim.elements());
    }
    return aim;
}

std::unique_ptr<Algorithm> Learner::make(Aim& aim, const std::vector<int>& channels) const
{
    OptionReader reader(options_, aim_.elements(), channels);
    aim.elevation = reader.number("elevation", 0, -90, 90);
    aim.sector = reader.number("sector", default_sector(aim), 0, 90);
    aim.sector_stated = reader.given("sector");
    if (const auto gains = reader.element_table("look_gains")) {
        if (gains->cols() != 1 || !(gains->norm() > 1e-100 && gains->norm() < 1e100)) {
            refuse("look_gains must be one number for each element, and not all zero");
        }
        aim.look_gains = gains->normalized() * std::sqrt(aim.elements());
    }
    auto algorithm = registration_.make(aim, reader);
    reader.refuse_unknown(registration_.name);
    return algorithm;
}

void Learner::restart()
{
    channels_ = monitor_.working_channels();
    const auto working = static_cast<int>(channels_.size());
    if (working < aim_.elements()) {
        working_frame_ = Frame(working);
    }
    algorithm_ = nullptr;
    try {
        Aim aim = working_part(aim_);
        algorithm_ = working >= min_elements ? make(aim, channels_) : nullptr;
    } catch (const std::invalid_argument&) {
        algorithm_ = nullptr; // the options ask for more channels than are left
    }
    screen_ = Screen(algorithm_ ? algorithm_->pace().memory : Pace{}.memory);
    learnt_ = 0;
    if (!solve()) {
        algorithm_ = nullptr;
        solve();
    }
    schedule();
}

bool Learner::solve()
{
    const auto beams = static_cast<Index>(aim_.looks.size());
    solution_.resize(static_cast<Index>(channels_.size()), beams);
    if (algorithm_) {
        algorithm_->solve(solution_);
    } else {
        const Aim aim = working_part(aim_);
        for (int beam = 0; beam < beams; ++beam) {
            solution_.col(beam) = aim.presumed_steering(beam) / aim.elements();
        }
    }
    return spread_solution();
}

bool Learner::spread_solution()
{
    if (!(solution_.squaredNorm() < largest_weight * largest_weight)) {
        return false;
    }
    weights_.setZero(aim_.elements(), solution_.cols());
    for (Index m = 0; m < solution_.rows(); ++m) {
        weights_.row(channels_[m]) = solution_.row(m);
    }
    return true;
}

void Learner::schedule()
{
    until_update_ = algorithm_ ? algorithm_->next_interval(learnt_) : Frame::longest;
    frame_length_ = static_cast<int>(std::min<std::int64_t>(
        until_update_, algorithm_ ? algorithm_->longest_frame() : Frame::longest));
}

Frame& Learner::screened(Frame& frame)
{
    Frame* working = &frame;
    if (static_cast<int>(channels_.size()) < frame.elements()) {
        working = &working_frame_;
        working->resize(frame.size());
        for (int n = 0; n < frame.size(); ++n) {
            std::transform(channels_.begin(), channels_.end(), working->row(n),
                           [row = frame.row(n)](int channel) { return row[channel]; });
        }
    }
    screen_.clean(*working, log_);
    return *working;
}

void Learner::watch(Frame& frame)
{
    log_.advance(frame.size());
    monitor_.observe(frame, log_);
    const Screen before = screen_; // its level is that of what has been learnt
    screened(frame);
    screen_ = before;
    frame_length_ = Frame::longest;
}

bool Learner::learn(Frame& frame)
{
    const int length = frame.size();
    log_.advance(length);
    monitor_.observe(frame, log_);
    if (monitor_.working_channels() != channels_) {
        restart();
        return true;
    }
    const Frame& clean = screened(frame);
    if (screen_.level_dropped()) {
        log_.note(Event::level_drop);
        restart();
        return true;
    }
    if (clean.size() == 0 || !algorithm_) {
        // Nothing to learn from, so there is no need to crawl at the starting pace.
        frame_length_ = std::min(2 * length, Frame::longest);
        return false;
    }
    try {
        algorithm_->learn(clean);
        learnt_ += clean.size();
        until_update_ -= length;
        if (until_update_ > 0 && !algorithm_->urgent()) {
            frame_length_ = static_cast<int>(
                std::min<std::int64_t>(until_update_, algorithm_->longest_frame()));
            return algorithm_->refresh(solution_) && spread_solution();
        }
        if (solve()) {
            schedule();
            return true;
        }
    } catch (const std::exception&) { // handled as a divergence, below
    }
    log_.note(Event::restart);
    restart();
    return true;
}

void Learner::steer(const std::vector<double>& looks)
{
    if (looks.size() != aim_.looks.size()) {
        refuse("look must hold as many azimuths as there are beams (", aim_.looks.size(), "), not ",
               looks.size());
    }
    check_looks(looks, registration_);
    Aim aim = aim_;
    aim.looks = looks;
    if (algorithm_) {
        algorithm_->steer(working_part(aim));
    }
    aim_ = aim;
    if (!solve()) {
        restart();
    }
}

void Learner::retune(double frequency)
{
    Aim aim = aim_;
    aim.array = aim_.array.at_frequency(frequency);
    make(aim, ChannelMonitor(aim.elements()).working_channels()); // constraints may now clash
    aim_ = aim;
    restart();
}

void Learner::reset()
{
    log_ = {};
    monitor_ = ChannelMonitor(aim_.elements());
    restart();
}

} // namespace gr::rjio::kernel
