// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/streams.h"

#include <gnuradio/rjio/ula_source.h>

#include <mutex>

namespace gr::rjio
{
namespace
{

using blocks::ArrayStreams;

io_signature::sptr with_reference(const ArrayStreams& streams)
{
    std::vector<int> sizes(streams.count(), streams.item_size());
    sizes.push_back(sizeof(Sample));
    return io_signature::makev(streams.count(), streams.count() + 1, sizes);
}

class ula_source_impl final : public ula_source
{
public:
    ula_source_impl(std::unique_ptr<Simulator> simulator, const ArrayStreams& streams)
        : sync_block("ula_source",
                     simulator->takes_input() ? io_signature::make(1, 1, sizeof(Sample))
                                              : io_signature::make(0, 0, 0),
                     with_reference(streams)),
          simulator_(std::move(simulator)), streams_(streams)
    {
        message_port_register_out(truth_port_);
    }

    Truth truth() const override
    {
        const std::lock_guard lock(mutex_);
        return simulator_->truth(simulator_->position());
    }

    void set_azimuth(double azimuth) override { change(&Simulator::set_azimuth, azimuth); }
    void set_snr_db(double snr_db) override { change(&Simulator::set_snr_db, snr_db); }
    void set_interferers(const Table& interferers) override
    {
        change(&Simulator::set_interferers, interferers);
    }
    void set_emitters(const std::vector<Options>& interferers) override
    {
        change(&Simulator::set_emitters, interferers);
    }
    void set_signal(const Options& options) override { change(&Simulator::set_signal, options); }

    bool start() override
    {
        const std::lock_guard lock(mutex_);
        next_truth_ = 0; // a probe may have been connected since
        return true;
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(mutex_);
        const std::uint64_t position = simulator_->position();
        if (position >= next_truth_) {
            message_port_pub(truth_port_, blocks::to_message(simulator_->truth(position)));
            next_truth_ = simulator_->next_change(position);
        }
        const std::uint64_t length = std::min<std::uint64_t>(count, next_truth_ - position);
        streams_.locate(outputs.data(), 0, channels_);
        const bool referenced = static_cast<int>(outputs.size()) > streams_.count();
        simulator_->generate(length, channels_.data(), streams_.stride(),
                             inputs.empty() ? nullptr : static_cast<const Sample*>(inputs[0]),
                             referenced ? static_cast<Sample*>(outputs.back()) : nullptr);
        return static_cast<int>(length);
    }

private:
    template <typename Setter, typename Value>
    void change(Setter setter, const Value& value)
    {
        const std::lock_guard lock(mutex_);
        ((*simulator_).*setter)(value);
        next_truth_ = 0;
    }

    const pmt::pmt_t truth_port_ = pmt::mp("truth");
    mutable std::mutex mutex_;
    const std::unique_ptr<Simulator> simulator_;
    const ArrayStreams streams_;
    std::vector<Sample*> channels_;
    std::uint64_t next_truth_ = 0;
};

} // namespace

ula_source::sptr ula_source::make(const Array& array, double azimuth, const Options& options,
                                  bool vector_output)
{
    return gnuradio::make_block_sptr<ula_source_impl>(
        std::make_unique<Simulator>(array, azimuth, options),
        ArrayStreams(array.elements(), vector_output));
}

} // namespace gr::rjio
