"""Puts a stand-in in place of gr-iio's source. It plays the file that is named as its context."""

import numpy as np
from gnuradio import blocks, gr, iio

SETTINGS = "len_tag_key frequency samplerate gain_mode gain quadrature rfdc bbdc filter_params"


class Pluto(gr.hier_block2):
    def __init__(self, uri, *_):
        super().__init__("pluto", gr.io_signature(0, 0, 0), gr.io_signature(2, 2, 8))
        self.calls = []
        for name in SETTINGS.split():
            self.note(f"set_{name}")
        for port, channel in enumerate(np.load(uri).T):
            self.connect(
                blocks.vector_source_c(channel, True), blocks.throttle(8, 5e5), (self, port)
            )

    def note(self, name):
        setattr(self, name, lambda *arguments: self.calls.append((name, *arguments)))


iio.fmcomms2_source_fc32 = Pluto
