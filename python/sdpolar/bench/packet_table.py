# SPDX-License-Identifier: GPL-3.0-or-later
"""The cases of `sdpolar bench` that time a block on packets of mixed sizes, each against a baseline."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from .race import Contender

DISTINCT_PACKETS = 4096


@dataclass(frozen=True)
class PacketCase:
    name: str
    baseline: str


PACKET_CASES = (
    PacketCase("mixed-pdu-decoder", "PDU Set + decoder alone"),
    PacketCase("mixed-pdu-encoder", "PDU Set"),
    PacketCase("mixed-decoder", "decoder alone"),
    PacketCase("delay-pdu-decoder", "empty Python block"),
    PacketCase("delay-pdu-encoder", "empty Python block"),
    PacketCase("delay-decoder", "empty Python block"),
    PacketCase("delay-encoder", "empty Python block"),
)


def packet_fields(cases: Sequence[PacketCase], instruction_set: str | None) -> list[list[Contender]]:
    """For each case our block, and then the contenders whose times add up to its baseline."""
    if not cases:
        return []
    import pmt
    from gnuradio import pdu

    from ..blocks import decoder_fb, encoder_bb, pdu_decoder, pdu_encoder
    from .delay import Delay, EmptyPduBlock, EmptyStreamBlock
    from .flowgraph import Flowgraph
    from .mixed import LIST_SIZE, FullQueue, Grouped, Mixed, pdu_of

    packets = Mixed(DISTINCT_PACKETS)
    code, soft, payloads = packets.code, packets.soft, packets.payloads
    options: dict[str, Any] = {"list_size": LIST_SIZE, "instruction_set": instruction_set}
    alone = cache(lambda: Grouped(packets, options))
    payload_pdus = cache(lambda: [pdu_of(payload) for payload in payloads])
    pdu_set = cache(
        lambda: FullQueue(pdu.pdu_set(pmt.intern("key"), pmt.PMT_T), payload_pdus(), 4, ["pdus", "pdus"])
    )
    empty_pdus = cache(lambda: Delay(EmptyPduBlock(), payloads, None))

    def quiet(block: Any) -> Any:
        block.logger.set_level("error")  # a full queue is the point, and no cause for a warning
        return block

    makers: dict[str, Callable[[], list[Contender]]] = {
        "mixed-pdu-decoder": lambda: [
            FullQueue(quiet(pdu_decoder(code, **options)), [*map(pdu_of, soft)], 2, ["in", "out", "fail"]),
            pdu_set(),
            alone(),
        ],
        "mixed-pdu-encoder": lambda: [
            FullQueue(quiet(pdu_encoder(code)), payload_pdus(), 4, ["in", "out"]),
            pdu_set(),
        ],
        "mixed-decoder": lambda: [Flowgraph(code, soft, {**options, "packed": True}), alone()],
        "delay-pdu-decoder": lambda: [Delay(pdu_decoder(code, **options), soft, None), empty_pdus()],
        "delay-pdu-encoder": lambda: [Delay(pdu_encoder(code), payloads, None), empty_pdus()],
        "delay-decoder": lambda: [
            Delay(decoder_fb(code, packed=True, on_failure="tag", **options), soft, np.uint8),
            Delay(EmptyStreamBlock(np.float32), soft, np.float32),
        ],
        "delay-encoder": lambda: [
            Delay(encoder_bb(code, packed=True), payloads, np.uint8),
            Delay(EmptyStreamBlock(np.uint8), payloads, np.uint8),
        ],
    }
    return [makers[case.name]() for case in cases]


def packet_records(case: PacketCase, field: Sequence[Contender]) -> list[dict[str, Any]]:
    """A record for the best run, or for a delay one each for the median and the 99th percentile."""
    ours = field[0]
    measures = {"median": 50, "99th percentile": 99} if case.name.startswith("delay") else {"best run": 0}
    records = []
    for measure, percentile in measures.items():
        us, *parts = (1e6 * float(np.percentile(one.runs, percentile)) for one in field)
        records.append(
            {
                "case": case.name,
                "measure": measure,
                "us_per_packet": us,
                "frames": ours.frames,
                "frame_errors": ours.errors,
                "baseline": case.baseline,
                "baseline_us": sum(parts),
                "ratio": us / sum(parts),
                "limit_ratio": None,  # a released key
            }
        )
    return records
