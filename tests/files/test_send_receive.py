# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar send` and `sdpolar receive`, with a radio's samples."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio.sdpolar import BurstModem
from gnuradio.sdpolar._support.read_ahead import MAX_BYTES
from gnuradio.sdpolar.transfer.numbering import unpack

COMMAND = [sys.executable, "-c", "from gnuradio.sdpolar.cli import main; raise SystemExit(main())"]
#: The next flags gave these recordings of "123456789" before there was a version 2. Never make them anew.
OLD = {source: Path(__file__).with_name(f"numbering_1_{source}.cs8") for source in ("file", "pipe")}
OLD_FLAGS = "--sample-rate 200 --symbol-rate 100"


@pytest.fixture(autouse=True)
def sent(sdpolar, data):
    Path("sent").write_bytes(data)


@pytest.fixture
def bursts(sdpolar):
    """Sends ten packets, and gives the samples of each."""

    def run(name="sent"):
        assert sdpolar(f"send {name} -o all.cf32 --packet-size 100").status == 0
        samples = np.fromfile("all.cf32", np.complex64)
        return np.split(samples, [packet.start - 16 for packet in BurstModem().receive(samples)][1:])

    return run


@pytest.mark.parametrize(
    "name", "a.sigmf a.sigmf-meta a.sigmf-data a.cf32 a.cfile a.cs16 a.SC16 a.cs8 a.cu8 a.wav a.s16 a".split()
)
def test_every_format_with_no_flags(sdpolar, name):
    Path("sent").write_bytes(b"Meet me at the antenna.")
    assert sdpolar(f"send sent -o {name} --quiet").err == ""
    result = sdpolar(f"receive {name} -o got --quiet")
    assert (result.status, result.err, Path("got").read_bytes()) == (0, "", b"Meet me at the antenna.")


@pytest.mark.parametrize(
    "both, sender",
    [
        ("--format cu8 --sample-rate 2.4M --symbol-rate 50k --offset 300k", "--modulation 16qam --rate 9/10"),
        ("--format cs8 --sample-rate 1e6 --symbol-rate 77777 --offset -300e3", "--packet-size 333"),
        ("--format wav-iq --sample-rate 96k --symbol-rate 48k --offset -15k", "--repeat 2"),
        ("--symbol-rate 9600 --preamble-scale 4", "--modulation BPSK --rate 0.5"),
    ],
)
def test_any_rates_and_offset(sdpolar, data, both, sender):
    assert sdpolar(f"send sent -o a {both} {sender}").status == 0
    result = sdpolar(f"receive a -o got {both}")
    assert result.status == 0 and Path("got").read_bytes() == data
    assert float(re.search(r"SNR (\S+) dB", result.err)[1]) > 20


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "16qam"])
def test_the_signal_is_where_it_should_be_and_under_full_scale(sdpolar, modulation):
    sdpolar(f"send sent -o a --sample-rate 1M --symbol-rate 70k --offset 300k --modulation {modulation}")
    samples = np.fromfile("a", np.complex64)
    power = abs(np.fft.fft(samples)) ** 2
    outside = abs(np.fft.fftfreq(len(samples), 1e-6) - 300e3) > 0.7 * 70e3
    assert 0.4 < abs(samples).max() < 0.95 and power[outside].sum() < 1e-3 * power.sum()


def test_the_summary_has_the_snr_and_the_offset_beside_a_strong_neighbour(sdpolar, data):
    flags = "--sample-rate 1M --symbol-rate 50k"
    sdpolar(f"send sent -o a {flags} --offset 207k")
    samples = np.fromfile("a", np.complex64)
    power = np.mean(abs(samples[len(samples) // 3 : -len(samples) // 3]) ** 2)
    samples += (
        np.random.default_rng(0).normal(0, np.sqrt(power * 20 / 10 / 2), 2 * len(samples)).view(complex)
    )
    samples += 30 * np.exp(2j * np.pi * 0.4 * np.arange(len(samples)))  # It would alias onto the signal.
    samples.tofile("a")
    result = sdpolar(f"receive a -o got {flags} --offset 200k --max-offset 0.2 -L 32")
    snr_db, offset = map(float, re.search(r"SNR (\S+) dB, frequency offset (\S+) Hz", result.err).groups())
    assert Path("got").read_bytes() == data and abs(snr_db - 10) < 1 and abs(offset - 7000) < 20


@pytest.mark.parametrize("name, format", [("a.sigmf", ""), ("a.sigmf-meta", "--format cu8")])
def test_sigmf_is_valid_and_has_the_settings(sdpolar, data, name, format):
    sigmffile = pytest.importorskip("sigmf.sigmffile")
    sdpolar(
        f"send sent -o {name} {format} --sample-rate 250k --symbol-rate 30k --offset 50k --preamble-scale 3"
    )
    recording = sigmffile.fromfile(name)
    recording.validate()
    assert recording.get_global_field("core:sample_rate") == 250e3
    assert 0.4 < abs(recording.read_samples()).max() < 1
    assert sdpolar(f"receive {name} -o got").status == 0 and Path("got").read_bytes() == data
    assert sdpolar(f"receive {name} -o got --offset 0").status == 1


def test_bad_settings_in_sigmf_are_named(sdpolar):
    sdpolar("send sent -o a.sigmf-meta")
    meta = json.loads(Path("a.sigmf-meta").read_text())
    meta["global"]["sdpolar:symbol_rate"] = "fast"
    Path("a.sigmf-meta").write_text(json.dumps(meta))
    result = sdpolar("receive a.sigmf-meta -o got")
    assert result.status == 2 and "the recording's symbol_rate must be a number" in result.err


def test_an_empty_file(sdpolar):
    Path("sent").write_bytes(b"")
    sdpolar("send sent -o a")
    assert sdpolar("receive a -o got").status == 0 and Path("got").read_bytes() == b""


def test_lost_packets_are_named_and_a_repeat_fills_them(sdpolar, bursts, data):
    np.concatenate(bursts()[1:4] + bursts()[5:8]).tofile("a")
    result = sdpolar("receive a -o got --quiet")
    assert result.status == 1 and result.err.splitlines() == [
        "packet 0 was lost: bytes 0 to 99 are zeros",
        "packet 4 was lost: bytes 400 to 499 are zeros",
        "packets 8 to 9 were lost: bytes 800 to 999 are zeros",
    ]
    assert Path("got").read_bytes() == bytes(100) + data[100:400] + bytes(100) + data[500:800] + bytes(200)
    Path("a").write_bytes(Path("a").read_bytes() + np.concatenate(bursts()[:5] + bursts()[8:]).tobytes())
    assert sdpolar("receive a -o got").status == 0 and Path("got").read_bytes() == data


def test_two_files_with_one_crc_are_not_joined(sdpolar, bursts, data):
    for name, halves in {"old": (data[:496], data[496:992]), "new": (data[8:504], data[504:])}.items():
        Path(name).write_bytes(b"".join(half + zlib.crc32(half).to_bytes(4, "little") for half in halves))
    np.concatenate(bursts("old")[:5] + bursts("new")[5:]).tofile("a")
    assert sdpolar("receive a -o got").status == 1
    assert Path("got").read_bytes() == Path("old").read_bytes()[:500] + bytes(500)


@pytest.mark.parametrize("source", OLD)
def test_an_old_recording_is_received_whole(sdpolar, source):
    shutil.copy(OLD[source], "a.cs8")
    assert sdpolar(f"receive a.cs8 -o got {OLD_FLAGS}").status == 0
    assert Path("got").read_bytes() == b"123456789"


def test_numbering_1_sends_the_old_recording(sdpolar):
    Path("sent").write_bytes(b"123456789")
    assert "cbf43926" in sdpolar(f"send sent -o a.cs8 {OLD_FLAGS} --packet-size 5 --numbering 1").err
    # Another processor may round a sample the other way.
    assert abs(np.fromfile("a.cs8", np.int8).astype(int) - np.fromfile(OLD["file"], np.int8)).max() <= 1


@pytest.mark.parametrize("size, version", [(65501, 2), (65502, 1), (65519, 1)])
def test_version_2_is_the_default_while_it_has_room(sdpolar, size, version):
    Path("sent").write_bytes(data := np.random.default_rng(0).bytes(size))
    result = sdpolar(f"send sent -o a --packet-size {size} --modulation 16qam --rate 9/10")
    assert ("no room for a hash" in result.err) == (version == 1)
    (packet,) = BurstModem().receive(np.fromfile("a", np.complex64))
    assert (unpack(packet.data).version, unpack(packet.data).data) == (version, data)


def test_other_files_and_programs_in_the_recording(sdpolar, bursts, data):
    Path("other").write_bytes(data[::-1])
    np.concatenate([BurstModem().modulate(b"CQ CQ"), *bursts(), *bursts("other")]).tofile("a")
    result = sdpolar("receive a -o got")
    assert Path("got").read_bytes() == data and "not from `sdpolar send`: 1" in result.err
    assert sdpolar("receive a -o got " + re.search(r"--transfer \w+", result.err)[0]).status == 0
    assert Path("got").read_bytes() == data[::-1]


@pytest.mark.parametrize(
    "cut, flags, hint",
    [
        (slice(0), "", "no samples"),
        (slice(None), "--symbol-rate 100k --sample-rate 1M", "against the sender's flags"),
        (slice(None), "--transfer 1", "of another file"),
    ],
)
def test_hearing_nothing_keeps_the_old_file(sdpolar, cut, flags, hint):
    sdpolar("send sent -o a")
    np.fromfile("a", np.complex64)[cut].tofile("a")
    Path("got").write_bytes(b"precious")
    result = sdpolar(f"receive a -o got {flags}")
    assert result.status == 1 and hint in result.err and Path("got").read_bytes() == b"precious"


@pytest.mark.parametrize(
    "line, cause",
    [
        ("send sent -o a --sample-rate 1M --symbol-rate 100k --offset 450k", "from 382500 to 517500 Hz"),
        ("send sent -o a.wav --offset 1000", "does not fit"),
        ("send sent -o a.wav --sample-rate 6000", "does not fit"),
        ("send sent -o a.wav --sample-rate 44100.5", "whole number"),
        ("send sent -o a --sample-rate 1M --symbol-rate 600k", "1.66667 samples a symbol"),
        ("send sent -o a --sample-rate 2.4M --symbol-rate 1", "samples a symbol"),
        ("send sent -o a --sample-rate 0", "--sample-rate must be a positive"),
        ("send sent -o a --offset nan", "--offset must be a finite"),
        ("send sent -o a --packet-size 65520", "--packet-size <= 65519"),
        ("send sent -o a --packet-size 65502 --numbering 2", "--packet-size <= 65501"),
        ("send sent -o a --repeat 0", "--repeat"),
        ("send sent -o a --rate 0.55", "rate"),
        ("send sent -o a --preamble-scale 17", "--preamble-scale"),
        ("send sent -o a.mp3", "WAV"),
        ("send sent -o a.sigmf.gz", "end its name in"),
        ("send sent --format sigmf", "pipe"),
        ("send missing -o a.sigmf-meta", "missing"),
        ("receive sent -o sent", "named twice"),
        ("receive sent -o a --format wav", "not a WAV file"),
        ("receive sent -o a --max-offset 500", "--max-offset"),
        ("receive sent -o a --max-speed-error nan", "--max-speed-error"),
        ("receive sent -o a -L 3", "list_size"),
    ],
)
def test_bad_input(sdpolar, line, cause):
    result = sdpolar(line)
    assert result.status == 2 and cause in result.err and os.listdir() == ["sent"]


def test_a_weak_preamble_gets_a_warning(sdpolar):
    advised = BurstModem("bpsk", "1/4").advised_preamble_scale
    result = sdpolar("send sent -o a --modulation bpsk --rate 1/4 --quiet")
    assert result.status == 0 and f"--preamble-scale {advised}" in result.err


def start(line):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen([*COMMAND, *line.split()], bufsize=0, **pipes)


@pytest.mark.parametrize("repeat", [1, 2])
def test_sending_from_a_pipe(sdpolar, data, repeat):
    samples, _ = start(f"send --packet-size 500 --repeat {repeat}").communicate(data)
    packets = BurstModem().receive(np.frombuffer(samples, np.complex64))
    assert [unpack(it.data).length for it in packets] == ([None, None, 1000] if repeat == 1 else [1000] * 4)
    Path("a").write_bytes(samples[: 8 * packets[2].start])
    result = sdpolar("receive a -o got")
    assert Path("got").read_bytes() == data
    assert result.status == ("the end was not heard" in result.err) == (repeat == 1)


def test_a_live_pipe_delivers_at_once_and_ends_by_itself(bursts, data):
    pieces = bursts()
    with start("receive") as receiver:
        receiver.stdin.write(np.concatenate(pieces[:5]).tobytes())
        assert receiver.stdout.read(100) == data[:100]
        receiver.stdin.write(np.concatenate(pieces[5:]).tobytes())
        assert receiver.stdout.read() == data[100:] and receiver.wait() == 0


def test_ctrl_c_keeps_what_arrived(bursts, data, children_hear_signals):
    with start("receive -o got") as receiver:
        # More silence than pipe and read-ahead hold, so the packets have been heard when this returns.
        receiver.stdin.write(np.concatenate(bursts()[:6]).tobytes() + bytes(MAX_BYTES + (4 << 20)))
        receiver.send_signal(signal.SIGINT)
        assert receiver.wait() == 1 and b"packets 6 to 9 were lost" in receiver.stderr.read()
    assert Path("got").read_bytes() == data[:600] + bytes(400)


def test_one_pipe_from_end_to_end(data):
    flags = "--sample-rate 2.4M --symbol-rate 10k --quiet".split()
    with subprocess.Popen([*COMMAND, "send", "sent", *flags], stdout=subprocess.PIPE) as sender:
        assert subprocess.check_output([*COMMAND, "receive", *flags], stdin=sender.stdout) == data
    assert sender.returncode == 0


def test_a_burst_that_is_cut_short_is_told_from_silence(sdpolar):
    sdpolar("send sent -o a")
    samples = np.fromfile("a", np.complex64)
    samples[len(samples) // 3 :] = 0
    samples.tofile("a")
    result = sdpolar("receive a -o got")
    assert result.status == 1 and "bursts were found" in result.err and not Path("got").exists()
