// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/tracking/schedule.h"

#include <algorithm>

namespace gr::rjio::kernel::tracking
{
namespace
{

// In blocks.
constexpr int shortest = 4;
constexpr int usual_length = 32;
constexpr int longest = 48;
constexpr int longest_hop = 16;
/// The most blocks past a smeared window's end that it serves.
constexpr int longest_extrapolation = 6;

/// Under this smear a window is still. Over the next, the extra dimensions that motion takes
/// cost more than the extra snapshots gain.
constexpr double no_smear = 1;
constexpr double most_smear = 4;

/// A scene in which a source came or went within this many snapshots is not yet calm.
constexpr int recent = 32768;

} // namespace

Schedule::Schedule(const Aim& aim)
    : elements_(aim.elements()), block_length_(History::block_length(elements_)),
      lookahead_(aim.lookahead), thinner_(elements_), length_(longest_hop)
{
}

void Schedule::start_history()
{
    history_.emplace(elements_, lookahead() / block_length_ + longest + 2);
    entered_ = last_served_ = -1;
    next_due_ = 0;
}

void Schedule::listen(std::int64_t snapshots)
{
    if (!history_) {
        start_history();
    }
    listen_until_ = std::max(listen_until_, now_ + lookahead() + snapshots);
}

void Schedule::rest_if_calm()
{
    if (!history_ || now_ < listen_until_) {
        return;
    }
    const bool stepped =
        history_->last_change() > 0 &&
        (history_->blocks() - history_->last_change()) * block_length_ <= recent + lookahead();
    // With many sources a block's volume steps by chance, but then no window is unusual.
    if (!stepped || now_ > unusual_at_ + recent || thinner_.hopeless()) {
        history_.reset();
    }
}

int Schedule::until_next_block() const
{
    const std::int64_t position = history_ ? history_->snapshots() - lookahead() : 0;
    const auto done = static_cast<int>((position % block_length_ + block_length_) % block_length_);
    return std::min(thinner_.until(block_length_ - done), Frame::longest);
}

void Schedule::learn(const Aim& aim, const Frame& input, std::vector<Follower>& followers)
{
    if (!history_) {
        now_ += thinner_.skip(input.size());
        return;
    }
    const Frame& frame = thinner_.thin(input);
    History& history = *history_;
    for (int done = 0; done < frame.size();) {
        const int count = history.append(frame, done);
        done += count;
        now_ += count;
        const std::int64_t position = history.snapshots() - lookahead();
        if (position < 0 || history.blocks() == 0 || position / block_length_ == entered_) {
            continue;
        }
        entered_ = position / block_length_;
        for (Follower& follower : followers) {
            follower.advance();
        }
        if (!serve(aim, history, entered_, followers)) {
            start_history();
            return;
        }
    }
}

bool Schedule::serve(const Aim& aim, const History& history, std::int64_t block,
                     std::vector<Follower>& followers)
{
    // With little lookahead the block is still to come, and the latest stands in for it.
    const std::int64_t known = std::min(block, history.blocks() - 1);
    if (block < next_due_ && !(history[known].begins_stretch && known > last_served_)) {
        return true;
    }
    const Span stretch = history.stretch_around(known, length_);
    const int hop = std::min(smeared_ ? longest_hop * 3 / 4 : longest_hop, length_ / 2);
    const std::int64_t end =
        std::min(stretch.end, std::max(block + (length_ + hop) / 2, stretch.first + length_));
    const Span span{std::max(stretch.first, end - length_), end};
    const int extrapolation = std::min(
        span.size(), smeared_ ? std::clamp(length_ / 4, 1, longest_extrapolation) : longest_hop);
    next_due_ = std::max(std::min(end, block + hop), block + extrapolation);

    const auto elapsed = static_cast<double>(idle());
    floor_.age(elapsed);
    const Window window(history, span, (block + next_due_) / 2, floor_);
    if (thinner_.adjust(history[span.end - 1].snapshots, window.vectors.rightCols(1))) {
        floor_ = {}; // chance has pulled it down
        return false;
    }
    const bool unbroken = last_served_ >= stretch.first;
    const Moment moment{block, static_cast<int>(next_due_ - block), elapsed, unbroken,
                        is_unusual(window, elapsed)};
    unusual_at_ = moment.unusual ? now_ : unusual_at_;
    for (Follower& follower : followers) {
        if (thinner_.hopeless()) {
            follower.stand_down();
        } else {
            follower.serve(aim, window, moment);
        }
    }
    resize(window);
    served_at_ = now_;
    last_served_ = known;
    return true;
}

/// The volume of two covariances' mean exceeds the mean of their volumes unless they are equal.
bool Schedule::is_unusual(const Window& window, double elapsed)
{
    constexpr double distinct = 0.2; // as when one eigenvalue changes by 5.5 dB
    constexpr double redundancy = 2; // signals are oversampled
    const double fresh = std::min(elapsed, window.snapshots());
    if (usual_weight_ == 0) {
        usual_ = window.covariance;
        usual_weight_ = fresh;
        return false;
    }
    const double distance =
        volume_of((usual_ + window.covariance) * 0.5) - (volume_of(usual_) + window.volume) / 2;
    const double chance =
        redundancy * elements_ * elements_ / std::min(window.snapshots(), usual_weight_);
    usual_weight_ = std::min<double>(usual_weight_ + fresh, recent);
    usual_ += fresh / usual_weight_ * (window.covariance - usual_);
    return distance > distinct + chance;
}

void Schedule::resize(const Window& window)
{
    smeared_ = window.smear > no_smear;
    if (window.smear > most_smear) {
        length_ = std::max(shortest, std::min(length_, window.span.size()) * 3 / 4);
    } else if (window.smear < most_smear - 1 && window.span.size() >= length_) {
        const int limit = window.smear < no_smear ? longest : std::max(usual_length, length_);
        length_ = std::min(limit, length_ * 5 / 4);
    }
}

} // namespace gr::rjio::kernel::tracking
