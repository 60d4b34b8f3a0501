# SPDX-License-Identifier: GPL-3.0-or-later
"""Tries the usual mix-ups on the start of a recording, and finds the one whose frames pass the CRC."""

import itertools
import math
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..boundary import MAX_SEARCH_LIST
from ..boundary_follower import BoundaryFollower, can_follow
from ..code import FixedCode
from ..code.arrays import Soft
from ..decoder import Decoder, Result
from ..formats.soft import Reading
from ..formats.sources import RAW_FORMATS, Source
from ..polarity import decoding
from .crc_mixups import is_evidence, senders_crc, usual_crcs
from .mixups import BOTH_SIGNS, MOVING_BOUNDARY, WRONG_SIGN, Mixup, code_mixups, format_mixups, order_mixups

SAMPLE_BYTES = 32 << 20
_SAMPLE_VALUES = 1 << 20
#: Soft values decoded for each guess, at once in a search, and in all searches together.
_TRIAL_VALUES = 1 << 16
_BATCH_VALUES = 1 << 21
_SEARCH_VALUES = 3 << 30
#: The chance that noise is named as a finding.
_DOUBT = 1e-3


class Finding(NamedTuple):
    """`passed` of `tried` frames pass once `mixups` are undone."""

    mixups: list[Mixup]
    passed: int
    tried: int


class Diagnosis:
    """Guesses at a recording that was meant to decode with `reading` and `code`."""

    def __init__(self, source: Source, reading: Reading, code: FixedCode, options: dict[str, Any]) -> None:
        if code.segment.crc_width == 0:
            raise ValueError("only a CRC can tell which guess is right, and this code has none")
        if options["list_size"] > MAX_SEARCH_LIST:
            # Nearly every guess is noise, which a long list is slow to reject, and more apt to pass.
            options = options | {"list_size": 8, "adaptive": False}
        #: How many ways of reading the recording were tried.
        self.guesses = 0
        self._reading = reading
        self._sample = _first_items(source)
        self._readings = [
            (first + second, ordered)
            for first, formatted in format_mixups(reading, self._sample)
            for second, ordered in order_mixups(formatted)
        ]
        self._decoders = [(mixups, Decoder(guess, **options)) for mixups, guess in code_mixups(code)]
        if all(_luck(decoder) == 1 for _, decoder in self._decoders):
            raise ValueError(
                "only a CRC can tell which guess is right, and with a list of "
                f"{options['list_size']} noise passes this code's {code.segment.crc_width} bits too often; "
                "use a shorter list, or a code with a longer CRC"
            )
        self._length = code.coded_length
        self._search_left = _SEARCH_VALUES
        self._had_frame = False
        #: Findings that need a CRC with an unusual start value. They count only if there is no other.
        self._unusual: list[Finding] = []
        #: For the mix-ups of each finding, the values and the decoder that they stand for.
        self._found_with: dict[tuple[Mixup, ...], tuple[Soft, Decoder]] = {}

    def run(self) -> Finding | None:
        """The guess that decodes the most frames; among equals, the one that changes least."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a wrong guess may look like hard bits
            findings = self._aligned()
            if not self._had_frame:
                raise ValueError(f"the input is shorter than one frame of {self._length} soft values")
            findings = findings or self._unusual or list(itertools.islice(self._shifted(), 1))
        if not findings:
            return None
        best = max(findings, key=lambda finding: (finding.passed / finding.tried, -len(finding.mixups)))
        return self._with_moving_boundary(best) or self._with_both_signs(best, findings) or best

    def _with_both_signs(self, best: Finding, findings: list[Finding]) -> Finding | None:
        """A receiver whose phase jumps by 180 degrees gives frames of both signs."""
        for other in findings:
            if [mixup.cause for mixup in set(other.mixups) ^ set(best.mixups)] == [WRONG_SIGN]:
                common = [mixup for mixup in best.mixups if mixup in other.mixups]
                return Finding([*common, BOTH_SIGNS], min(best.passed + other.passed, best.tried), best.tried)
        return None

    def _with_moving_boundary(self, finding: Finding) -> Finding | None:
        """A better finding in which the frame boundary moves, perhaps along with the sign."""
        soft, decoder = self._found_with[tuple(finding.mixups)]
        found: list[Finding] = []
        for signs in ([], [BOTH_SIGNS]):
            if finding.passed == finding.tried or not can_follow(decoder, bool(signs)):
                break
            follower = BoundaryFollower(decoder, decoding(decoder, bool(signs)), bool(signs))
            passed = np.concatenate([passed for _, passed in follower.batches([soft])])
            if follower.finder.moves:
                found.append(
                    Finding([*finding.mixups, *signs, MOVING_BOUNDARY], int(passed.sum()), len(passed))
                )
        return max(found, key=lambda each: each.passed) if found else None

    def _aligned(self) -> list[Finding]:
        findings = []
        for misread, reading in self._readings:
            soft = self._soft(reading)
            for miscoded, decoder in self._decoders:
                findings += self._trial(soft, decoder, misread + miscoded, any_crc=True)
        return findings

    def _shifted(self) -> Iterator[Finding]:
        """Looks for the frame boundary as well, under the guesses that change least."""
        guesses = [
            (misread + miscoded, reading, decoder)
            for misread, reading in self._readings
            for miscoded, decoder in self._decoders
        ]
        for mixups, reading, decoder in sorted(
            guesses, key=lambda guess: (len(guess[0]), guess[1].conjugate)
        ):
            if self._search_left <= 0 or len(mixups) > 2:
                return
            soft = self._soft(reading)
            for start in self._boundaries(soft, decoder, reading.reverse):
                what = f"the first frame that passes starts {start} soft values in"
                late = Mixup(what, f"--skip {reading.skip + start}")
                yield from self._trial(soft[start:], decoder, [*mixups, late])

    def _boundaries(self, soft: Soft, decoder: Decoder, step: int) -> Iterator[int]:
        """For each boundary where a frame in the sample's middle or at its ends passes, the first."""
        length = decoder.code.coded_length
        if len(soft) < length:
            return
        windows = sliding_window_view(soft, length)
        room = max(len(windows) - length, 0)
        places = [room // 2, 0, room] if length <= 4096 and room else [room // 2]
        syndromes = [0, *usual] if (usual := usual_crcs(decoder.code)) else None
        batch = max(_BATCH_VALUES // length, 1)
        for place in places:
            starts = np.arange(place - place % step, min(place + length, len(windows)), step)
            for first in range(0, len(starts), batch):
                if self._search_left <= 0:
                    return
                some = starts[first : first + batch]
                self._search_left -= len(some) * length
                self.guesses += len(some)
                result = decoder.decode(windows[some], syndromes=syndromes)
                own = result.crc_ok & (result.syndrome == 0)
                others = np.flatnonzero(result.crc_ok & ~own & result.bits.any(axis=-1))
                for start in [*some[own][:4], *some[others[np.argsort(result.metric[others])[:2]]]]:
                    self._search_left -= len(soft)
                    earlier = windows[start % length : start + 1 : length]
                    passed = decoder.decode(earlier, syndromes=syndromes).crc_ok
                    yield int(start % length + length * passed.argmax())

    def _trial(
        self, soft: Soft, decoder: Decoder, mixups: list[Mixup], any_crc: bool = False
    ) -> list[Finding]:
        """A finding, if more frames pass than luck explains, with their CRC's start value and final XOR."""
        code = decoder.code
        count = len(soft) // code.coded_length
        if count == 0:
            return []
        self._had_frame = True
        tried = min(count, max(_TRIAL_VALUES // code.coded_length, 2), 256)
        frames = soft[: count * code.coded_length].reshape(count, -1)
        frames = frames[np.linspace(0, count - 1, tried).astype(int)]
        result = decoder.decode(frames)
        if found := self._judge(soft, frames, decoder, result, mixups):
            return found
        if other := senders_crc(code, result, any_crc):
            decoder = decoder.with_code(other.code)
            found = self._judge(soft, frames, decoder, decoder.decode(frames), mixups + other.mixups)
            if not other.usual:
                self._unusual += found
                return []
        return found

    def _judge(
        self, soft: Soft, frames: Soft, decoder: Decoder, result: Result, mixups: list[Mixup]
    ) -> list[Finding]:
        code, tried = decoder.code, len(frames)
        self.guesses += 1
        # Copies of one frame, as in a constant signal, are one piece of evidence.
        distinct = len({frame.tobytes() for frame in frames[is_evidence(code, result)]})
        chance = (
            math.comb(tried, distinct) * _luck(decoder) ** distinct * (self.guesses + 1000 * bool(mixups))
        )
        if chance >= _DOUBT:
            return []
        self._found_with[tuple(mixups)] = soft, decoder
        return [Finding(mixups, int(result.crc_ok.sum()), tried)]

    def _soft(self, reading: Reading) -> Soft:
        items = self._sample
        if reading.format != self._reading.format:
            dtype = np.dtype(RAW_FORMATS[reading.format])
            items = items.view(np.uint8)[: items.nbytes - items.nbytes % dtype.itemsize].view(dtype)
        wanted = max(_SAMPLE_VALUES, 4 * self._length)
        items = items[: (reading.skip + wanted) // (8 if reading.format == "packed" else 1) + 1]
        if reading.format == "bits" and items.max(initial=0) > 1:
            return np.zeros(0, np.float32)
        return np.concatenate(list(reading.values([items])))


def _luck(decoder: Decoder) -> float:
    """The chance that a frame passes under a wrong guess."""
    # A misread file is more regular than noise, and passes a short CRC a few times as often.
    code = decoder.code
    return min(8 * sum(decoder.list_sizes) / 2**code.segment.crc_width, 1) ** code.segment_count


def _first_items(source: Source) -> np.ndarray:
    pieces, size = [], 0
    for piece in source.pieces:
        pieces.append(piece)
        size += piece.nbytes
        if size >= SAMPLE_BYTES:
            break
    if not pieces:
        raise ValueError("the input is empty")
    return np.concatenate(pieces)
