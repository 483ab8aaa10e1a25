"""Puts a two-channel USRP in place of UHD's source. Its address is MODEL:FILE, and it plays that.

As on the hardware, a TwinRX hears the connector that each channel is set to, a B210 has no RX1, and
an N310 refuses to list the sources of all its oscillators.
"""

import numpy as np
from gnuradio import blocks, gr, uhd


class Usrp(gr.hier_block2):
    def __init__(self, address, _):
        super().__init__("usrp", gr.io_signature(0, 0, 0), gr.io_signature(2, 2, 8))
        self.calls = []
        self.model, path = address.strip(",").split(":")
        self.channels = np.load(path).T
        self.players = [blocks.vector_source_c(channel, True) for channel in self.channels]
        for port, player in enumerate(self.players):
            self.connect(player, blocks.throttle(8, 1e6), (self, port))

    def get_time_now(self):
        return uhd.time_spec(1)

    def get_lo_sources(self, name, _):
        if self.model == "n310" and name == uhd.ALL_LOS:
            raise RuntimeError("LO source must be queried for each stage individually")
        return ["internal", "external", "companion"] if self.model == "twinrx" else ["internal"]

    def set_antenna(self, name, channel):
        if self.model == "twinrx":
            self.players[channel].set_data(self.channels[["RX1", "RX2"].index(name)])
        elif name == "RX1":
            raise RuntimeError("invalid antenna")


def recorder(name):
    return lambda self, *arguments: self.calls.append((name, *arguments))


for name in dir(uhd.usrp_source):
    if (
        name.startswith(("set_", "clear_"))
        and not hasattr(gr.sync_block, name)
        and name != "set_antenna"
    ):
        setattr(Usrp, name, recorder(name))
uhd.usrp_source = Usrp
