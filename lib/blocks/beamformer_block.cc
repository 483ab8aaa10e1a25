// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/command.h"
#include "blocks/messages.h"
#include "blocks/streams.h"
#include "blocks/tags.h"
#include "blocks/warning_log.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/rjio/beamformer_block.h>

#include <atomic>
#include <chrono>
#include <utility>

namespace gr::rjio
{
namespace
{

using blocks::ArrayStreams;
using blocks::Told;

bool is_rjio(const std::string& algorithm)
{
    return algorithm.rfind("rjio-", 0) == 0;
}

std::string block_name(const std::string& algorithm)
{
    if (algorithm == "rjio-sg" || algorithm == "rjio-rls") {
        return "rjio_" + algorithm.substr(5);
    }
    return algorithm == "auto" ? "robust_beamformer" : "lcmv";
}

io_signature::sptr outputs_for(const std::string& algorithm, int beams)
{
    if (is_rjio(algorithm)) {
        return io_signature::makev(1, 3, {sizeof(Sample), sizeof(float), sizeof(float)});
    }
    return io_signature::make(beams, beams, sizeof(Sample));
}

class beamformer_block_impl final : public beamformer_block
{
public:
    beamformer_block_impl(std::unique_ptr<Beamformer> beamformer, const Options& options,
                          const Ports& ports)
        : sync_block(block_name(beamformer->algorithm()),
                     ArrayStreams(beamformer->elements(), ports.vector_input)
                         .signature(ports.training_input ? 2 : 1),
                     outputs_for(beamformer->algorithm(), beamformer->beams())),
          beamformer_(std::move(beamformer)), ports_(ports),
          streams_(beamformer_->elements(), ports.vector_input), outputs_(beamformer_->beams()),
          in_metres_(beamformer_->array().frequency().has_value()), delay_(beamformer_->delay()),
          warnings_(d_logger), next_report_(std::min(first_report, ports.report_interval)),
          rate_stated_(options.count("sample_rate") > 0)
    {
        if (ports.report_interval < 1) {
            kernel::refuse("report_interval must be at least 1, not ", ports.report_interval);
        }
        declare_sample_delay(delay_);
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(weights_port_);
        message_port_register_out(status_port_);
        message_port_register_in(pmt::mp("command"));
        set_msg_handler(pmt::mp("command"),
                        blocks::forgiving(d_logger, "command", [this](const pmt::pmt_t& message) {
                            blocks::obey(message, *beamformer_);
                            report();
                        }));
    }

    Beamformer& beamformer() override { return *beamformer_; }
    double longest_work() const override { return longest_work_; }
    void reset_longest_work() override { longest_work_ = 0; }

    bool start() override
    {
        if (std::exchange(padded_, false)) {
            beamformer_->take_log();
        }
        return true;
    }

    bool stop() override
    {
        if (!padded_) {
            warnings_.finish(*beamformer_);
        }
        if (delay_ > 0 && !padded_ && detail() && detail()->input(0)->done()) {
            d_logger->warn("the input has ended, and its last {} samples are still in the delay: "
                           "follow it with as many zeros to bring them out",
                           delay_);
        }
        report();
        return true;
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const auto began = std::chrono::steady_clock::now();
        const std::uint64_t start = nitems_read(0);
        take_tags(count);
        const bool diagnostics = outputs.size() > outputs_.size();
        auto tag = tags_.begin();
        for (int done = 0; done < count;) {
            for (; tag != tags_.end() && (tag->offset <= start + done || !is_followed(*tag));
                 ++tag) {
                follow(*tag);
            }
            std::uint64_t length = std::min<std::uint64_t>(count - done, next_report_ - position_);
            length = tag == tags_.end() ? length : std::min(length, tag->offset - start - done);
            if (diagnostics) {
                length = std::min(length, diagnostic_step - position_ % diagnostic_step);
                write_diagnostics(outputs, done, length);
            }
            process(inputs, outputs, done, length);
            done += static_cast<int>(length);
        }
        send_tags(count, outputs.size());
        if (!padded_) {
            log_faults();
            warnings_.watch(*beamformer_, position_);
        }
        const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;
        longest_work_ = std::max(longest_work_.load(), taken.count());
        return count;
    }

private:
    static constexpr int first_report = 64;
    static constexpr std::uint64_t diagnostic_step = 64;

    void process(gr_vector_const_void_star& inputs, gr_vector_void_star& outputs, int first,
                 std::uint64_t length)
    {
        for (std::size_t beam = 0; beam < outputs_.size(); ++beam) {
            outputs_[beam] = static_cast<Sample*>(outputs[beam]) + first;
        }
        std::optional<Snapshots> training;
        if (ports_.training_input) {
            training = streams_.snapshots(&inputs[streams_.count()], first, training_channels_);
        }
        try {
            beamformer_->process(streams_.snapshots(inputs.data(), first, channels_), length,
                                 outputs_.data(), training);
        } catch (const std::exception& error) { // a user's function; the output is still whole
            warnings_.failed(error.what());
        }
        position_ += length;
        if (position_ == next_report_) {
            next_report_ += std::min<std::uint64_t>(position_, ports_.report_interval);
            report();
        }
    }

    /// A tag that several inputs carry is passed on once. Leaves those passed in tags_, in order,
    /// at the snapshots that they came on.
    void take_tags(int count)
    {
        const auto earlier = [](const tag_t& left, const tag_t& right) {
            return left.offset < right.offset;
        };
        tags_.clear();
        for (int input = 0; input < streams_.count(); ++input) {
            // The scheduler has moved them on by the declared delay.
            get_tags_in_window(found_, input, delay_, delay_ + count);
            const auto known = static_cast<std::ptrdiff_t>(tags_.size());
            for (const tag_t& tag : found_) {
                const auto [first, last] =
                    std::equal_range(tags_.begin(), tags_.begin() + known, tag, earlier);
                if (std::none_of(first, last, [&](const tag_t& other) {
                        return pmt::equal(tag.key, other.key) && pmt::equal(tag.value, other.value);
                    })) {
                    tags_.push_back(tag);
                }
            }
            if (static_cast<std::ptrdiff_t>(tags_.size()) > known) {
                std::stable_sort(tags_.begin(), tags_.end(), earlier);
            }
        }
        for (tag_t& tag : tags_) {
            held_.hold(tag, position_ + tag.offset - nitems_read(0));
            tag.offset -= delay_;
        }
    }

    /// The tag is on the preamble's first sample if the delay allows, and else as soon after it as
    /// it was found. Then sends the tags that are due on the `count` outputs just made.
    void send_tags(int count, std::size_t outputs)
    {
        for (const PreambleFound& preamble : beamformer_->take_preambles()) {
            tag_t tag;
            tag.key = pmt::mp("reference");
            tag.value = pmt::from_uint64(preamble.start);
            tag.srcid = alias_pmt();
            held_.hold(tag, std::max<std::uint64_t>(preamble.start + delay_, preamble.found));
        }
        held_.release(position_ - count, count, [&](const tag_t& tag, std::uint64_t later) {
            for (unsigned output = 0; output < outputs; ++output) {
                add_item_tag(output, nitems_written(output) + later, tag.key, tag.value, tag.srcid);
            }
        });
    }

    bool is_followed(const tag_t& tag) const
    {
        const Told told = blocks::told_by(tag);
        return told == Told::rate || (in_metres_ && told == Told::frequency) ||
               tag.key == padding_key_;
    }

    void follow(const tag_t& tag)
    {
        if (!is_followed(tag)) {
            return;
        }
        if (tag.key == padding_key_) { // the silence from here on is no fault
            log_faults();
            warnings_.finish(*beamformer_);
            padded_ = true;
            return;
        }
        const std::string name = pmt::symbol_to_string(tag.key);
        try {
            const double hertz = blocks::real_of(tag.value, name);
            if (blocks::told_by(tag) == Told::frequency) {
                beamformer_->set_frequency(hertz);
            } else {
                follow_rate(hertz);
            }
        } catch (const std::exception& error) {
            d_logger->warn("ignored an {} tag: {}", name, error.what());
        }
    }

    /// A decimator passes the receiver's tag on unchanged, so a stated rate wins.
    void follow_rate(double tagged)
    {
        const double rate = beamformer_->sample_rate();
        rate_stated_ = rate_stated_ || rate != followed_rate_;
        if (!rate_stated_) {
            beamformer_->set_sample_rate(tagged);
            followed_rate_ = beamformer_->sample_rate();
        } else if (std::abs(tagged - rate) > 1e-3 * rate && !std::exchange(rate_disputed_, true)) {
            d_logger->warn("a tag gives the sample rate as {} Hz, as it would from before a "
                           "decimator; the stated {} Hz is used",
                           tagged, rate);
        }
    }

    void log_faults()
    {
        for (const std::string& line : beamformer_->take_log()) {
            d_logger->warn("{}", line);
        }
    }

    void write_diagnostics(gr_vector_void_star& outputs, int first, std::uint64_t length)
    {
        if (position_ % diagnostic_step == 0) {
            const Status status = beamformer_->status();
            const bool known = status.count("rank") > 0; // not while too few channels work
            diagnostics_ = {known ? static_cast<float>(std::get<int>(status.at("rank"))) : 0,
                            known ? static_cast<float>(std::get<double>(status.at("loading"))) : 0};
        }
        for (std::size_t k = 1; k < outputs.size(); ++k) {
            std::fill_n(static_cast<float*>(outputs[k]) + first, length, diagnostics_[k - 1]);
        }
    }

    void report()
    {
        if (!pmt::is_null(message_subscribers(weights_port_))) {
            message_port_pub(weights_port_, blocks::weights_message(*beamformer_, position_));
        }
        const bool heard = !pmt::is_null(message_subscribers(status_port_));
        for (int beam = 0; heard && beam < beamformer_->beams(); ++beam) {
            Status status = beamformer_->status(beam);
            status["beam"] = beam;
            message_port_pub(status_port_,
                             pmt::dict_add(blocks::to_message(status), pmt::mp("offset"),
                                           pmt::from_uint64(position_)));
        }
    }

    const pmt::pmt_t weights_port_ = pmt::mp("weights");
    const pmt::pmt_t status_port_ = pmt::mp("status");
    const pmt::pmt_t padding_key_ = pmt::mp("rjio_padding");
    const std::unique_ptr<Beamformer> beamformer_;
    const Ports ports_;
    const ArrayStreams streams_;
    std::vector<const Sample*> channels_;
    std::vector<const Sample*> training_channels_;
    std::vector<Sample*> outputs_;
    std::vector<tag_t> tags_;
    std::vector<tag_t> found_;
    blocks::HeldTags held_;
    std::array<float, 2> diagnostics_{};
    const bool in_metres_;
    const unsigned delay_;
    blocks::WarningLog warnings_;
    std::uint64_t position_ = 0; // unlike nitems_read(), it outlasts a restart
    std::uint64_t next_report_;
    bool rate_stated_;
    bool rate_disputed_ = false;
    double followed_rate_ = 1; // any other rate that the beamformer has, its user has set
    bool padded_ = false;
    std::atomic<double> longest_work_ = 0;
};

} // namespace

beamformer_block::sptr beamformer_block::make(const std::string& algorithm, const Array& array,
                                              const std::vector<double>& looks,
                                              const Options& options, const Ports& ports)
{
    return gnuradio::make_block_sptr<beamformer_block_impl>(
        std::make_unique<Beamformer>(algorithm, array, looks, options), options, ports);
}

beamformer_block::sptr beamformer_block::make(WeightsFunction function, const Array& array,
                                              const std::vector<double>& looks,
                                              const Options& options, const Ports& ports)
{
    return gnuradio::make_block_sptr<beamformer_block_impl>(
        std::make_unique<Beamformer>(std::move(function), array, looks, options), options, ports);
}

} // namespace gr::rjio
