# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Callable
from typing import TypeVar

import numpy as np

_Result = TypeVar("_Result")

def instruction_sets() -> list[str]: ...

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

class Encoder:
    def __init__(self, code: Code) -> None: ...

class Decoder:
    precision: str
    instruction_set: str
    list_sizes: list[int]
    def __init__(
        self,
        code: Code,
        *,
        list_size: int,
        symbol_size: int,
        q: int,
        precision: str,
        adaptive: bool,
        threads: int,
        instruction_set: str,
    ) -> None: ...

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
def packet_framing(shape: FrameShape, interleave: bool, /) -> Framing: ...
def foreign_framing(shape: FrameShape, split: _Method, join: _Method, encode: _Method, /) -> Framing: ...

class FrameDecoder:
    def __init__(
        self,
        frame: Framing,
        segment: Decoder,
        threaded: bool,
        inversion: tuple[np.ndarray, int] | None,
        quick: FrameDecoder | None,
        /,
    ) -> None: ...
    def make_call(
        self, result: type[_Result], status: np.dtype, hard_bits: str, /
    ) -> Callable[..., _Result]: ...

class Channel:
    def __init__(self, medium: str, bits_per_symbol: int, level: float, instruction_set: str, /) -> None: ...
    def transmit(self, key: int, batch: int, bits: np.ndarray, soft: np.ndarray, /) -> None: ...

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
        self, channel: Channel, key: int, first_batch: int, frames: int, tallies: np.ndarray, /
    ) -> None: ...

class BurstHeader:
    def __init__(self, modulation: int, rate: int, size: int, /) -> None: ...

class Waveform:
    def __init__(self, samples_per_symbol: int, scale: int, header_code: Encoder, /) -> None: ...
    def burst_length(self, fields: BurstHeader, coded_bits: int, /) -> int: ...
    def modulate(self, fields: BurstHeader, coded: np.ndarray, samples: np.ndarray, /) -> None: ...

class PayloadCode:
    def __init__(self, how: FrameDecoder, segment: Encoder, /) -> None: ...

class BurstReceiver:
    def __init__(
        self,
        form: Waveform,
        header_decoder: Decoder,
        max_offset: float,
        coded_bits: Callable[[int, int], int],
        code: Callable[[int, int], PayloadCode],
        /,
    ) -> None: ...
    def push(self, samples: np.ndarray, /) -> tuple[int, list[tuple]]: ...
    def finish(self) -> list[tuple]: ...
