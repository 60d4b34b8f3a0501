# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole link as a flowgraph: encoder, BPSK, noise, decoder and sidecar."""

import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..blocks import FRAME_STATUS, decoder_fb, encoder_bb, latency_sidecar
from ..code import FixedCode
from ..code.noise import noise_deviation
from ..packet import PacketCode

# isort: split
# After the blocks, which say what to install if GNU Radio is missing.
from gnuradio import analog, blocks, digital, gr


class Delivery(NamedTuple):
    """What arrived. A frame is corrected if the channel flipped bits of it, and it came out right."""

    data: bytes
    frames: int
    lost: int
    corrected: int
    undetected: int
    flipped_bits: int
    seconds: float
    latency: dict[str, float]


def send(
    data: bytes,
    code: FixedCode | PacketCode,
    frame: FixedCode,
    ebn0: float,
    seed: int,
    decoder_options: dict[str, Any],
    chip_options: dict[str, Any],
) -> Delivery:
    """Sends `data` in packets of one `frame` each: `code` itself, or one size of a PacketCode."""
    count = -(-8 * len(data) // frame.k)
    # Eight frames are whole bytes, whatever k is.
    padded = data + bytes(-len(data) % frame.k)
    decoder = decoder_fb(code, on_failure="tag", **decoder_options)
    sidecar = latency_sidecar(**chip_options)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "sent").write_bytes(padded)
        sizes = {"bits": 1, "status": FRAME_STATUS.itemsize, "flips": gr.sizeof_float}
        sinks = {file: blocks.file_sink(size, str(folder / file)) for file, size in sizes.items()}
        encoder, noisy, differs = encoder_bb(code), blocks.add_ff(), blocks.xor_bb()
        # Or GNU Radio's adder drops the stream's last values, unless they fill a vector of the CPU.
        noisy.set_output_multiple(1)
        graph = gr.top_block("sdpolar link")
        graph.handle_sigint = False
        graph.connect(
            blocks.file_source(1, str(folder / "sent")),
            blocks.unpack_k_bits_bb(8),
            blocks.head(1, count * frame.k),
            blocks.stream_to_tagged_stream(1, 1, frame.k, "packet_len"),
            encoder,
            digital.chunks_to_symbols_bf([-1.0, 1.0]),
            noisy,
            decoder,
            sinks["bits"],
        )
        # A seed of 0 would mean the time of day.
        graph.connect(
            analog.noise_source_f(analog.GR_GAUSSIAN, noise_deviation(frame, ebn0), seed + 1), (noisy, 1)
        )
        graph.connect((decoder, 1), sidecar)
        graph.connect((decoder, 1), sinks["status"])
        graph.connect(noisy, digital.binary_slicer_fb(), differs)
        graph.connect(encoder, (differs, 1))
        graph.connect(
            differs, blocks.uchar_to_float(), blocks.integrate_ff(frame.coded_length), sinks["flips"]
        )
        start = time.perf_counter()
        try:
            graph.run()
        finally:
            graph.stop()
            graph.wait()
        seconds = time.perf_counter() - start
        passed = np.fromfile(folder / "status", FRAME_STATUS)["crc_ok"]
        flips = np.fromfile(folder / "flips", np.float32)
        if (passed.size, flips.size, (folder / "bits").stat().st_size) != (count, count, count * frame.k):
            raise OSError(f"the flowgraph recorded fewer than its {count} frames; is {folder.parent} full?")
        received, right = _compare(folder / "bits", padded, frame.k)
    return Delivery(
        data=received[: len(data)],
        frames=count,
        lost=int(np.count_nonzero(~passed)),
        corrected=int(np.count_nonzero(passed & right & (flips > 0))),
        undetected=int(np.count_nonzero(passed & ~right)),
        flipped_bits=int(flips.sum(dtype=float)),
        seconds=seconds,
        latency=sidecar.summary(),
    )


def _compare(bits_file: Path, sent: bytes, k: int) -> tuple[bytes, np.ndarray]:
    """The received bits as bytes, and for each frame whether it is the one sent."""
    pieces, right, step = [], [], k * max(1, (1 << 20) // k)
    with bits_file.open("rb") as file:
        for start in range(0, len(sent), step):
            bits = np.frombuffer(file.read(8 * step), np.uint8)
            expected = np.unpackbits(np.frombuffer(sent[start : start + step], np.uint8), count=bits.size)
            right.append((bits == expected).reshape(-1, k).all(axis=1))
            pieces.append(np.packbits(bits).tobytes())
    return b"".join(pieces), np.concatenate(right)
