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
            length = static_cast<int>(std::min<std::int64_t>(length, due_.front().time - now_));
        }
        length = setting_.block            ? apply_block(length, outputs, offset + done)
                 : setting_.filter.empty() ? apply_flat(length, outputs, offset + done)
                                           : apply_shaped(length, outputs, offset + done);
        done += length;
        now_ += length;
        next_row_ = (next_row_ + length) % ring_.capacity();
        for (; !due_.empty() && due_.front().time <= now_; due_.pop_front()) {
            put_in_force(std::move(due_.front().setting), due_.front().sharp);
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
        read(filter.input(), -filter.margin());
        filter.filter();
    }
    count = std::min(count, filter.ready());
    filter.take(count, outputs, offset);
    return count;
}

int Combiner::apply_block(int count, Sample* const* outputs, std::size_t offset)
{
    OverlapAdd& frames = frames_.value(); // NOLINT(bugprone-unchecked-optional-access)
    while (frames.ready() == 0) {
        read(frames.input(), frames.primed() ? frames.hop() : -frames.hop());
        frames.add_frame();
    }
    count = std::min(count, frames.ready());
    frames.take(count, outputs, offset);
    return count;
}

/// Fills the lanes, from this many snapshots after the next one to go out.
void Combiner::read(Lanes& lanes, int ahead) const
{
    const int first = (next_row_ + ring_.capacity() + ahead) % ring_.capacity();
    lanes.append(ring_, first, std::min(lanes.room(), ring_.capacity() - first));
    lanes.append(ring_, 0, lanes.room());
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

void Combiner::adopt(Setting setting, int wait)
{
    queue({std::max(now_ + std::max(wait, 0), turned_), std::move(setting), false});
}

void Combiner::adopt_now(const Matrix& flat)
{
    if (now_ < turned_ || !due_.empty() || setting_.block || !setting_.filter.empty()) {
        adopt({flat}, 0);
        return;
    }
    setting_.flat = flat;
    pack(flat);
}

void Combiner::pack(const Matrix& flat)
{
    for (Index beam = 0; beam < flat.cols(); ++beam) {
        packed_[beam].assign(&flat(0, beam), ring_.elements());
    }
}

void Combiner::turn(Setting setting)
{
    turned_ = now_ == 0 ? 0 : now_ + delay_;
    queue({turned_, std::move(setting), true});
}

void Combiner::impose(Setting setting)
{
    turned_ = now_;
    queue({now_, std::move(setting), true});
}

void Combiner::hold()
{
    if (const Setting& last = latest(); last.block) {
        const std::int64_t time = due_.empty() ? now_ : due_.back().time;
        queue({time, {last.flat, last.response(taps_)}, true});
    }
}

void Combiner::queue(Due due)
{
    for (; !due_.empty() && due_.back().time >= due.time; due_.pop_back()) {
        due.sharp = due.sharp || due_.back().sharp;
    }
    if (due.time > now_) {
        due_.push_back(std::move(due));
    } else {
        put_in_force(std::move(due.setting), due.sharp);
    }
}

void Combiner::put_in_force(Setting setting, bool sharp)
{
    const auto beams = static_cast<int>(packed_.size());
    pack(setting.flat);
    if (!setting.filter.empty()) {
        if (!filter_) {
            filter_.emplace(ring_.elements(), beams, taps_);
        }
        filter_->set(setting.filter);
        if (sharp || setting_.filter.empty()) {
            filter_->discard();
        }
    }
    if (setting.block) {
        if (!frames_ || frames_->hop() != setting.block->grid.hop()) {
            frames_.emplace(ring_.elements(), beams, setting.block->grid.size);
        }
        frames_->set(*setting.block);
        if (sharp || !setting_.block) {
            frames_->discard();
        }
    }
    setting_ = std::move(setting);
}

} // namespace gr::rjio::kernel
