// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/advisor.h"

#include <gnuradio/rjio/beamformer.h>

namespace gr::rjio::kernel
{
namespace
{

constexpr int advised_latency = 4096;
/// In snapshots.
constexpr std::int64_t trial_length = 1 << 15;
constexpr std::int64_t rest = 1 << 21;
/// The log of a gain in SINR that is worth a warning. Scores stop not far beyond it.
constexpr double worthwhile = 0.35;
/// On more, the trial would cost too much.
constexpr std::size_t most_elements = 32;

} // namespace

void Advisor::learn(const Frame& frame, int length, const Plan& plan,
                    const std::vector<int>& channels, const Acquisition& acquisition,
                    const Matrix& weights)
{
    left_ -= length;
    if (trial_) {
        trial_->attend(acquisition, weights);
        for (int done = 0, count = 0; done < length; done += count) {
            count = std::min(length - done, trial_->room());
            trial_->push(frame, done, count);
        }
        if (left_ <= 0) {
            would_help_ = trial_->beam(0).choice().gain_over_flat() > worthwhile;
            trial_.reset();
            left_ = rest;
        }
    } else if (acquisition.sighting(0).explained) {
        would_help_ = false;
    } else if (left_ <= 0 && channels.size() <= most_elements) {
        const Tuning& tuning = plan.tuning;
        if (const auto grid =
                Grid::spectral(static_cast<int>(channels.size()), tuning.centre(), tuning.width(),
                               advised_latency, advised_latency / 4, {})) {
            trial_.emplace(*grid, plan.aim(channels, tuning.centre()), plan.stretch(),
                           acquisition.pace().memory, std::nullopt);
        }
        left_ = trial_ ? trial_length : rest;
    }
}

void Advisor::amend(Status& status) const
{
    if (would_help_) {
        status["sinr_db"] = std::numeric_limits<double>::quiet_NaN();
        status["warning"] = std::string(
            "the interference differs across the band, so weights that vary with frequency would "
            "reject much more of it: allow a delay with latency=4096, or choose a narrower band");
    }
}

} // namespace gr::rjio::kernel
