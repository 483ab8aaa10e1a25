// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "core/text.h"
#include "scene/sinr_meter.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rjio/sinr_probe.h>

#include <atomic>
#include <deque>

namespace gr::rjio
{
namespace
{

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

/// Handlers and work() share one thread, so only the three results need to be atomic.
class sinr_probe_impl final : public sinr_probe
{
public:
    explicit sinr_probe_impl(int window)
        : block("sinr_probe", io_signature::make(0, 2, sizeof(Sample)),
                io_signature::make(0, 3, sizeof(float))),
          window_(window)
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(sinr_port_);
        listen("truth", [this](const pmt::pmt_t& message) {
            constexpr std::size_t most_pending = 1024;
            pending_.push_back(blocks::truth_of(message));
            if (pending_.size() > most_pending) {
                pending_.pop_front();
            }
            judge();
        });
        listen("weights", [this](const pmt::pmt_t& message) {
            std::tie(weights_, weights_offset_) = blocks::first_beam_of(message);
            judge();
            publish();
        });
    }

    double sinr_db() const override { return sinr_db_; }
    double optimum_db() const override { return optimum_db_; }
    double measured_db() const override { return measured_db_; }

    bool check_topology(int inputs, int outputs) override { return inputs > 0 || outputs == 0; }

    void forecast(int /*count*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const int count = *std::min_element(available.begin(), available.end());
        int done = 0;
        int produced = 0;
        while (done < count && produced < room) {
            const int length = std::min(count - done, window_ - filled_);
            if (inputs.size() == 2) {
                meter_.add(static_cast<const Sample*>(inputs[0]) + done,
                           static_cast<const Sample*>(inputs[1]) + done, length);
            }
            done += length;
            filled_ += length;
            if (filled_ < window_) {
                break;
            }
            filled_ = 0;
            measured_db_ = std::exchange(meter_, {}).sinr_db();
            const std::array<double, 3> values{sinr_db_, optimum_db_, measured_db_};
            for (std::size_t k = 0; k < outputs.size(); ++k) {
                static_cast<float*>(outputs[k])[produced] = static_cast<float>(values[k]);
            }
            ++produced;
            publish();
        }
        consume_each(done);
        return produced;
    }

private:
    template <typename Handler>
    void listen(const char* port, Handler handler)
    {
        message_port_register_in(pmt::mp(port));
        set_msg_handler(pmt::mp(port), blocks::forgiving(d_logger, port, handler));
    }

    /// The source runs ahead, so a truth waits until weights from its time arrive.
    void judge()
    {
        while (!pending_.empty() && (!truth_ || pending_.front().offset <= weights_offset_)) {
            truth_ = std::move(pending_.front());
            pending_.pop_front();
            optimum_db_ = truth_->optimum_db();
        }
        if (truth_ && !weights_.empty()) {
            sinr_db_ = truth_->sinr_db(weights_);
        }
    }

    void publish()
    {
        if (!pmt::is_null(message_subscribers(sinr_port_))) {
            message_port_pub(sinr_port_,
                             blocks::to_message(Status{{"sinr_db", sinr_db()},
                                                       {"optimum_db", optimum_db()},
                                                       {"measured_db", measured_db()}}));
        }
    }

    const pmt::pmt_t sinr_port_ = pmt::mp("sinr");
    const int window_;
    int filled_ = 0;
    kernel::SinrMeter meter_;
    std::deque<Truth> pending_;
    std::optional<Truth> truth_;
    Truth::Response weights_;
    std::uint64_t weights_offset_ = 0;
    std::atomic<double> sinr_db_ = unknown;
    std::atomic<double> optimum_db_ = unknown;
    std::atomic<double> measured_db_ = unknown;
};

} // namespace

sinr_probe::sptr sinr_probe::make(int window)
{
    if (window < 2) {
        kernel::refuse("window must be at least 2 samples, not ", window);
    }
    return gnuradio::make_block_sptr<sinr_probe_impl>(window);
}

} // namespace gr::rjio
