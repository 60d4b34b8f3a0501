# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs damaged PDUs of mixed sizes through pdu_decoder and the sidecar for a long time.

It checks every output byte and every counter, and samples the memory in use. The status is 1 if a PDU is
unaccounted for, or memory grows.
"""

import argparse
import sys
import time
from collections import Counter

import numpy as np
import pmt
from gnuradio import gr, sdpolar
from gnuradio.sdpolar.bench.mixed import EBN0_DB, LIST_SIZE, Mixed, pdu_of
from soak import DAMAGE_INTERVAL, ROUND, resident_mb, verdict

IN = pmt.intern("in")


class Script:
    """One round of PDUs, and what must become of it."""

    def __init__(self) -> None:
        packets = Mixed(ROUND)
        self.code, self.pdus = packets.code, []
        self.faults: Counter[str] = Counter()
        outputs: dict[bool, list[object]] = {True: [], False: []}
        bad_messages = [
            ("malformed", lambda soft: pmt.intern("hello")),
            ("malformed", lambda soft: pdu_of(np.uint8(soft > 0))),
            ("not_positive", lambda soft: pdu_of(soft[:0])),
            ("wrong_size", lambda soft: pdu_of(soft[:-8])),
        ]
        bad_values = [0, np.nan, np.inf]
        for number, soft in enumerate(packets.soft):
            turn, step = divmod(number, DAMAGE_INTERVAL)
            choice = turn % (len(bad_messages) + len(bad_values))
            if step == 0 and choice < len(bad_messages):
                kind, make = bad_messages[choice]
                self.faults[kind] += 1
                self.pdus.append(make(soft))
                continue
            if step == 0:
                soft[:] = bad_values[choice - len(bad_messages)]
            result = self.code.decode(soft, LIST_SIZE)
            outputs[bool(result.crc_ok)].append(pmt.cdr(pdu_of(np.packbits(result.bits))))
            self.pdus.append(pdu_of(np.append(soft, soft[: number % 8])))
        self.failed, self.decoded = len(outputs[False]), len(outputs[False]) + len(outputs[True])
        self.ports = {"out": outputs[True], "fail": outputs[False]}


class Check(gr.basic_block):
    """Counts the PDUs that arrive, and those whose data differ from `expected`, which repeats.

    PDU to Tagged Stream will not do: it has no handler, and the scheduler may drop such a block's messages.
    """

    def __init__(self, expected: list[object]) -> None:
        super().__init__("check", [], [])
        self.expected, self.count, self.wrong = expected, 0, 0
        self.message_port_register_in(IN)
        self.set_msg_handler(IN, self.take)

    def take(self, message: object) -> None:
        self.wrong += not pmt.equal(pmt.cdr(message), self.expected[self.count % len(self.expected)])
        self.count += 1


def soak(count: int) -> bool:
    script, rounds = Script(), 10 * -(-count // (10 * ROUND))
    decoder, sidecar = sdpolar.pdu_decoder(script.code, LIST_SIZE), sdpolar.latency_sidecar(bit_rate=1e8)
    decoder.logger.set_level("error")
    graph, checks = gr.top_block(), {port: Check(expected) for port, expected in script.ports.items()}
    for port, check in checks.items():
        graph.msg_connect(decoder, port, check, "in")
    graph.msg_connect(decoder, "status", sidecar, "status")

    def arrived(laps: int) -> bool:
        """Waits for so many rounds to reach every sink, and gives up if they do not."""
        deadline = time.monotonic() + 30
        while sidecar.summary()["frames"] < laps * script.decoded or any(
            check.count < laps * len(check.expected) for check in checks.values()
        ):
            if time.monotonic() > deadline:
                return False
            time.sleep(0.002)
        return True

    start, memory, post = time.perf_counter(), [resident_mb()] * 10, decoder.post
    graph.start()
    for lap in range(rounds):
        for message in script.pdus:
            post(IN, message)
        if not arrived(lap):
            break
        memory[10 * lap // rounds] = resident_mb()
    arrived(rounds)
    seconds = time.perf_counter() - start
    graph.stop()
    graph.wait()

    counts = {
        "PDUs decoded": (decoder.frame_count(), rounds * script.decoded),
        "PDUs failed": (decoder.failure_count(), rounds * script.failed),
        **{
            f"skipped, {kind}": (decoder.faults().get(kind, 0), rounds * n)
            for kind, n in script.faults.items()
        },
        "decoded or skipped": (decoder.frame_count() + decoder.fault_count(), rounds * ROUND),
        "frames at the sidecar": (sidecar.summary()["frames"], rounds * script.decoded),
        **{f"PDUs on {port}": (it.count, rounds * len(it.expected)) for port, it in checks.items()},
        "PDUs wrong": (sum(check.wrong for check in checks.values()), 0),
    }
    print(f"{script.code!r} at {EBN0_DB} dB, FER {decoder.frame_error_rate():.2g} with the injected failures")
    return verdict(f"{rounds * ROUND:,} PDUs in {seconds:.1f} s", counts, memory)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pdus", type=float, default=1e6, help="how many (default: a million)")
    return 0 if soak(max(1, int(parser.parse_args().pdus))) else 1


if __name__ == "__main__":
    sys.exit(main())
