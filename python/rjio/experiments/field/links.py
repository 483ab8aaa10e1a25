# SPDX-License-Identifier: GPL-3.0-or-later
"""A plain QPSK receiver: a matched filter, one gain from a preamble, and no equaliser."""

from __future__ import annotations

import numpy as np

from ..._types import Values

#: The simulator's.
ROLL_OFF = 0.25
#: Known symbols, from which the gain and phase are taken.
PREAMBLE = 32
#: Symbols at a packet's ends that its keying cuts short.
GUARD = 3


def matched(signal: Values, step: int) -> Values:
    """One value a symbol, for symbols `step` snapshots apart."""
    into_edge = (abs(np.fft.fftfreq(len(signal), np.array(1 / step))) - 0.5) / ROLL_OFF + 0.5
    return np.fft.ifft(np.fft.fft(signal) * np.cos(np.pi / 2 * into_edge.clip(0, 1)))[::step]


def packet_errors(
    output: Values, reference: Values, step: int, first: int, last: int
) -> tuple[Values, Values]:
    """The wrong bits and all the bits of each packet between these snapshots.

    A signal that never pauses is one packet. `step` is the snapshots a symbol.
    """
    heard, sent = matched(output[:last], step), matched(reference[:last], step)
    on = reference[:last:step] != 0
    on[: first // step] = on[-PREAMBLE:] = False
    counts = []
    for start, stop in np.flatnonzero(np.diff(on, prepend=False)).reshape(-1, 2):
        known, data = np.split(np.arange(start + GUARD, stop - GUARD), [PREAMBLE])
        if len(data):
            symbols = heard[data] * np.vdot(heard[known], sent[known])
            wrong = np.sign(symbols.view(float)) != np.sign(sent[data].view(float))
            counts.append((wrong.sum(), wrong.size))
    errors, bits = np.reshape(counts, (-1, 2)).T
    return errors, bits
