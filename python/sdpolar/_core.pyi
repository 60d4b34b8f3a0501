# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np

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
    ) -> None: ...

class Encoder:
    def __init__(self, code: Code) -> None: ...
    def encode(self, payload: np.ndarray, sent: np.ndarray) -> None: ...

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
    def decode(
        self,
        soft: np.ndarray,
        payload: np.ndarray,
        status: np.ndarray,
        mask: int,
        syndromes: np.ndarray | None,
    ) -> bool: ...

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
