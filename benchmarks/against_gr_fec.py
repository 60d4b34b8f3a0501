# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet error rate and decoding speed against gr-fec's codes: the plot of docs/replacing-fec.md.

Every code has rate 1/2 and about 1000 payload bits, and runs in gr-fec's Extended Encoder and Decoder.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from gnuradio import blocks, fec, gr, sdpolar
from matplotlib.figure import Figure

SPEED_EBN0_DB = 2.5
ALIST = str(Path(gr.prefix()) / "share/gnuradio/fec/ldpc/n_1800_k_0902_gap_28.alist")
rng = np.random.default_rng(1)


class Contender(NamedTuple):
    name: str
    encoder: Callable[[], Any]
    #: Takes the noise's standard deviation, which only the LDPC decoder needs.
    decoder: Callable[[float], Any]
    #: Turns a received value and that deviation into what suits the decoder.
    soft: Callable[[np.ndarray, float], np.ndarray] = lambda received, sigma: received


def contenders(k: int = 1024) -> list[Contender]:
    """The LDPC code has one size, and the polar codes have rate 1/2 only if `k` is a power of two."""
    n = 2 << (k - 1).bit_length()
    code = sdpolar.PolarCode(n, k)
    polar = (n, k, sdpolar.PolarCode(n, k, crc=None).frozen.tolist(), [])
    convolutional = (k, 7, 2, [109, 79], 0)

    def llr(received: np.ndarray, sigma: float) -> np.ndarray:
        return received * (2 / sigma**2)

    return [
        Contender(
            "convolutional, K=7",
            lambda: fec.cc_encoder_make(*convolutional, fec.CC_TERMINATED),
            lambda sigma: fec.cc_decoder.make(*convolutional, -1, fec.CC_TERMINATED),
        ),
        Contender(
            "LDPC, 50 iterations",
            lambda: fec.ldpc_encoder_make(ALIST),
            # It takes y / (2 sigma^2) for the LLR, so half of sigma gives it the true one.
            lambda sigma: fec.ldpc_decoder.make(ALIST, sigma / 2, 50),
        ),
        Contender(
            "polar, SC",
            lambda: fec.polar_encoder.make(*polar, False),
            lambda sigma: fec.polar_decoder_sc.make(*polar),
            llr,
        ),
        Contender(
            "polar, L=8",
            lambda: fec.polar_encoder.make(*polar, False),
            lambda sigma: fec.polar_decoder_sc_list.make(8, *polar),
            llr,
        ),
        *(
            Contender(
                f"sdpolar, L={size}",
                lambda: sdpolar.fec_encoder(code),
                lambda sigma, size=size: sdpolar.fec_decoder(code, size),
            )
            for size in (8, 32)
        ),
    ]


def through(block: Any, items: np.ndarray) -> tuple[np.ndarray, float]:
    """The block's output, and the CPU seconds of the flowgraph."""
    with tempfile.TemporaryDirectory() as folder:
        items.tofile(f"{folder}/in")
        graph, sink = gr.top_block(), blocks.file_sink(1, f"{folder}/out")
        graph.connect(blocks.file_source(items.itemsize, f"{folder}/in"), block, sink)
        start = time.process_time()
        graph.run()
        seconds = time.process_time() - start
        sink.close()
        del graph, sink
        return np.fromfile(f"{folder}/out", np.uint8), seconds


class Link:
    """BPSK over white Gaussian noise. A batch of codewords is encoded once, and gets new noise each time."""

    def __init__(self, contender: Contender) -> None:
        self.contender = contender
        encoder = contender.encoder()
        self.k, self.n = encoder.get_input_size(), encoder.get_output_size()
        self.bits = rng.integers(0, 2, (64, self.k), np.uint8)
        coded = through(fec.extended_encoder(encoder, None, "11"), self.bits)[0]
        self.signs = 2 * coded.reshape(64, self.n).astype(np.float32) - 1
        self.batch = 8

    def run(self, ebn0_db: float) -> tuple[int, int, float]:
        """Packets lost, packets decoded, and CPU seconds, of a batch that takes about a fifth of a second."""
        sigma = (2 * self.k / self.n * 10 ** (ebn0_db / 10)) ** -0.5
        chosen = rng.integers(0, 64, self.batch)
        received = self.signs[chosen] + sigma * rng.standard_normal((self.batch, self.n), np.float32)
        block = fec.extended_decoder(self.contender.decoder(sigma), None)
        out, seconds = through(block, self.contender.soft(received, sigma).astype(np.float32))
        decoded = out.reshape(-1, self.k)
        self.batch = int(np.clip(0.2 * self.batch / seconds, 8, 5000))
        return int((decoded != self.bits[chosen[: len(decoded)]]).any(axis=1).sum()), len(decoded), seconds

    def curve(self, seconds: float) -> list[tuple[float, int, int]]:
        """Eb/N0, packets lost and packets sent, until a point has fewer than 5 lost in its time."""
        points = []
        for ebn0_db in np.arange(1, 7, 0.25):
            totals = np.zeros(3)
            while totals[0] < 50 and totals[2] < seconds:
                totals += self.run(ebn0_db)
            lost, sent = int(totals[0]), int(totals[1])
            print(f"{self.contender.name}: {lost} of {sent} lost at {ebn0_db} dB", flush=True)
            if lost < 5:
                break
            points.append((ebn0_db, lost, sent))
            if lost < 1e-3 * sent:
                break
        return points


def speeds(links: list[Link]) -> list[float]:
    """Payload Mb/s for each CPU second: the best of interleaved runs."""
    runs = np.array([[link.run(SPEED_EBN0_DB) for link in links] for _ in range(8)])
    best = (runs[..., 1] / runs[..., 2]).max(axis=0) * [link.k / 1e6 for link in links]
    for link, speed, (lost, sent, _) in zip(links, best, runs.sum(axis=0), strict=True):
        name = f"{link.contender.name} ({link.n}, {link.k})"
        print(f"{name}: {speed:.3g} Mb/s, {lost:.0f} of {sent:.0f} lost at {SPEED_EBN0_DB} dB", flush=True)
    return list(best)


def plot(links: list[Link], rates: list[float], seconds: float, path: str) -> None:
    figure = Figure(figsize=(9.5, 4.4), layout="constrained")
    axes = figure.subplots()
    for link, speed, marker in zip(links, rates, "s^vDoo", strict=True):
        ebn0_db, lost, sent = np.transpose(link.curve(seconds))
        ours = link.contender.name.startswith("sdpolar")
        label = f"{'' if ours else 'gr-fec '}{link.contender.name}: {speed:.2g} Mb/s"
        axes.semilogy(ebn0_db, lost / sent, marker + ("-" if ours else "--"), label=label, markersize=4)
    axes.set(xlabel="Eb/N0 (dB)", ylabel="packet error rate", ylim=(1e-4, 1.3))
    axes.set_title("Rate 1/2, about 1000 payload bits, BPSK over white Gaussian noise")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), title="decoding speed on one core", frameon=False)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="PNG", help="also measure the curves, which takes minutes")
    parser.add_argument("--seconds", type=float, default=15, help="CPU time for a point, at most")
    args = parser.parse_args()
    links = [Link(contender) for contender in contenders()]
    rates = speeds(links)
    if args.plot:
        plot(links, rates, args.seconds, args.plot)
