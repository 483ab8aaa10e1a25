# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Python blocks share about messages."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ._types import Samples


def listen(block: gr.basic_block, port: str, handler: Callable[[Any], None]) -> None:
    """Registers an input port. An exception would end the block's thread, so it is logged."""

    def forgiving(message: Any) -> None:
        try:
            handler(message)
        except Exception as error:
            block.logger.warn(f"ignored on port {port}: {error}")

    # GNU Radio looks the handler up on the block by its name.
    forgiving.__name__ = f"handle_{port}"
    setattr(block, forgiving.__name__, forgiving)
    block.message_port_register_in(pmt.intern(port))
    block.set_msg_handler(pmt.intern(port), forgiving)


def fields_of(message: Any) -> dict[str, Any]:
    """Of a dictionary, a (name, value) pair or a lone name."""
    if pmt.is_symbol(message):
        return {pmt.symbol_to_string(message): None}
    if pmt.is_pair(message) and pmt.is_symbol(pmt.car(message)):
        message = pmt.list1(message)
    fields = {}
    while pmt.is_pair(message) and pmt.is_pair(entry := pmt.car(message)):
        fields[pmt.symbol_to_string(pmt.car(entry))] = pmt.to_python(pmt.cdr(entry))
        message = pmt.cdr(message)
    if not fields or not pmt.is_null(message):
        raise ValueError("a message must be a dictionary or a (name, value) pair")
    return fields


def unpack_pdu(message: Any, rows: int) -> tuple[dict[str, Any], Samples]:
    """A PDU's metadata, and its vector as columns; with negative `rows`, columns of that length."""
    metadata = pmt.car(message)
    values = np.array(pmt.c32vector_elements(pmt.cdr(message)), np.complex64)
    shape = (rows, -1) if rows > 0 else (-1, -rows)
    return ({} if pmt.is_null(metadata) else fields_of(metadata)), values.reshape(shape).T
