// SPDX-License-Identifier: GPL-3.0-or-later
#include "convert.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/sync_block.h>

#include <pybind11/numpy.h>

namespace
{

using Samples = py::array_t<gr_complex, py::array::c_style>;

/// The benchmark's source. It fills its buffers once and then only says that it has. Written in
/// Python, even that takes a whole core and holds back the block under test.
class Replay final : public gr::sync_block
{
public:
    explicit Replay(const Samples& samples)
        : sync_block(
              "replay", gr::io_signature::make(0, 0, 0),
              gr::io_signature::make(1, static_cast<int>(samples.shape(1)), sizeof(gr_complex))),
          samples_(samples.data(), samples.data() + samples.size()), elements_(samples.shape(1))
    {
    }

    int work(int count, gr_vector_const_void_star& /*inputs*/,
             gr_vector_void_star& outputs) override
    {
        const std::uint64_t first = nitems_written(0);
        if (first >= static_cast<std::uint64_t>(detail()->output(0)->bufsize())) {
            return count;
        }
        for (std::size_t port = 0; port < outputs.size(); ++port) {
            for (int n = 0; n < count; ++n) {
                static_cast<gr_complex*>(outputs[port])[n] =
                    samples_[((first + n) * elements_ + port) % samples_.size()];
            }
        }
        return count;
    }

private:
    const std::vector<gr_complex> samples_;
    const std::size_t elements_;
};

} // namespace

void bind_replay(py::module_& module)
{
    module.def("_replay", [](const Samples& samples) -> std::shared_ptr<gr::sync_block> {
        if (samples.ndim() != 2 || samples.size() == 0) {
            throw py::value_error("samples must be (snapshots, elements), and not empty");
        }
        return gnuradio::make_block_sptr<Replay>(samples);
    });
}
