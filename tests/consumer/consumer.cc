// SPDX-License-Identifier: GPL-3.0-or-later
// A program outside the project, which steers a block and checks its weights.
#include <gnuradio/rjio/beamformer_block.h>

int main()
{
    const auto block = gr::rjio::beamformer_block::make("auto", gr::rjio::ula(4), {0});
    block->beamformer().set_looks({30});
    const std::complex<double> quarter_turn(0, 0.25);
    return std::abs(block->beamformer().weights()[0][1] - quarter_turn) < 1e-9 ? 0 : 1;
}
