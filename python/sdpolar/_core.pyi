# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Callable
from typing import Any, TypeVar, overload

import numpy as np

_Result = TypeVar("_Result")

BURST_RATES: list[tuple[int, int]]
CRC_POLYNOMIALS: list[int]
LAST_PACKET_VERSION: int
MAX_DETECTION_BITS: int
MAX_PAYLOAD: int
MIN_TUNED_LENGTH: int
MODULATIONS: list[str]
ROLL_OFF: float
XOR_FIT: tuple[list[float], list[float]]
cache: object

def instruction_sets() -> list[str]: ...
def crc_affine(width: int, polynomial: int, initial: int, final_xor: int, columns: np.ndarray, /) -> int: ...
def tuned_layout(length: int, k: int, least_crc_bits: int, recipe: Recipe | None, /) -> Code: ...
def tuned_code(length: int, k: int, detection_bits: int, /) -> Code: ...
def crc_bits_for(detection_bits: int, /) -> int: ...
def nearest_rate(rate: float, /) -> tuple[int, int]: ...
def set_cache_limit(limit: int, /) -> int: ...
def cache_bytes() -> int: ...
def decoder(code: Code | SegmentSpec, options: DecoderOptions, either_sign: bool, /) -> Decoder: ...

class Recipe:
    def __init__(self, snr: float, weight_power: int, crc_bits: int, /) -> None: ...

class Code:
    def __init__(
        self,
        *,
        n: int,
        payload: np.ndarray,
        systematic: bool,
        checks: np.ndarray,
        check_columns: np.ndarray,
        check_offset: int,
        parity_bits: list[tuple[int, np.ndarray]],
        sent: np.ndarray,
        shortened: np.ndarray,
        scrambling: np.ndarray,
        address_bits: int,
        precoder: np.ndarray,
    ) -> None: ...
    def fields(self) -> dict[str, Any]: ...
    def decided_symbols(self, symbol_size: int, /) -> int: ...
    def check_either_sign(self) -> None: ...

class SegmentSpec:
    def code(self) -> Code: ...

class Encoder:
    def __init__(self, code: Code | SegmentSpec, /) -> None: ...

class DecoderOptions:
    def __init__(
        self,
        list_size: int,
        symbol_size: int,
        q: int,
        precision: str,
        adaptive: bool,
        threads: int,
        instruction_set: str,
        /,
    ) -> None: ...

class Decoder:
    precision: str
    instruction_set: str
    list_sizes: list[int]

class PacketCode:
    def __init__(self, numerator: int, denominator: int, interleave: bool, version: int, /) -> None: ...
    def encode(self, payload: bytes, /) -> bytes: ...
    def payload_size(self, coded_length: int, /) -> int: ...
    def sizes(self, payload_bytes: int, /) -> tuple[int, int, int, int, int, int]: ...

class PacketSizes:
    def __init__(self, *fields: int) -> None: ...
    def segment(self) -> SegmentSpec: ...
    def frame(self) -> Framing: ...

class FrameShape:
    def __init__(
        self, k: int, coded_length: int, segments: int, segment_k: int, segment_length: int, /
    ) -> None: ...

class Framing:
    def split(self, soft: np.ndarray, words: np.ndarray, /) -> None: ...
    def join(self, bits: np.ndarray, payload: np.ndarray, /) -> None: ...
    def encode(self, segment: Encoder, payload: np.ndarray, coded: np.ndarray, /) -> None: ...

_Method = Callable[[bytes], bytes]

def segment_framing(shape: FrameShape, order: np.ndarray, /) -> Framing: ...
def foreign_framing(shape: FrameShape, split: _Method, join: _Method, encode: _Method, /) -> Framing: ...

class FrameEncoder:
    def __init__(self, frame: Framing, segment: Encoder, /) -> None: ...

class FrameDecoders:
    @overload
    def __init__(self, frame: Framing, segment: Decoder, /) -> None: ...
    @overload
    def __init__(self, packets: PacketCode, options: DecoderOptions, either_sign: bool, /) -> None: ...
    def make_call(
        self,
        result: type[_Result],
        status: np.dtype,
        hard_bits: str,
        short_lists: bool,
        stop: Callable[[], bool] | None,
        /,
    ) -> Callable[..., _Result]: ...

class Channel:
    def __init__(
        self,
        medium: str,
        bits_per_symbol: int,
        level: float,
        instruction_set: str,
        k_factor: float,
        coherence: int,
        /,
    ) -> None: ...
    def transmit(
        self, key: int, batch: int, bits: np.ndarray, soft: np.ndarray, frame_length: int | None = None
    ) -> None: ...

class Link:
    def __init__(
        self,
        segment: Code,
        decoders: list[Decoder],
        *,
        codewords: int,
        filler: int,
        air_length: int,
        places: np.ndarray,
        batch_frames: int,
    ) -> None: ...
    def run(
        self,
        channel: Channel | Callable[[int, bytes], np.ndarray],
        key: int,
        first_batch: int,
        frames: int,
        tallies: np.ndarray,
        stop: Callable[[], bool] | None,
        /,
    ) -> None: ...

class BurstModem:
    def __init__(self, modulation: str, rate: tuple[int, int], /, *rest: float | str) -> None: ...
    def mode(self) -> tuple[str, tuple[int, int]]: ...
    def advised_preamble_scale(self) -> int: ...
    def burst_length(self, size: int, /) -> int: ...
    def modulate(self, payload: bytes, samples: np.ndarray, /) -> None: ...

class BurstReceiver:
    cut_short: int
    def __init__(self, modem: BurstModem, max_delay: float | None, threads: int, /) -> None: ...
    def push(self, samples: np.ndarray, /) -> None: ...
    def finish(self) -> None: ...
    def take(self) -> list[tuple]: ...
    def pending_from(self) -> int: ...
