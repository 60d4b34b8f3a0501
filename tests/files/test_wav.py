# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files and raw samples, as sox and careless recorders write them."""

import struct
import wave

import numpy as np
import pytest
from gnuradio.sdpolar.formats import wav_file
from gnuradio.sdpolar.formats.signal_files import FORMATS, open_signal

RAMP = np.linspace(-0.99, 0.99, 2000, dtype=np.float32)
SAMPLES = np.rint(RAMP * 32768).astype("<i2").tobytes()


def read(path, format=None):
    with open_signal(str(path), format) as signal:
        return np.concatenate(list(signal.pieces)), signal.settings.get("sample_rate")


def chunk(name, body, size=None):
    return name + struct.pack("<I", len(body) if size is None else size) + body + bytes(len(body) % 2)


def fmt(tag=1, channels=1, rate=8000, bits=16):
    return chunk(b"fmt ", struct.pack("<HHIIHH", tag, channels, rate, 0, channels * bits // 8, bits))


def riff(*chunks, magic=b"RIFF"):
    return magic + bytes(4) + b"WAVE" + b"".join(chunks)


@pytest.mark.parametrize("channels", [1, 2, 4])
@pytest.mark.parametrize(
    "kind",
    ["-b 8", "-b 16", "-b 24", "-e signed -b 32", "-e float -b 32", "-e float -b 64", "-e u-law", "-e a-law"]
    + ["-b 16 -B", "-b 24 -B -t wavpcm"],
)
def test_we_read_what_sox_reads(sox, tmp_path, kind, channels):
    sox(f"-t f32 -r 22050 -c {channels} - {kind} a.wav", input=RAMP.tobytes())
    samples, rate = read(tmp_path / "a.wav")
    expected = np.frombuffer(sox("a.wav -t f32 -"), np.float32).reshape(-1, channels)
    assert rate == 22050 and abs(expected.ravel() - RAMP).max() < 0.04
    np.testing.assert_allclose(samples, expected, atol=1 / 255 if kind == "-b 8" else 1e-6)


@pytest.mark.parametrize(
    "contents",
    [
        *(riff(fmt(), chunk(b"data", SAMPLES, size)) for size in (0, 100, 0x7FFFF000, 0xFFFFFFFF)),
        riff(chunk(b"JUNK", bytes(70001)), fmt(), chunk(b"LIST", b"data1"), chunk(b"data", SAMPLES)),
        riff(chunk(b"ds64", bytes(28)), fmt(), chunk(b"data", SAMPLES, 0xFFFFFFFF), magic=b"RF64"),
        riff(fmt(), chunk(b"data", SAMPLES * 2))[: 44 + len(SAMPLES) + 1],
    ],
    ids=["no length", "too short", "sox's pipe", "ffmpeg's pipe", "other chunks", "RF64", "cut short"],
)
def test_careless_headers(tmp_path, contents):
    (tmp_path / "recording").write_bytes(contents)
    samples, rate = read(tmp_path / "recording")
    assert rate == 8000 and abs(samples[:, 0] - RAMP).max() < 1e-4


@pytest.mark.parametrize(
    "contents, cause",
    [
        (b"", "not a WAV file"),
        (SAMPLES, "not a WAV file"),
        (riff(fmt())[:30], "ends within its WAV header"),
        (riff(fmt(), chunk(b"LIST", SAMPLES, 0xFFFFFFFF)), "ends within its WAV header"),
        (riff(chunk(b"data", SAMPLES)), "no format chunk"),
        (riff(fmt(channels=0), chunk(b"data", SAMPLES)), "0 channels"),
        (riff(fmt(rate=0), chunk(b"data", SAMPLES)), "at 0 Hz"),
        (riff(fmt(tag=0x11, bits=4), chunk(b"data", SAMPLES)), "compressed"),
    ],
    ids=range(8),
)
def test_bad_files_are_refused(tmp_path, contents, cause):
    (tmp_path / "a.wav").write_bytes(contents)
    with pytest.raises(ValueError, match=cause):
        read(tmp_path / "a.wav")


def test_python_reads_our_header(tmp_path):
    with open(tmp_path / "a.wav", "wb") as file, wav_file.writing(file, 44100.0, 2):
        file.write(SAMPLES)
    with wave.open(str(tmp_path / "a.wav")) as file:
        assert file.getparams()[:4] == (2, 2, 44100, 1000) and file.readframes(9999) == SAMPLES


@pytest.mark.parametrize(
    "format, dtype, expected",
    [
        ("cf32", "<f4", [1, -1, 0.25, -0.25]),
        ("cs16", "<i2", [32767, -32767, 8192, -8192]),
        ("cs8", "i1", [127, -127, 32, -32]),
        ("cu8", "u1", [254, 0, 159, 96]),
    ],
)
def test_raw_samples_are_i_then_q(tmp_path, format, dtype, expected):
    samples = np.array([1 - 1j, 0.25 - 0.25j], np.complex64)
    (path := tmp_path / f"a.{format}").write_bytes(FORMATS[format].encoding.encode(samples))
    assert np.fromfile(path, dtype).tolist() == expected
    assert abs(read(path)[0][:, 0] - samples).max() < 0.015
