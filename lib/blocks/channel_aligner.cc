// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/streams.h"
#include "blocks/tags.h"
#include "stream/delay_line.h"

#include <gnuradio/rjio/channel_aligner.h>

#include <mutex>

namespace gr::rjio
{
namespace
{

class channel_aligner_impl final : public channel_aligner
{
public:
    explicit channel_aligner_impl(const blocks::ArrayStreams& streams)
        : sync_block("channel_aligner", streams.signature(), streams.signature()),
          lines_(streams.elements()), held_(streams.elements())
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_corrections(const std::vector<Correction>& corrections, unsigned latency) override
    {
        constexpr int longest_delay = 1 << 21;
        if (corrections.size() != lines_.size()) {
            kernel::refuse("the calibration is for ", corrections.size(), " channels, not ",
                           lines_.size());
        }
        for (const Correction& correction : corrections) {
            if (correction.delay < 0 || correction.delay > longest_delay ||
                correction.taps.empty()) {
                kernel::refuse("a correction needs taps and a delay from 0 to ", longest_delay);
            }
        }
        const std::lock_guard lock(mutex_);
        for (std::size_t m = 0; m < lines_.size(); ++m) {
            lines_[m].set(corrections[m].delay, corrections[m].taps, corrections[m].gain);
        }
        latency_ = latency;
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(mutex_);
        for (unsigned m = 0; m < lines_.size(); ++m) {
            lines_[m].filter(static_cast<const Sample*>(inputs[m]), count,
                             static_cast<Sample*>(outputs[m]));
            get_tags_in_window(tags_, m, 0, count);
            for (const tag_t& tag : tags_) {
                held_[m].hold(tag, position_ + tag.offset - nitems_read(m) + latency_);
            }
            held_[m].release(position_, count, [&](const tag_t& tag, std::uint64_t later) {
                add_item_tag(m, nitems_written(m) + later, tag.key, tag.value, tag.srcid);
            });
        }
        position_ += count;
        return count;
    }

private:
    std::mutex mutex_;
    std::vector<kernel::DelayLine> lines_;
    std::vector<blocks::HeldTags> held_;
    std::vector<tag_t> tags_;
    std::uint64_t position_ = 0; // unlike nitems_read(), it outlasts a restart
    unsigned latency_ = 0;
};

} // namespace

channel_aligner::sptr channel_aligner::make(int elements)
{
    return gnuradio::make_block_sptr<channel_aligner_impl>(blocks::ArrayStreams(elements, false));
}

} // namespace gr::rjio
