# SPDX-License-Identifier: GPL-3.0-or-later
import json
import pickle

import numpy as np
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar import Decoder, PolarCode, TunedCode
from gnuradio.sdpolar.code import tuned
from gnuradio.sdpolar.polarity import decode_either_sign
from links import noisy_frames

SIZES = [(32, 1, 0), (32, 32, 0), (33, 1, 22), (100, 75, 0), (129, 40, 8), (300, 150, 16), (32768, 30000, 22)]

VERSION_3 = """{
  "format": "sdpolar-code",
  "version": 3,
  "detection_bits": 0,
  "fingerprint": "f5f32965ec01d41a",
  "note": "TunedCode(36, 12)",
  "n": 64,
  "check_offset": 1,
  "payload": [13, 14, 15, 19, 21, 22, 23, 25, 26, 27, 28, 29],
  "checks": [30, 31, 34, 35],
  "check_columns": [8, 3, 6, 12, 11, 5, 10, 7, 14, 15, 13, 9],
  "sent": [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25,
    26, 27, 28, 29, 30, 31, 32, 33, 34, 35],
  "shortened": [36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51, 52, 53, 54, 55, 56, 57,
    58, 59, 60, 61, 62, 63],
  "precoder": [0, 0, 0, 0, 0, 0, 0, 0, 124, 164, 56, 39, 98, 114, 6, 139, 50, 70, 62, 73, 196, 236, 84,
    91, 6, 145, 164, 114, 178, 54, 87, 22, 10, 244, 10, 226, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
}"""


@pytest.mark.parametrize("size", SIZES)
def test_any_size_round_trips_and_comes_back_from_a_file_and_a_pickle(size, tmp_path):
    code = TunedCode(*size)
    assert (code.coded_length, code.k, code.detection_bits) == size
    assert code.crc_width >= (size[2] and size[2] + 10)
    bits, soft = noisy_frames(code, 3, 30, np.random.default_rng(0))
    code.save(path := tmp_path / "code.json")
    assert json.loads(path.read_text())["version"] == 3
    copies = [TunedCode.load(path), PolarCode.load(path), pickle.loads(pickle.dumps(code)), eval(repr(code))]
    for copy in copies:
        assert type(copy) is TunedCode and copy == code and repr(copy) == repr(code)
        assert np.array_equal(copy.layout.shortened, code.layout.shortened)
        result = Decoder(copy).decode(soft)
        assert result.crc_ok.all() and np.array_equal(result.bits, bits)
    frozen = sdpolar.read_frozen(path, code.n, code.k + code.crc_width)
    assert sorted([*frozen, *code.layout.payload, *code.layout.checks]) == list(range(code.n))


def test_version_3_is_read_and_written_as_pinned(tmp_path):
    (path := tmp_path / "code.json").write_text(VERSION_3)
    assert TunedCode.load(path) == TunedCode(36, 12)
    TunedCode(36, 12).save(path)
    assert json.loads(path.read_text()) == json.loads(VERSION_3)


def test_a_file_opens_without_the_rule(tmp_path, monkeypatch):
    code = TunedCode(200, 90, 4)
    code.save(tmp_path / "code.json")
    monkeypatch.setattr(tuned._core, "tuned_code", None)
    assert TunedCode.load(tmp_path / "code.json") == code


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda fields: fields["sent"].reverse(), "states the fingerprint"),
        (lambda fields: fields.update(precoder=[i % 255 + 1 for i in range(fields["n"])]), "damaged"),
        (lambda fields: fields.update(precoder=[256] * fields["n"]), "precoder=256 is too large"),
        (lambda fields: fields["sent"].append(2**32), "sent=4294967296 is too large"),
        (lambda fields: fields["sent"].append(5000), "position 5000 is outside"),
        (lambda fields: fields["payload"].append(0.5), "payload must be an integer"),
        (lambda fields: fields.update(checks=7), "checks must be a list"),
        (lambda fields: fields.update(n=-1), "n=-1"),
        (lambda fields: fields.update(detection_bits=22), "needs 32 CRC bits"),
        (lambda fields: fields.pop("shortened"), "lacks the field 'shortened'"),
    ],
)
def test_a_damaged_file_is_refused(change, words, tmp_path):
    TunedCode(200, 90, 4).save(path := tmp_path / "code.json")
    change(fields := json.loads(path.read_text()))
    path.write_text(json.dumps(fields))
    with pytest.raises(ValueError, match=words):
        PolarCode.load(path)


def test_a_plain_code_s_file_is_no_tuned_code(tmp_path):
    PolarCode(64, 8).save(tmp_path / "plain.json")
    with pytest.raises(ValueError, match="holds a PolarCode"):
        TunedCode.load(tmp_path / "plain.json")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((31, 8), "length >= 32"),
        ((32769, 8), "length <= 32768"),
        ((100.5, 8), "length must be an integer"),
        ((64, 0), "k >= 1"),
        ((64, 65), "k=65 does not fit length=64; use k <= 64 or length >= 65"),
        (
            (64, 40, 16),
            "26 CRC bits of detection_bits=16 does not fit length=64; use k <= 38 or length >= 66",
        ),
        ((32, 1, 22), "use fewer detection_bits"),
        ((64, 8, 23), "detection_bits <= 22"),
        ((64, 8, -1), "detection_bits >= 0"),
    ],
)
def test_bad_sizes_are_named(arguments, words):
    with pytest.raises((ValueError, TypeError), match=words):
        TunedCode(*arguments)


def test_detection_bits_bound_the_noise_that_passes():
    code = TunedCode(64, 24, detection_bits=3)
    noise = np.random.default_rng(0).standard_normal((400, 64), np.float32)
    assert Decoder(code, 1024, adaptive=True).decode(noise).crc_ok.mean() < 1.5 * 2**-3


@pytest.mark.parametrize("size", [(128, 64, 8), (100, 60, 8), (200, 40, 8), (260, 40, 8)])
def test_either_sign(size):
    code = TunedCode(*size)
    bits, soft = noisy_frames(code, 6, 6, np.random.default_rng(0))
    soft[::2] *= -1
    result = decode_either_sign(Decoder(code, 64, adaptive=True), soft)
    assert np.array_equal(result.bits, bits) and result.inverted.tolist() == [True, False] * 3


def test_the_chip_refuses_a_long_list_and_decodes_a_tuned_code():
    with pytest.raises(ValueError, match="list_size=64 is not supported.*32"):
        sdpolar.Hardware(PolarCode(64, 8), 64)
    code = TunedCode(100, 50)
    bits, soft = noisy_frames(code, 1, 6, np.random.default_rng(0))
    assert np.array_equal(sdpolar.Hardware(code).simulate(soft[0]).bits, bits[0])
