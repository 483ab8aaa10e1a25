// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/auto.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Blocks of calm after which the beams rest. Narrow tiles need a longer record to show their
/// worth.
constexpr int calm_blocks = 96;
constexpr int longest_calm = 49152; // snapshots
/// They listen again after this many times as long, in case the scene has crept.
constexpr int rest_factor = 64;
/// Larger arrays have dimensions to spare, and costly tiles, so they begin at rest.
constexpr int most_elements_awake = 32;

} // namespace

Auto::Auto(const Grid& grid, const Aim& aim, double stretch, double memory,
           std::optional<int> subbands)
    : grid_(grid), stretch_(stretch), memory_(memory), subbands_(subbands), cutter_(grid),
      noise_(grid), may_rest_(aim.reference.size() == 0 && (grid.is_flat() || !subbands))
{
    resting_ = may_rest_ && grid.elements > most_elements_awake;
    blocks_.fill(Planes(grid.elements, grid.cells()));
    for (int beam = 0; beam < static_cast<int>(aim.looks.size()); ++beam) {
        beams_.emplace_back(grid, aim.only(beam), stretch, memory, subbands);
    }
}

void Auto::steer(const Aim& aim, double stretch, const Matrix& weights)
{
    record_weights_ = weights;
    stretch_ = stretch;
    for (int k = 0; k < static_cast<int>(beams_.size()); ++k) {
        if (!beams_[k].steer(aim.only(k), stretch)) {
            beams_[k] = Beam(grid_, aim.only(k), stretch, memory_, subbands_);
            resting_ = resting_ && grid_.elements > most_elements_awake;
            quiet_ = 0;
        }
    }
    decide();
}

void Auto::wake()
{
    resting_ = false;
    quiet_ = 0;
}

void Auto::attend(const Acquisition& acquisition, const Matrix& weights)
{
    bool news = acquisition.changes() != changes_;
    changes_ = acquisition.changes();
    record_weights_ = weights;
    for (int k = 0; k < static_cast<int>(beams_.size()); ++k) {
        news = beams_[k].consider(acquisition.sighting(k)) || news;
    }
    const bool explained = acquisition.sighting(0).explained;
    if (grid_.elements > most_elements_awake ? (explained_ && !explained) : news) {
        wake();
    }
    explained_ = explained;
}

void Auto::attend(const Preamble::Find& find, Preamble& finder)
{
    beams_[0].consider(find, finder);
}

bool Auto::push(const Frame& frame, int first, int count)
{
    const std::int64_t calm = std::min(calm_blocks * grid_.span(), longest_calm);
    quiet_ += count;
    if (resting_) {
        for (Beam& beam : beams_) {
            beam.rest(count);
        }
        if (quiet_ > rest_factor * calm && (grid_.elements <= most_elements_awake || !explained_)) {
            wake();
        }
        return false;
    }
    if (!cutter_.push(frame, first, count)) {
        return false;
    }
    ++newest_;
    cutter_.cut(blocks_[newest_ % Tiles::held], noise_.probe(), noise_.probe_bin());
    noise_.add(grid_.is_flat() ? beams_[0].redundancy() : grid_.overlap());
    const bool was_on_record = on_record();
    for (Index k = 0; k < record_weights_.cols(); ++k) {
        beams_[k].learn({blocks_, newest_, noise_}, record_weights_.col(k));
        if (!beams_[k].is_sane()) {
            beams_[k] = Beam(grid_, beams_[k].aim(), stretch_, memory_, subbands_);
        }
        quiet_ = beams_[k].is_calm() ? quiet_ : 0;
    }
    resting_ = may_rest_ && quiet_ > calm;
    if (was_on_record && on_record()) {
        return false;
    }
    decide();
    return true;
}

void Auto::decide()
{
    const bool flat = std::all_of(beams_.begin(), beams_.end(), std::mem_fn(&Beam::is_flat));
    decision_.flat = record_weights();
    decision_.shaped.resize(beams_.size());
    for (Index k = 0; k < decision_.flat.cols(); ++k) {
        Planes& weights = decision_.shaped[k];
        if (beams_[k].on_record() || !beams_[k].weights(weights)) {
            weights = Planes(grid_.elements, grid_.bins);
            weights.fill(decision_.flat.col(k));
        } else {
            decision_.flat.col(k) = weights.column(grid_.margin + grid_.band_bins() / 2);
        }
    }
    if (flat) {
        decision_.shaped.clear();
    }
    // A block's first frame begins half a frame before it. Flat weights change halfway there.
    decision_.behind = (grid_.lookahead + 1) * grid_.span() + grid_.hop() / (flat ? 2 : 1);
}

bool Auto::on_record() const
{
    return std::all_of(beams_.begin(), beams_.end(), std::mem_fn(&Beam::on_record));
}

Matrix Auto::record_weights() const
{
    Matrix weights = record_weights_;
    for (Index k = 0; k < weights.cols(); ++k) {
        weights.col(k) *= beams_[k].record_gain();
    }
    return weights;
}

bool Auto::is_independent() const
{
    return std::all_of(beams_.begin(), beams_.end(), std::mem_fn(&Beam::is_independent));
}

} // namespace gr::rjio::kernel
