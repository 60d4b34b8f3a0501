# SPDX-License-Identifier: GPL-3.0-or-later
"""A trace as a value change dump (IEEE 1364). docs/hardware.md lists the signals.

Signals change on the rising edge of `clk`. A bus of several words has its first word on top.
"""

from collections.abc import Iterator

import numpy as np

from .records import CodewordTrace, Decision, FrameRecords

FORMAT_VERSION = 1

#: For each signal that a cycle drives, a number or a string of binary digits.
Values = dict[str, int | str]

# These keep their value until it is replaced. Every other signal is 0 unless a cycle drives it.
_HELD = ("list.", "expected.bits", "expected.crc_ok", "expected.rank")


def vcd_lines(trace: FrameRecords) -> Iterator[str]:
    widths = _widths(trace)
    ids = {name: f"s{index}" for index, name in enumerate(widths)}
    yield from _header(trace, widths, ids)
    half_period = max(round(5e5 / trace.clock_mhz), 1)
    held: Values = {}
    shown: Values = {}
    time = 0
    for codeword in trace.codewords:
        for driven in _cycles(trace, codeword):
            held.update((name, value) for name, value in driven.items() if name.startswith(_HELD))
            yield f"#{time}\n1c\n"
            for name, width in widths.items():
                value = driven.get(name, held.get(name, 0))
                if shown.get(name) != value:
                    shown[name] = value
                    digits = value.ljust(width, "0") if isinstance(value, str) else f"{value:0{width}b}"
                    yield f"{digits}{ids[name]}\n" if width == 1 else f"b{digits} {ids[name]}\n"
            yield f"#{time + half_period}\n0c\n"
            time += 2 * half_period
    yield f"#{time}\n"


def _widths(trace: FrameRecords) -> dict[str, int]:
    design, codeword = trace.design, trace.codewords[0]
    index_bits, path_bits = design.n.bit_length(), max(design.path_bits, 1)
    most_messages = max(map(len, codeword.messages))
    widths = {
        "stimulus.load": 1,
        "stimulus.address": index_bits - 2,
        "stimulus.channel": 4 * design.channel_bits,
        "control.busy": 1,
        "control.symbol": index_bits - 1,
        "control.frozen_bits": design.symbol_size,
        "control.frz_flag": 1,
        "mpu.operation": 2,
        "mpu.stage": 4,
        "mpu.count": most_messages.bit_length(),
        "mpu.messages": most_messages * design.symbol_message_bits,
        "lpn.screening": 1,
        "lpn.rows": len(trace.sorter_rows),
        "list.symbols_decided": index_bits,
    }
    for path in range(design.list_size):
        widths[f"list.alive{path}"] = 1
        widths[f"list.parent{path}"] = path_bits
        widths[f"list.symbol{path}"] = design.symbol_size
        widths[f"list.message{path}"] = design.symbol_message_bits
    outputs = {"done": 1, "crc_ok": 1, "rank": path_bits, "bits": len(codeword.bits)}
    return widths | {f"expected.{name}": width for name, width in outputs.items()}


def _header(trace: FrameRecords, widths: dict[str, int], ids: dict[str, str]) -> Iterator[str]:
    design = trace.design
    yield f"$version sdpolar trace {FORMAT_VERSION} $end\n"
    yield (
        f"$comment N={design.n} L={design.list_size} M={design.symbol_size} q={design.q} "
        f"P={design.processing_units} Q_ch={design.channel_bits} pcms={design.pcms:d} "
        f"adders={design.adders}{' messages=llr' * design.llr} $end\n"
    )
    yield "$timescale 1 ps $end\n$scope module sdpolar $end\n$var wire 1 c clk $end\n"
    for scope in dict.fromkeys(name.split(".")[0] for name in widths):
        yield f"$scope module {scope} $end\n"
        for name, width in widths.items():
            if name.startswith(f"{scope}."):
                yield f"$var wire {width} {ids[name]} {name.split('.')[1]} $end\n"
        yield "$upscope $end\n"
    yield "$upscope $end\n$enddefinitions $end\n"


def _cycles(trace: FrameRecords, codeword: CodewordTrace) -> Iterator[Values]:
    """Loading, decoding, and one cycle with the outputs."""
    design = trace.design
    for address, pairs in enumerate(codeword.channel.reshape(-1, 4)):
        stimulus = _digits(pairs, design.channel_bits)
        yield {"stimulus.load": 1, "stimulus.address": address, "stimulus.channel": stimulus}
    lists = {decision.cycle: (count, decision) for count, decision in enumerate(codeword.decisions, 1)}
    for cycle, (record, messages) in enumerate(zip(codeword.cycles, codeword.messages, strict=True)):
        symbol = int(record["symbol"])
        values: Values = {
            "control.busy": 1,
            "control.symbol": symbol,
            "control.frozen_bits": int(codeword.frozen_bits[symbol]),
            "control.frz_flag": int(codeword.decisions[symbol].bypassed),
            "mpu.operation": int(record["operation"]),
            "mpu.stage": int(record["stage"]),
            "mpu.count": len(messages),
            "mpu.messages": _digits(messages, design.symbol_message_bits),
            "lpn.screening": int(record["screened"] > 0),
            "lpn.rows": int(record["sorter_rows"]),
        }
        if cycle in lists:
            values |= _list(*lists[cycle])
        elif cycle == 0:
            values |= {name: int(name == "list.alive0") for name in _list(*lists[len(codeword.cycles)])}
        yield values
    yield _list(*lists[len(codeword.cycles)]) | {
        "expected.done": 1,
        "expected.crc_ok": int(codeword.crc_ok),
        "expected.rank": codeword.rank,
        "expected.bits": _digits(codeword.bits, 1),
    }


def _list(count: int, decision: Decision) -> Values:
    values: Values = {"list.symbols_decided": count}
    fields = {
        "alive": decision.alive,
        "parent": decision.parents,
        "symbol": decision.symbols,
        "message": decision.messages,
    }
    for name, entries in fields.items():
        values.update((f"list.{name}{path}", int(entry)) for path, entry in enumerate(entries))
    return values


def _digits(words: np.ndarray, width: int) -> str:
    bits = words[:, None] >> np.arange(width)[::-1] & 1
    return (bits + ord("0")).astype(np.uint8).tobytes().decode()
