// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/identity/waveform.h"

#include "algorithms/auto/statistics/tiles.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// A leak with a flat envelope gives noise less kurtosis than this, until it is as strong.
constexpr double least_flatness = 0.2;
/// The kurtosis is averaged over this many samples.
constexpr double kurtosis_memory = 4096;
/// A stretch with fewer independent samples has whatever moments chance gives it.
constexpr double least_independent = 12;
/// The redundancy is measured on one block in this many.
constexpr int measured_in = 4;
/// Blocks that the innovation may wait for the other end of a cyclic prefix.
constexpr int longest_wait = Tiles::held / 2;

int size_for(const Grid& grid)
{
    return std::min(grid.size, power_of_two_from(2 * grid.band_bins()));
}

} // namespace

Waveform::Waveform(const Grid& grid)
    : grid_(grid), size_(size_for(grid)),
      length_(grid.is_flat() ? grid.cells() : grid.depth * size_ / 2),
      window_(sine_window(size_, 1 / std::sqrt(size_))), forward_(size_, Fourier::forward),
      inverse_(size_, Fourier::inverse), spectrum_(size_), frame_(size_), tail_(size_ / 2),
      predicted_(2 * static_cast<std::size_t>(length_)),
      record_(std::max(CyclicPrefix::searched, 4 * longest_wait * length_)),
      prefix_(longest_wait * length_, grid.is_flat() ? 1.5 : 1.0 * size_ / grid.band_bins()),
      candidate_(1, length_), rival_(1, length_), on_(Tiles::held)
{
}

void Waveform::push(const Planes& output, bool on)
{
    if (grid_.is_flat()) {
        record_.append(output);
    } else {
        synthesise(output);
    }
    on_[pushed_++ % Tiles::held] = on;
    prefix_.search(record_);
}

/// A block's frames reach half a frame into the next stretch, so stretches end that much early.
void Waveform::synthesise(const Planes& output)
{
    const int hop = size_ / 2;
    const int band = grid_.band_bins();
    const auto power = [&](int first, int count) {
        double sum = 0;
        for (int frame = 0; frame < output.length(); frame += grid_.bins) {
            sum += output.values().middleRows(frame + first, count).square().sum();
        }
        return sum / std::max(count, 1);
    };
    // A margin that is as loud as the band holds a neighbour, and not the signal's skirt.
    const double loud = power(grid_.margin, band) / 2;
    const int first = power(0, grid_.margin) < loud ? 0 : grid_.margin;
    const int end =
        grid_.margin + band + (power(grid_.margin + band, grid_.margin) < loud ? grid_.margin : 0);
    const int turn = grid_.first & 1; // an odd shift would flip every other frame
    std::fill(spectrum_.begin(), spectrum_.end(), Sample{});
    for (int frame = 0; frame < grid_.depth; ++frame) {
        for (int bin = first; bin < end; ++bin) {
            spectrum_[(bin + turn) & (size_ - 1)] = output.at(0, frame * grid_.bins + bin);
        }
        inverse_(spectrum_.data(), frame_.data());
        for (int n = 0; n < hop; ++n) {
            candidate_.set(0, frame * hop + n, tail_[n] + window_[n] * frame_[n]);
            tail_[n] = window_[hop + n] * frame_[hop + n];
        }
    }
    record_.append(candidate_);
}

bool Waveform::ready() const
{
    const int ahead = (prefix_.reach() + length_ - 1) / length_ + (grid_.is_flat() ? 0 : 1);
    return popped_ + ahead < pushed_;
}

void Waveform::pop(const Planes& output, Planes& innovation)
{
    innovation = output;
    if (grid_.is_flat()) {
        explain(popped_, predicted_.data());
        for (int n = 0; n < length_; ++n) {
            innovation.set(0, n, output.at(0, n) - predicted_[n]);
        }
    } else {
        std::copy_n(&predicted_[length_], length_, predicted_.begin());
        explain(popped_ + 1, &predicted_[length_]);
        if (explained_[0] || explained_[1]) {
            analyse(innovation);
        }
    }
    if (popped_++ % measured_in == 0 || redundancy_.stretches() < 4 * measured_in) {
        measure_redundancy();
    }
}

void Waveform::measure_redundancy()
{
    const auto output = record_.at((popped_ - 1) * length_, length_);
    for (int n = 0; n < length_; ++n) {
        predicted_[n] =
            Sample(output(n, 0), output(n, 1)) - predicted_[n]; // it is not needed again
    }
    redundancy_.add(predicted_.data(), length_);
    for (int n = 0; n < length_; ++n) {
        predicted_[n] = Sample(output(n, 0), output(n, 1));
    }
    narrowness_.add(predicted_.data(), length_);
}

double Waveform::over_band(const Redundancy& redundancy) const
{
    return redundancy.value() * (grid_.is_flat() ? 1 : 1.0 * grid_.band_bins() / size_);
}

/// Each kind of structure gives a waveform in which a leak shows whole. The quietest is mixed with
/// the output so as to leave least: that is score matching.
void Waveform::explain(std::int64_t stretch, Sample* predicted)
{
    explained_ = {explained_[1], false};
    std::fill_n(predicted, length_, Sample{});
    const auto output = record_.at(stretch * length_, length_);
    const double power = output.square().sum() / static_cast<double>(length_);
    if (!on_[stretch % Tiles::held] || !(power > 0) ||
        length_ < least_independent * redundancy_.value()) {
        return;
    }
    const auto root = static_cast<float>(std::sqrt(power));
    candidate_.values() = output / root;
    double variance = envelope_innovation();
    if (prefix_.innovation(record_, stretch * length_, power, rival_)) {
        if (const double own = rival_.values().square().sum() / static_cast<float>(length_);
            own < variance) {
            std::swap(rival_, candidate_);
            variance = own;
        }
    }
    if (!std::isfinite(variance)) {
        return;
    }
    candidate_.values() = output - root * candidate_.values();
    const double share = std::clamp<double>((candidate_.values() * output).sum() /
                                                (candidate_.values().square().sum() + 1e-9 * power),
                                            0, 1);
    for (int n = 0; n < length_; ++n) {
        predicted[n] = static_cast<float>(share) * candidate_.at(0, n);
    }
    explained_[1] = true;
}

/// Turns the candidate, at unit power, into y (|y|^2 - E|y|^4) / (2 - E|y|^4), and gives its power.
/// A positive kurtosis is no guide: whatever pulses or moves leaves a leak that has it.
double Waveform::envelope_innovation()
{
    powers_ = candidate_.real(0).square() + candidate_.imag(0).square();
    const float fourth = powers_.square().mean();
    heard_ = std::min(heard_ + length_, kurtosis_memory);
    kurtosis_ += (std::min(fourth - 2.0, 0.5) - kurtosis_) * std::min(length_ / heard_, 1.0);
    const double chance = 8 / std::sqrt(heard_);
    if (kurtosis_ > -least_flatness - chance || fourth - 2 > -least_flatness) {
        return std::numeric_limits<double>::infinity();
    }
    candidate_.values().colwise() *= (powers_ - fourth) / (2 - fourth);
    return candidate_.values().square().sum() / static_cast<double>(length_);
}

void Waveform::analyse(Planes& innovation)
{
    const int turn = grid_.first & 1;
    for (int frame = 0; frame < grid_.depth; ++frame) {
        simd::scale(&predicted_[frame * size_ / 2], window_.data(), size_, frame_.data());
        forward_(frame_.data(), spectrum_.data());
        for (int bin = grid_.margin; bin < grid_.margin + grid_.band_bins(); ++bin) {
            const int cell = frame * grid_.bins + bin;
            innovation.set(0, cell, innovation.at(0, cell) - spectrum_[(bin + turn) & (size_ - 1)]);
        }
    }
}

} // namespace gr::rjio::kernel
