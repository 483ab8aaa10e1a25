// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/channel_monitor.h"

#include "core/channel_health.h"
#include "stream/screen.h"

#include <algorithm>
#include <numeric>

namespace gr::rjio::kernel
{
namespace
{

constexpr int stretch_length = 64;
constexpr int period = 1024;
constexpr int stretches_to_judge = 32;
constexpr int offset_memory = 16; // inspections

Eigen::Map<const Eigen::ArrayXf> reals(const Frame& frame, int index)
{
    const simd::Rows row = frame.rows(index, 1);
    return {row.data, row.width};
}

} // namespace

ChannelMonitor::ChannelMonitor(int elements)
    : stretch_(elements, stretch_length), working_(elements),
      offset_(Eigen::ArrayXd::Zero(Index{2} * elements)),
      products_(Matrix::Zero(elements, elements))
{
    std::iota(working_.begin(), working_.end(), 0);
}

void ChannelMonitor::observe(const Frame& frame, EventLog& log)
{
    if (until_next_ > 0) {
        until_next_ -= frame.size();
        return;
    }
    stretch_.append(frame, 0, std::min(frame.size(), stretch_length - stretch_.size()));
    if (stretch_.size() == stretch_length) {
        inspect(log);
        stretch_.resize(0);
        until_next_ = period - std::max(frame.size(), stretch_length);
    }
}

void ChannelMonitor::inspect(EventLog& log)
{
    const int elements = stretch_.elements();
    if (!(stretch_.energy() < simd::largest_sample)) {
        for (int n = 0; n < stretch_length; ++n) {
            std::replace_if(stretch_.row(n), stretch_.row(n) + elements, std::not_fn(is_valid), 0);
        }
    }
    // Measured from the first snapshot, a stuck channel's activity is exactly zero.
    const Index width = Index{2} * elements;
    Eigen::ArrayX3f table(simd::padded(2 * elements), 3);
    simd::describe_columns(stretch_.rows(), table.data());
    const auto sums = table.col(0).head(width);
    const auto peaks = table.col(1).head(width);
    const auto squares = table.col(2).head(width);
    const Eigen::ArrayXf activity = squares.reshaped(2, elements).colwise().sum().transpose();
    // Silence, or a lone plane wave without noise, says nothing about the receiver.
    if (activity.maxCoeff() <= 1.00001F * activity.minCoeff()) {
        return;
    }
    choose_channels(activity, log);
    const float peak = peaks.maxCoeff();
    if ((peaks == peak).count() > 1 && is_clipping(peak)) {
        log.note(Event::clipping);
    }
    if (minds_offset_ && has_offset(sums.cast<double>(), activity.sum())) {
        log.note(Event::dc_offset);
    }
    look_for_unshared(log);
}

// These are only reported: an antenna in a deep fade looks the same, and may soon be of use.
void ChannelMonitor::look_for_unshared(EventLog& log)
{
    const int elements = stretch_.elements();
    if (elements > 2 && --until_product_ <= 0) {
        until_product_ = std::max(4, elements); // which keeps the cost well under the weights'
        Matrix samples(elements, stretch_length);
        for (int n = 0; n < stretch_length; ++n) {
            samples.col(n) = stretch_.snapshot(n);
        }
        samples.colwise() -= samples.rowwise().mean().eval();
        products_ += outer_product(samples, samples);
        ++stretches_;
    }
    if (stretches_ == stretches_to_judge) {
        const auto states = channel_states(products_, stretches_ * stretch_length);
        unplugged_.clear();
        roaring_.clear();
        for (const int channel : working_) {
            if (states[channel] == ChannelState::unplugged) {
                unplugged_.push_back(channel);
            } else if (states[channel] == ChannelState::roaring) {
                roaring_.push_back(channel);
            }
        }
        products_.setZero();
        stretches_ = 0;
    }
    if (!unplugged_.empty()) {
        log.note(Event::unplugged_channel, unplugged_);
    }
    if (!roaring_.empty()) {
        log.note(Event::roaring_channel, roaring_);
    }
}

void ChannelMonitor::choose_channels(const Eigen::ArrayXf& activity, EventLog& log)
{
    Eigen::ArrayXf sorted = activity;
    const Index middle = (sorted.size() - 1) / 2;
    std::sort(sorted.begin(), sorted.end());

    const bool any_equal = std::adjacent_find(sorted.begin(), sorted.end()) != sorted.end();

    std::vector<int> dead;
    std::vector<int> copies;
    working_.clear();
    for (int channel = 0; channel < activity.size(); ++channel) {
        const auto is_original = [&](int other) {
            return activity[other] == activity[channel] && same_samples(other, channel);
        };
        if (activity[channel] <= dead_share * sorted[middle]) {
            dead.push_back(channel);
        } else if (any_equal && std::any_of(working_.begin(), working_.end(), is_original)) {
            copies.push_back(channel);
        } else {
            working_.push_back(channel);
        }
    }
    if (!dead.empty()) {
        log.note(Event::dead_channel, dead);
    }
    if (!copies.empty()) {
        log.note(Event::duplicate_channel, copies);
    }
}

bool ChannelMonitor::same_samples(int first, int second) const
{
    int live = 0; // a spike on both channels, amid silence, is no proof
    for (int n = 0; n < stretch_length; ++n) {
        if (stretch_.row(n)[first] != stretch_.row(n)[second]) {
            return false;
        }
        live += static_cast<int>(stretch_.row(n)[first] != Sample{});
    }
    return live > stretch_length / 4;
}

bool ChannelMonitor::is_clipping(float peak) const
{
    Index at_peak = 0;
    Index rows_at_peak = 0; // one spike on every channel is not clipping
    for (int n = 0; n < stretch_length; ++n) {
        const Index count = (reals(stretch_, n).abs() == peak).count();
        at_peak += count;
        rows_at_peak += static_cast<Index>(count > 0);
    }
    return rows_at_peak >= 8 && 25 * at_peak > stretch_length * offset_.size();
}

/// The means of separate stretches agree far better than their scatter would explain.
bool ChannelMonitor::has_offset(const Eigen::ArrayXd& sums, double activity)
{
    constexpr double least_share = 0.03; // of the power, as `gr-rjio info` has it
    inspections_ = std::min(inspections_ + 1, offset_memory);
    offset_ += (sums - offset_) / inspections_;
    offset_energy_ += (sums.square().sum() - offset_energy_) / inspections_;
    activity_ += (activity - activity_) / inspections_;
    const double steady = offset_.square().sum();
    // Measured from one snapshot, activity is twice the energy.
    const double least = std::max(30 * (offset_energy_ - steady) / inspections_,
                                  least_share * stretch_length * activity_ / 2);
    // It ends at a far lower level than it starts, or one near that level would come and go.
    has_offset_ = inspections_ == offset_memory && steady > least / (has_offset_ ? 5 : 1);
    return has_offset_;
}

} // namespace gr::rjio::kernel
