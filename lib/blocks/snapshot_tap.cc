// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/streams.h"
#include "blocks/tags.h"

#include <gnuradio/rjio/snapshot_tap.h>

#include <atomic>

namespace gr::rjio
{
namespace
{

class snapshot_tap_impl final : public snapshot_tap
{
public:
    snapshot_tap_impl(const blocks::ArrayStreams& streams, int length, std::int64_t period)
        : sync_block("snapshot_tap", streams.signature(), io_signature::make(0, 0, 0)),
          streams_(streams), length_(length), period_(period),
          stretch_(static_cast<std::size_t>(length) * streams.elements())
    {
        message_port_register_out(port_);
    }

    void request() override { requested_ = true; }
    void done() override { awaiting_ = false; }

    bool start() override
    {
        awaiting_ = false;
        return true;
    }

    int work(int count, gr_vector_const_void_star& inputs,
             gr_vector_void_star& /*outputs*/) override
    {
        count = follow_tags(count);
        if (!awaiting_ && requested_.exchange(false)) {
            begin(true);
        } else if (!awaiting_ && !filling_ && period_ > 0 && until_next_ <= 0) {
            begin(false);
        }
        int taken = count;
        if (filling_) {
            taken = std::min(count, length_ - filled_);
            copy(inputs, taken);
        } else if (until_next_ > 0) {
            taken = static_cast<int>(std::min<std::int64_t>(count, until_next_));
        }
        until_next_ -= taken;
        return taken;
    }

private:
    /// Notes the tuning at the first snapshot, and gives how many come before the next such tag.
    int follow_tags(int count)
    {
        get_tags_in_window(tags_, 0, 0, count);
        for (const tag_t& tag : tags_) {
            const blocks::Told told = blocks::told_by(tag);
            if (told == blocks::Told::nothing) {
                continue;
            }
            if (tag.offset > nitems_read(0)) {
                count = std::min(count, static_cast<int>(tag.offset - nitems_read(0)));
            } else {
                note(pmt::mp(told == blocks::Told::frequency ? "rx_freq" : "rx_rate"), tag.value);
            }
        }
        return count;
    }

    /// A stretch that spans a retune would hold two scenes, so it starts again.
    void note(const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        double hertz = 0;
        try {
            hertz = blocks::real_of(value, pmt::symbol_to_string(key));
        } catch (const std::exception& error) {
            d_logger->warn("ignored a tag: {}", error.what());
        }
        if (hertz <= 0) {
            return;
        }
        const double before =
            pmt::to_double(pmt::dict_ref(metadata_, key, pmt::from_double(hertz)));
        metadata_ = pmt::dict_add(metadata_, key, pmt::from_double(hertz));
        if (filling_ && hertz != before) {
            begin(pmt::to_bool(pmt::dict_ref(metadata_, pmt::mp("requested"), pmt::PMT_F)));
        }
    }

    void begin(bool requested)
    {
        filling_ = true;
        filled_ = 0;
        until_next_ = period_;
        metadata_ = pmt::dict_add(metadata_, pmt::mp("requested"), pmt::from_bool(requested));
        metadata_ = pmt::dict_add(metadata_, pmt::mp("offset"), pmt::from_uint64(nitems_read(0)));
    }

    void copy(gr_vector_const_void_star& inputs, int count)
    {
        streams_.locate(inputs.data(), 0, channels_);
        for (std::size_t m = 0; m < channels_.size(); ++m) {
            for (std::ptrdiff_t n = 0; n < count; ++n) {
                stretch_[m * length_ + filled_ + n] = channels_[m][n * streams_.stride()];
            }
        }
        filled_ += count;
        if (filled_ == length_) {
            filling_ = false;
            awaiting_ = true;
            message_port_pub(port_,
                             pmt::cons(metadata_, pmt::init_c32vector(stretch_.size(), stretch_)));
        }
    }

    const pmt::pmt_t port_ = pmt::mp("snapshots");
    const blocks::ArrayStreams streams_;
    const int length_;
    const std::int64_t period_;
    std::vector<Sample> stretch_;
    std::vector<const Sample*> channels_;
    std::vector<tag_t> tags_;
    pmt::pmt_t metadata_ = pmt::make_dict();
    std::int64_t until_next_ = 0;
    int filled_ = 0;
    bool filling_ = false;
    std::atomic<bool> requested_ = false;
    std::atomic<bool> awaiting_ = false;
};

} // namespace

snapshot_tap::sptr snapshot_tap::make(int elements, int length, std::int64_t period,
                                      bool vector_input)
{
    constexpr int most_samples = 1 << 24;
    const blocks::ArrayStreams streams(elements, vector_input);
    if (length < 1 || length > most_samples / elements) {
        kernel::refuse("snapshots must be from 1 to ", most_samples / elements, ", not ", length);
    }
    if (period < 0) {
        kernel::refuse("interval must be at least 0, not ", period);
    }
    return gnuradio::make_block_sptr<snapshot_tap_impl>(streams, length, period);
}

} // namespace gr::rjio
