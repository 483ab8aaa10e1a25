// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/auto/auto.h"

#include <algorithm>

namespace gr::rjio::kernel
{
namespace
{

/// Record weights that share less than this with the last are news.
constexpr double unmoved = 0.998;
/// Larger arrays have dimensions to spare, and costly tiles, so they begin at rest.
constexpr int most_elements_awake = 32;
/// The log of the SINR that flat weights may lose, and still serve to find a preamble.
constexpr double tolerable_flat_loss = 0.5;

} // namespace

Auto::Auto(const Grid& grid, const Aim& aim, double stretch, double memory,
           std::optional<int> subbands)
    : grid_(grid), cutter_(grid), noise_(grid),
      rest_(grid.span(), grid.elements > most_elements_awake && aim.reference.size() == 0 &&
                             (grid.is_flat() || !subbands))
{
    blocks_.fill(Planes(grid.elements, grid.cells()));
    for (int beam = 0; beam < static_cast<int>(aim.looks.size()); ++beam) {
        outputs_.emplace_back(grid, aim.only(beam), stretch, memory, subbands);
    }
}

void Auto::steer(const Aim& aim, double stretch, const Matrix& weights)
{
    record_weights_ = weights;
    for (int k = 0; k < static_cast<int>(outputs_.size()); ++k) {
        if (!outputs_[k].steer(aim.only(k), stretch) && !is_large_and_on_record()) {
            rest_.wake();
        }
    }
    decide();
}

bool Auto::is_large_and_on_record() const
{
    return grid_.elements > most_elements_awake && on_record();
}

void Auto::attend(const Acquisition& acquisition, const Matrix& weights)
{
    bool news = acquisition.changes() != changes_;
    changes_ = acquisition.changes();
    for (int k = 0; k < static_cast<int>(outputs_.size()); ++k) {
        const Sighting& sighting = acquisition.sighting(k);
        const bool moved = sighting.number != beam(k).sighting().number && sighting.clear &&
                           beam(k).on_record() && record_weights_.size() > 0 &&
                           likeness(weights.col(k), record_weights_.col(k)) < unmoved;
        news = outputs_[k].consider(sighting) || moved || news;
    }
    record_weights_ = weights;
    const bool explained = acquisition.sighting(0).explained;
    if (is_large_and_on_record() ? (explained_ && !explained) : news) {
        rest_.wake();
    }
    explained_ = explained;
}

void Auto::attend(const Preamble::Find& find, Preamble& finder, std::int64_t age)
{
    const std::int64_t back =
        grid_.is_flat() ? 0 : (age + cutter_.room() + grid_.hop() / 2) / grid_.span() - 1;
    if (!finder.is_through_beam()) {
        outputs_[0].beam().consider(find, finder,
                                    newest_ - std::clamp<std::int64_t>(back, 0, Tiles::held - 1));
    }
}

bool Auto::push(const Frame& frame, int first, int count)
{
    if (rest_.is_resting()) {
        for (Hypotheses& output : outputs_) {
            output.rest(count);
        }
        if (!(is_large_and_on_record() && explained_)) {
            rest_.pass(count, on_record());
        }
        return false;
    }
    if (!cutter_.push(frame, first, count)) {
        return false;
    }
    ++newest_;
    cutter_.cut(blocks_[newest_ % Tiles::held], noise_.probe(), noise_.probe_bin());
    noise_.add(grid_.is_flat() ? beam(0).redundancy() : grid_.overlap());
    const bool was_on_record = on_record();
    for (Index k = 0; k < record_weights_.cols(); ++k) {
        outputs_[k].learn({blocks_, newest_, noise_}, record_weights_.col(k));
    }
    rest_.note_block(every(&Beam::is_calm), std::any_of(outputs_.begin(), outputs_.end(),
                                                        std::mem_fn(&Hypotheses::is_contested)));
    if (was_on_record && on_record()) {
        return false;
    }
    decide();
    return true;
}

void Auto::decide()
{
    const bool flat = every(&Beam::is_flat);
    decision_.flat = record_weights();
    decision_.shaped.resize(outputs_.size());
    for (Index k = 0; k < decision_.flat.cols(); ++k) {
        Planes& weights = decision_.shaped[k];
        if (beam(k).on_record() || !beam(k).weights(weights)) {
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

Vector Auto::resting_weights() const
{
    const bool serves = rest_.is_resting() && !on_record() && beam(0).identity().has_preamble() &&
                        beam(0).choice().gain_over_flat() < tolerable_flat_loss;
    return serves ? Vector(decision_.flat.col(0)) : Vector();
}

bool Auto::every(bool (Beam::*holds)() const) const
{
    return std::all_of(outputs_.begin(), outputs_.end(),
                       [&](const Hypotheses& output) { return (output.beam().*holds)(); });
}

bool Auto::on_record() const
{
    return every(&Beam::on_record);
}

Matrix Auto::record_weights() const
{
    Matrix weights = record_weights_;
    for (Index k = 0; k < weights.cols(); ++k) {
        weights.col(k) *= beam(k).record_gain();
    }
    return weights;
}

bool Auto::is_independent() const
{
    return every(&Beam::is_independent);
}

} // namespace gr::rjio::kernel
