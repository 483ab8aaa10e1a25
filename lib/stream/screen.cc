// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/screen.h"

#include <algorithm>
#include <array>

namespace gr::rjio::kernel
{
namespace
{

// Against the running level.
constexpr double spike_ratio = 1e4;
constexpr double faint_ratio = 1e-8;
/// A frame with less energy holds no invalid sample.
constexpr double surely_valid = double{simd::largest_sample} * simd::largest_sample;
/// The products of fainter samples underflow in single precision.
constexpr double least_power = 1e-32;
/// The median of fewer snapshots could itself be a spike.
constexpr int median_quorum = 16;

} // namespace

bool is_silent(const Frame& frame)
{
    return frame.energy() < least_power * frame.size() * frame.elements();
}

void Screen::clean(Frame& frame, EventLog& log)
{
    double energy = frame.energy();
    silent_run_ = is_silent(frame) ? std::min(silent_run_ + frame.size(), Frame::longest) : 0;
    if (silent_run_ > 0) {
        if (silent_run_ >= Frame::longest) {
            log.note(Event::silence);
        }
        frame.resize(0);
    } else if (!(energy < surely_valid) || energy > spike_ratio * level_) {
        energy = repair(frame, log);
    }
    const int count = frame.size();
    if (count == 0) {
        return;
    }
    faint_run_ = energy < faint_ratio * level_ * count ? faint_run_ + count : 0;
    weight_ = weight_ / (1 + count / memory_) + count;
    level_ += (energy - count * level_) / weight_;
}

double Screen::repair(Frame& frame, EventLog& log) const
{
    const int elements = frame.elements();
    std::array<double, Frame::longest> energies{};
    int kept = 0;
    for (int n = 0; n < frame.size(); ++n) {
        const Sample* row = frame.row(n);
        if (!std::all_of(row, row + elements, is_valid)) {
            log.note(Event::invalid_sample);
            continue;
        }
        energies[kept] = Eigen::Map<const Eigen::VectorXcf>(row, elements).squaredNorm();
        if (energies[kept] > 0) {
            std::copy_backward(row, row + elements, frame.row(kept++) + elements);
        }
    }
    frame.resize(kept);

    auto sorted = energies;
    std::nth_element(sorted.begin(), sorted.begin() + kept / 2, sorted.begin() + kept);
    const bool trust_median = kept >= median_quorum || level_ == 0;
    const double limit = spike_ratio * std::max(level_, trust_median ? sorted[kept / 2] : 0);
    double total = 0;
    for (int n = 0; n < kept; ++n) {
        if (energies[n] > limit) {
            log.note(Event::spike);
            const auto gain = static_cast<float>(std::sqrt(limit / energies[n]));
            std::for_each_n(frame.row(n), elements, [gain](Sample& sample) { sample *= gain; });
        }
        total += std::min(energies[n], limit);
    }
    return total;
}

} // namespace gr::rjio::kernel
