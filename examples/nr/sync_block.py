# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds 5G NR sync blocks in IQ samples and demodulates their PBCH (3GPP TS 38.211 section 7.4).

A block is four OFDM symbols of 240 subcarriers. Here a symbol is 256 samples after a prefix of 18, and
frequencies are in subcarriers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from gnuradio.sdpolar import nr
from scipy import fft

FFT = 256
PREFIX = 18
SYMBOL = FFT + PREFIX
BLOCK = 4 * SYMBOL
SYNC = np.arange(56, 183)  # the subcarriers of the PSS and the SSS

#: The least share of its band's energy that a PSS explains. Noise exceeds x with probability e^(-127 x).
PSS_THRESHOLD = 0.08
#: The least power of an SSS's match, over what noise gives on average.
SSS_THRESHOLD = 9
MOST_PEAKS = 200


@dataclass(frozen=True)
class SyncBlock:
    time: float  # seconds from the first sample to the block's first prefix
    frequency: float  # Hz from the recording's centre to subcarrier 120
    snr_db: float
    cell_id: int
    index: int
    mib: nr.Mib


def find(samples: np.ndarray, rate: float, spacing: float, low: float, high: float) -> list[SyncBlock]:
    """The blocks centred from `low` to `high` Hz whose PBCH passes its CRC, in order of time."""
    size = fft.next_fast_len(int(len(samples) + 2 * rate / spacing))
    spectrum = fft.fft(samples, size)
    length = round(size * FFT * spacing / rate)
    offsets = np.rint(fft.fftfreq(length) * length).astype(int)
    hertz = rate / size

    def band(centre: int) -> np.ndarray:
        """Shifts, filters and resamples at once, by taking some of the bins."""
        return spectrum.take(centre + offsets, mode="wrap")

    steps = np.arange(-((high - low) // spacing) - 1, (high - low) // spacing + 2)
    centres = np.rint(((low + high) + steps * spacing) / 2 / hertz).astype(int)
    peaks = [(*peak, centre) for centre in centres.tolist() for peak in pss_peaks(band(centre))]
    found: list[SyncBlock] = []
    for _, start, sector, centre in sorted(peaks, reverse=True)[:MOST_PEAKS]:
        time = start / length / hertz
        if any(
            block.cell_id % 3 == sector
            and abs(block.time - time) < 1 / spacing
            and abs(block.frequency - centre * hertz) < 120 * spacing
            for block in found
        ):
            continue
        shift, grid = to_grid(fft.ifft(band(centre))[start : start + BLOCK], sector)
        if decoded := decode(grid, sector, l_max=64 if spacing >= 120e3 else 8):
            found.append(SyncBlock(time, centre * hertz + shift * spacing, *decoded))
    return sorted(found, key=lambda block: block.time)


def pss_peaks(band: np.ndarray) -> Iterator[tuple[float, int, int]]:
    """The strength, block start and sector (cell id mod 3) of each match of a PSS in a spectrum."""
    inside, templates = pss_spectra(len(band))
    power = np.cumsum(np.abs(fft.ifft(band * inside)) ** 2, dtype=np.float64)
    energy = (power[FFT:] - power[:-FFT])[PREFIX - 1 : len(band) - BLOCK + PREFIX]
    if not energy.any():
        return
    energy += 1e-6 * energy.mean()  # so that silence matches nothing
    for sector, template in enumerate(templates):
        match = np.abs(fft.ifft(band * template)[PREFIX : PREFIX + len(energy)]) ** 2 / energy
        while match[start := int(match.argmax())] > PSS_THRESHOLD:
            yield float(match[start]), start, sector
            match[max(start - SYMBOL, 0) : start + SYMBOL] = 0


def to_grid(samples: np.ndarray, sector: int) -> tuple[float, np.ndarray]:
    """The remaining frequency offset, and the block's 4 by 240 resource elements without it."""
    shifts = np.linspace(-0.5, 0.5, 101)
    turns = np.exp(-2j * np.pi * np.outer(shifts, np.arange(SYMBOL)) / FFT)
    waveform = pss_waveform(sector)
    sent = np.concatenate([waveform[-PREFIX:], waveform])
    shift = shifts[np.abs((turns * (samples[:SYMBOL] * sent.conj())).sum(axis=1)).argmax()]
    symbols = (samples * np.exp(-2j * np.pi * shift * np.arange(BLOCK) / FFT)).reshape(4, SYMBOL)
    # The window opens inside the prefix, which leaves room for paths earlier than the strongest.
    early = 6
    windows = np.roll(symbols[:, PREFIX - early : SYMBOL - early], -early, axis=1)
    return float(shift), fft.fft(windows)[:, np.arange(-120, 120)]


def decode(grid: np.ndarray, sector: int, l_max: int) -> tuple[float, int, int, nr.Mib] | None:
    """The SNR, cell id, block index and MIB, or `None` if the CRC fails."""
    rough = smoother(tuple(SYNC))[SYNC] @ (grid[0, SYNC] * pss(sector))
    second = grid[2, SYNC] * rough.conj()
    matches = np.abs((all_sss(sector) * second).sum(axis=1)) ** 2
    if matches.max() <= SSS_THRESHOLD * np.sum(np.abs(second) ** 2):
        return None
    cell_id = 3 * int(matches.argmax()) + sector

    pbch = np.ones((4, 240), bool)
    pbch[0] = pbch[2, 48:192] = False
    pilots = pbch & (np.arange(240) % 4 == cell_id % 4)
    known = np.zeros((8, 4, 240), complex)
    known[:, pilots] = [dmrs(cell_id, index) for index in range(8)]
    known[:, 2, SYNC] = all_sss(sector)[cell_id // 3]
    estimates = [estimate_channel(grid, reference) for reference in known]
    index = min(range(8), key=lambda i: estimates[i][1])
    channel, noise = estimates[index]

    matched = (grid * channel.conj())[pbch & ~pilots]
    soft = -np.column_stack([matched.real, matched.imag]).ravel()  # NR sends a one as a negative value
    scrambling = nr.gold_sequence(cell_id, 8 * 864).reshape(8, 864)
    # A cell with at most four blocks puts the half frame in the top bit of the pilots' index.
    for low_index in [index] if l_max == 64 or index < 4 else [index, index - 4]:
        result = pbch_code().decode(np.where(scrambling[low_index], -soft, soft))
        if result.crc_ok:
            try:
                mib = nr.Mib.from_bits(result.bits, cell_id, l_max)
            except ValueError:  # a message that a later release of the standard defines
                return None
            snr_db = 10 * np.log10(np.mean(np.abs(channel[1:]) ** 2) / noise)
            return float(snr_db), cell_id, 8 * mib.ssb_index_high + low_index, mib
    return None


def estimate_channel(grid: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, float]:
    """The channel at each resource element, and the noise power, from the non-zero elements of `known`.

    Each symbol has a phase of its own, which depends on a carrier frequency that we are not told
    (section 5.4), so the symbols are turned to a common phase before they are averaged.
    """
    used = known != 0
    seen = grid * known.conj()
    first = smoother(tuple(np.flatnonzero(used[1]))) @ seen[1, used[1]]
    phases = np.exp(1j * np.angle(seen @ first.conj()))[:, None]
    channel = phases * (smoother(tuple(np.nonzero(used)[1])) @ (seen / phases)[used])
    return channel, float(np.mean(np.abs(seen - channel)[used] ** 2))


@cache
def smoother(subcarriers: tuple[int, ...]) -> np.ndarray:
    """The Wiener filter from pilots to all subcarriers, for 0 dB and paths from -4 to 10 samples late."""
    apart = (np.arange(240)[:, None] - np.array(subcarriers)) / FFT
    correlation = np.sinc(14 * apart) * np.exp(-2j * np.pi * 3 * apart)
    return correlation @ np.linalg.inv(correlation[list(subcarriers)] + np.eye(len(subcarriers)))


def m_sequence(start: list[int], tap: int) -> np.ndarray:
    bits = list(start)
    for i in range(120):
        bits.append(bits[i + tap] ^ bits[i])
    return 1.0 - 2 * np.array(bits)


def pss(sector: int) -> np.ndarray:
    """Section 7.4.2.2."""
    return np.roll(m_sequence([0, 1, 1, 0, 1, 1, 1], 4), -43 * sector)


@cache
def all_sss(sector: int) -> np.ndarray:
    """Section 7.4.2.3, a row for each cell id of the sector."""
    first, second = (m_sequence([1, 0, 0, 0, 0, 0, 0], tap) for tap in (4, 1))
    return np.array(
        [
            np.roll(first, -15 * (group // 112) - 5 * sector) * np.roll(second, -(group % 112))
            for group in range(336)
        ]
    )


def dmrs(cell_id: int, index: int) -> np.ndarray:
    """Section 7.4.1.4."""
    c_init = 2**11 * (index + 1) * (cell_id // 4 + 1) + 2**6 * (index + 1) + cell_id % 4
    return (1.0 - 2 * nr.gold_sequence(c_init, 288)).view(complex) / np.sqrt(2)


def pss_waveform(sector: int) -> np.ndarray:
    """One symbol of unit energy."""
    bins = np.zeros(FFT)
    bins[SYNC - 120] = pss(sector)
    return fft.ifft(bins) * np.sqrt(FFT / len(SYNC))


@cache
def pss_spectra(length: int) -> tuple[np.ndarray, np.ndarray]:
    """Which of `length` bins the PSS covers, and the three matched filters."""
    inside = np.abs(fft.fftfreq(length) * FFT + 1) <= 64
    filters = fft.fft([pss_waveform(sector) for sector in range(3)], length).conj() * inside
    return inside, filters.astype(np.complex64)


pbch_code = cache(nr.Pbch)
