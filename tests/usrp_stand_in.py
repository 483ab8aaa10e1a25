"""Puts a two-channel TwinRX in place of UHD's source. It plays the file named as its address."""

import numpy as np
from gnuradio import blocks, gr, uhd


class Usrp(gr.hier_block2):
    def __init__(self, address, _):
        super().__init__("usrp", gr.io_signature(0, 0, 0), gr.io_signature(2, 2, 8))
        self.calls = []
        for port, channel in enumerate(np.load(address.strip(",")).T):
            self.connect(
                blocks.vector_source_c(channel, True), blocks.throttle(8, 1e6), (self, port)
            )

    def get_time_now(self):
        return uhd.time_spec(1)

    def get_lo_sources(self, *_):
        return ["internal", "external", "companion"]


def recorder(name):
    return lambda self, *arguments: self.calls.append((name, *arguments))


for name in dir(uhd.usrp_source):
    if name.startswith(("set_", "clear_")) and not hasattr(gr.sync_block, name):
        setattr(Usrp, name, recorder(name))
uhd.usrp_source = Usrp
