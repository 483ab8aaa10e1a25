// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/combiner.h"

#include "stream/screen.h"

#include <algorithm>

namespace gr::rjio::kernel
{

Combiner::Combiner(int elements, int beams, const Tuning& tuning)
    : delay_(tuning.delay), taps_(tuning.bins),
      ring_(elements, delay_ + taps_ / 2 + Frame::longest),
      next_row_((ring_.capacity() - delay_) % ring_.capacity()), repaired_(elements, 1),
      packed_(beams)
{
}

void Combiner::emit(simd::Source source, int count, std::size_t available, Frame* copy,
                    Sample* const* outputs, std::size_t offset)
{
    if (delay_ == 0 && copy != nullptr) {
        // With no delay, one pass over the input copies it, measures it and forms the first beam.
        const int first = copy->size();
        for (std::size_t beam = 0; beam < packed_.size(); ++beam) {
            Sample* output = outputs[beam] + offset;
            if (!(beam == 0 ? copy->append_and_apply(source, count, available, packed_[0], output)
                            : packed_[beam].apply(copy->rows(first, count), output))) {
                mend(*copy, first, count, packed_[beam], output);
            }
        }
        return;
    }
    if (copy != nullptr) {
        copy->append(source, count);
    }
    store(source, count);
    for (int done = 0; done < count;) {
        int length = count - done;
        if (!due_.empty()) {
            length = static_cast<int>(std::min<std::int64_t>(length, due_.front().first - now_));
        }
        length = shaped_.empty() ? apply_flat(length, outputs, offset + done)
                                 : apply_shaped(length, outputs, offset + done);
        done += length;
        now_ += length;
        next_row_ = (next_row_ + length) % ring_.capacity();
        for (; !due_.empty() && due_.front().first <= now_; due_.pop_front()) {
            put_in_force(due_.front().second);
        }
    }
}

void Combiner::store(simd::Source source, int count)
{
    while (count > 0) {
        const int length = std::min(count, ring_.capacity() - ring_.size());
        ring_.append(source, length);
        ring_.resize(ring_.size() % ring_.capacity());
        source.first += length;
        count -= length;
    }
}

int Combiner::apply_flat(int count, Sample* const* outputs, std::size_t offset)
{
    count = std::min(count, ring_.capacity() - next_row_);
    for (std::size_t beam = 0; beam < packed_.size(); ++beam) {
        Sample* output = outputs[beam] + offset;
        if (!packed_[beam].apply(ring_.rows(next_row_, count), output)) {
            mend(ring_, next_row_, count, packed_[beam], output);
        }
    }
    return count;
}

int Combiner::apply_shaped(int count, Sample* const* outputs, std::size_t offset)
{
    FilterAndSum& filter = filter_.value(); // NOLINT(bugprone-unchecked-optional-access)
    if (filter.ready() == 0) {
        Lanes& input = filter.input();
        const int first = (next_row_ + ring_.capacity() - filter.margin()) % ring_.capacity();
        input.append(ring_, first, std::min(input.room(), ring_.capacity() - first));
        input.append(ring_, 0, input.room());
        filter.filter();
    }
    count = std::min(count, filter.ready());
    filter.take(count, outputs, offset);
    return count;
}

/// Forms each spoilt output again, without the invalid samples.
void Combiner::mend(const Frame& frame, int first, int count, const PackedWeights& beam,
                    Sample* output)
{
    for (int n = first; n < first + count; ++n, ++output) {
        if (!is_valid(*output)) {
            std::replace_copy_if(frame.row(n), frame.row(n) + frame.elements(), repaired_.row(0),
                                 std::not_fn(is_valid), 0);
            beam.apply(repaired_.rows(0, 1), output);
        }
    }
}

void Combiner::adopt(const Matrix& weights, int wait)
{
    if (wait > 0) {
        due_.emplace_back(now_ + wait, weights);
    } else {
        due_.clear();
        put_in_force(weights);
    }
}

void Combiner::put_in_force(const Matrix& weights)
{
    flat_ = weights;
    for (Index beam = 0; beam < flat_.cols(); ++beam) {
        packed_[beam].assign(&flat_(0, beam), ring_.elements());
    }
}

void Combiner::shape(const Response& response)
{
    shaped_ = response;
    if (response.empty()) {
        filter_.reset();
        return;
    }
    if (!filter_) {
        filter_.emplace(ring_.elements(), static_cast<int>(packed_.size()), taps_);
    }
    filter_->set(response);
}

void Combiner::cut_short()
{
    due_.clear();
    if (filter_) {
        filter_->discard();
    }
}

} // namespace gr::rjio::kernel
