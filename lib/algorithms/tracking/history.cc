// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/tracking/history.h"

#include <algorithm>
#include <limits>

namespace gr::rjio::kernel::tracking
{
namespace
{

/// A source at 8 dB SINR changes the volume by this much: four times what chance does.
constexpr double volume_step = 2;
/// A block is compared with so few before it that a fade is no step.
constexpr int compared_blocks = 4;

} // namespace

double volume_of(const Matrix& covariance)
{
    constexpr double rounding = 1e-7;
    return Cholesky(covariance, rounding * covariance.diagonal().real().mean()).log_determinant();
}

History::History(int elements, int capacity)
    : block_length_(block_length(elements)), slots_(capacity + 1),
      sums_(elements, std::numeric_limits<double>::infinity())
{
}

int History::block_length(int elements)
{
    return elements <= 12 ? 64 : elements <= 24 ? 128 : Frame::longest;
}

int History::append(const Frame& frame, int first)
{
    const std::int64_t index = blocks();
    if (index % slots_ == static_cast<std::int64_t>(ring_.size())) {
        ring_.push_back({Frame(frame.elements(), block_length_), {}});
    }
    Frame& filling = slot(index).snapshots;
    if (filling.size() == block_length_) {
        filling.resize(0);
    }
    const int count = std::min(frame.size() - first, block_length_ - filling.size());
    filling.append(frame, first, count);
    snapshots_ += count;
    if (filling.size() == block_length_) {
        close(index);
    }
    return count;
}

void History::close(std::int64_t index)
{
    Block& block = slot(index);
    sums_.limit_weight(0);
    sums_.add(block.snapshots);
    sums_.mean(block.covariance);
    block.volume = volume_of(block.covariance);
    block.begins_stretch = index == 0;

    const Span before{std::max(last_change_, index - compared_blocks), index};
    if (index == 0 || std::abs(block.volume - mean_volume(before)) < volume_step) {
        return;
    }
    if (before.size() == 1 && index > 1) {
        // A source came or went within the last block, which belongs to the side that has it.
        Block& partial = slot(index - 1);
        const double earlier = slot(index - 2).volume;
        if (partial.volume < std::max(earlier, block.volume) + volume_step) {
            if (earlier <= block.volume) {
                return;
            }
            partial.begins_stretch = false;
        }
    }
    block.begins_stretch = true;
    last_change_ = index;
}

Span History::stretch_around(std::int64_t index, int reach) const
{
    const std::int64_t oldest = std::max(index - reach, blocks() - (slots_ - 1));
    const std::int64_t end = std::min(index + reach, blocks());
    Span span{index, index + 1};
    while (span.first > oldest && !(*this)[span.first].begins_stretch) {
        --span.first;
    }
    while (span.end < end && !(*this)[span.end].begins_stretch) {
        ++span.end;
    }
    return span;
}

Matrix History::covariance(Span span) const
{
    Matrix sum = (*this)[span.first].covariance;
    for (std::int64_t index = span.first + 1; index < span.end; ++index) {
        sum += (*this)[index].covariance;
    }
    return sum * (1.0 / span.size());
}

double History::mean_volume(Span span) const
{
    double sum = 0;
    for (std::int64_t index = span.first; index < span.end; ++index) {
        sum += (*this)[index].volume;
    }
    return sum / span.size();
}

} // namespace gr::rjio::kernel::tracking
