# SPDX-License-Identifier: GPL-3.0-or-later
"""The numbers and tables of encoder.c.in.

They come from a code's `Layout` and from probing its methods, so no format is stated here a second
time. Where a short rule stands in for a table, it is fitted to that table and checked against all of it.
"""

import numpy as np
from numpy.typing import NDArray

from ..code import FixedCode, Layout
from ..code.polar import bit_reversal

Definitions = dict[str, int | NDArray[np.integer]]


def definitions_for(code: FixedCode) -> Definitions:
    layout = code.segment.layout
    return {
        "segments": int(code.segment_count),
        "segment_payload": len(layout.payload),
        "segment_bits": len(layout.sent),
        "filler_before": _filler_before(code),
        **_codeword(layout),
        **_crc(layout),
        **_sending(layout),
        **_places(code),
        "frame_of_zeros": np.packbits(code.encode(np.zeros(code.k, np.uint8))),
    }


def _codeword(layout: Layout) -> Definitions:
    message = np.array([*layout.payload, *layout.checks], int)
    breaks = np.flatnonzero(np.diff(message) != 1)
    pairs = [(bit, source) for bit in sorted(layout.parity_bits) for source in layout.parity_bits[bit]]
    parity_bits, parity_sources = np.array(pairs, int).reshape(-1, 2).T
    precoder = np.asarray(layout.precoder, np.uint8).reshape(-1, 8)
    groups = np.flatnonzero(precoder.any(axis=1))
    unfrozen = np.packbits(np.isin(np.arange(layout.n), message))
    return {
        "word_bytes": int(layout.n) // 8,
        "systematic": int(layout.systematic),
        "run_starts": message[np.r_[0, breaks + 1]],
        "run_stops": message[np.r_[breaks, -1]] + 1,
        "unfrozen": unfrozen if layout.systematic or groups.size else unfrozen[:0],
        "parity_bits": parity_bits,
        "parity_sources": parity_sources,
        "precoded_groups": groups,
        "precoder": precoder[groups].ravel(),
    }


def _crc(layout: Layout) -> Definitions:
    """A shift register makes a CRC's columns, from the last to the first. A code file may hold others."""
    columns = np.asarray(layout.check_columns, np.int64)
    later, earlier = columns[1:], columns[:-1]
    added = earlier ^ later >> 1
    feedback = int(added.max(initial=0))
    return {
        "last_column": int(columns[-1]) if columns.size else 0,
        "feedback": feedback,
        "columns": columns[:0] if np.array_equal(added, (later & 1) * feedback) else columns,
    }


def _sending(layout: Layout) -> Definitions:
    """Positions in a row need only the first, and bit reversal needs nothing."""
    sent = np.asarray(layout.sent, int)
    if (np.diff(sent) == 1).all():
        return {"first_sent": int(sent[0])}
    return {} if np.array_equal(sent, bit_reversal(layout.n)) else {"sent": sent}


def _filler_before(code: FixedCode) -> int:
    """Where the payload starts in the segments' payloads laid end to end."""
    shape = code.segment_count, code.segment.k
    indices = np.arange(shape[0] * shape[1]).reshape(shape)

    def joined(bits: NDArray[np.integer]) -> NDArray[np.int64]:
        return code.join_payload(bits.astype(np.uint8)).ravel().astype(np.int64)

    scrambling = joined(np.zeros_like(indices))
    sources = np.zeros(code.k, np.int64)
    for digit in range(indices.size.bit_length()):
        sources |= (joined(indices >> digit & 1) ^ scrambling) << digit
    if (np.diff(sources) != 1).any():
        raise ValueError(f"{code!r} cannot be exported: its segments do not take the payload in order")
    return int(sources[0])


def _places(code: FixedCode) -> Definitions:
    """Fits the template's `place_of`, since a table would have an entry for every bit of the frame.

    The segments take turns, a fixed step apart. For each bit, any of them may have the first turn.
    """
    count, length = code.segment_count, code.segment.coded_length
    probe = np.arange(code.coded_length, dtype=np.float32)  # exact: no frame has 2^24 bits
    places = code.split_soft(probe).reshape(count, length).astype(np.int32)
    first = int(places.min())
    places -= first
    steps = (np.roll(places, -1, axis=0) - places) % places.size
    turn_step = int(steps.min())
    # The longest step leads from the last turn back to the first. Among equals, the last segment has it.
    turns = steps[::-1].argmax(axis=0)
    bit_step = int(places[-turns[1], 1]) if length > 1 else 0
    fitted = np.arange(length) * bit_step + (np.arange(count)[:, None] + turns) % count * turn_step
    if not np.array_equal(np.where(fitted < places.size, fitted, fitted - places.size), places):
        raise ValueError(f"{code!r} cannot be exported: its segments do not take regular turns on the air")
    return {
        "first_place": first,
        "places": places.size,
        "bit_step": bit_step,
        "turn_step": turn_step,
        "turns": turns if turns.any() else turns[:0],
    }
