# SPDX-License-Identifier: GPL-3.0-or-later
"""Holds the decoder's engines to the reference, and to each other."""

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar import reference
from links import noisy_frames

#: These fill every engine for batches.
FRAMES = 64


def awkward_frames(code, rng):
    """Four frames of each kind, at noise from hopeless to none."""
    soft = np.concatenate([noisy_frames(code, FRAMES // 4, db, rng)[1] for db in (-4, 1, 3, 30)])
    kinds = soft.reshape(4, FRAMES // 4, -1).swapaxes(0, 1)
    some = rng.random(kinds[0].shape)
    kinds[0] = np.round(kinds[0])
    kinds[1] = np.sign(kinds[1])
    kinds[2] = kinds[2] ** 5
    kinds[3] = np.where(some < 0.3, np.nan, kinds[3])
    kinds[4] = np.copysign(np.where(some < 0.5, np.inf, kinds[4]), kinds[4])
    kinds[5] = np.where(some < 0.5, np.inf, -np.inf)  # the metric saturates
    kinds[6] = np.array([0, -0.0, 1, -np.inf])[:, None]
    kinds[7] = kinds[7] * (some < 0.6)
    kinds[8] = rng.integers(0, 1 << 32, some.shape, np.uint32).view(np.float32)
    kinds[9] = np.where(some < 0.2, 100 * rng.standard_normal(some.shape), kinds[9])
    kinds[10, :, : soft.shape[1] // 2] /= 1000
    return soft


def assert_few_match_the_batch(code, rng, accept=None, **options):
    soft, accept = awkward_frames(code, rng), accept or {}
    options = {"precision": "int8", **options}
    batch = sdpolar.Decoder(code, **options).decode(soft, **accept)
    for name in sdpolar.instruction_sets():
        decoder = sdpolar.Decoder(code, instruction_set=name, **options)
        for size in (1, 2, 3):
            parts = [decoder.decode(soft[at : at + size], **accept) for at in range(0, FRAMES, size)]
            context = f"{decoder!r} on {name}, {size} at a time"
            assert (
                np.concatenate([part.status for part in parts]).tobytes() == batch.status.tobytes()
            ), context
            assert np.array_equal(np.concatenate([part.bits for part in parts]), batch.bits), context


def assert_same_decisions(code, soft, **options):
    expected = [reference.decode(code, frame, **options) for frame in soft]
    for name in sdpolar.instruction_sets():
        result = sdpolar.Decoder(code, precision="float32", instruction_set=name, **options).decode(soft)
        context = f"{name} {options} {code!r} frozen={code.segment.frozen.tolist()}"
        np.testing.assert_array_equal(result.bits, [one.bits for one in expected], context)
        np.testing.assert_array_equal(result.crc_ok, [one.crc_ok for one in expected], context)
        np.testing.assert_array_equal(result.rank, [one.rank for one in expected], context)
        np.testing.assert_allclose(result.metric, [one.metric for one in expected], 1e-4, 1e-4, True, context)
