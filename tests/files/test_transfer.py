# SPDX-License-Identifier: GPL-3.0-or-later
import os
import pty
import signal
import subprocess
import time
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio.sdpolar import Bhattacharyya, PolarCode
from gnuradio.sdpolar.transfer.end_mark import Joiner, Splitter
from hypothesis import given
from hypothesis import strategies as st

PAPER = PolarCode(1024, 480, construction=Bhattacharyya(0.3))


@pytest.mark.parametrize("size", [0, 1, 44, 45, 60, 3001])
@pytest.mark.parametrize(
    "code",
    [
        "",
        "-n 2048 -k 1401",
        "-n 16 -k 3 --crc none",
        "-n 256 --systematic --natural-order",
        "--packet-rate 2/3",
        "--packet-rate 0.5 --packet-size 40 --no-interleave",
        "--nr pbch",
        "--nr pdcch:40,216,77",
        "--nr uci:401,1101",
    ],
)
def test_a_file_comes_back_exactly(send, receive, code, size):
    data = np.random.default_rng(size).bytes(size // 2).ljust(size, b"\0")
    result = receive(send(data, code, sigma=0.3), code)
    assert (result.status, result.data) == (0, data)
    assert f"decoded {size} bytes" in result.err


@given(st.integers(1, 700), st.lists(st.binary(max_size=90), max_size=5), st.integers(1, 9))
def test_the_length_is_exact_however_the_stream_is_cut(k, pieces, step):
    splitter, joiner = Splitter(k, raw=False), Joiner(k, raw=False)
    frames = np.concatenate([*map(splitter.push, pieces), splitter.finish()])
    data = b"".join(joiner.push(frames[first : first + step]) for first in range(0, len(frames), step))
    assert data == b"".join(pieces) and joiner.intact and joiner.frames == splitter.frames == len(frames)


def test_the_file_format_never_changes(send):
    mark = b"SDP\x01" + (5).to_bytes(8, "big") + zlib.crc32(b"polar").to_bytes(4, "big")
    frame = np.unpackbits(np.frombuffer(b"polar" + bytes(39) + mark, np.uint8))
    assert np.array_equal(send(b"polar", sigma=0) > 0, PAPER.encode(frame))


def test_failed_frames_are_reported_and_the_rest_keep_their_place(send, receive, data):
    soft = send(data).reshape(-1, 1024)
    soft[[2, 3, 7]] *= -1
    result = receive(soft, "--report lost.csv --quiet")
    assert result.status == 1
    assert result.data == data[:120] + bytes(120) + data[240:420] + bytes(60) + data[480:]
    assert result.err.splitlines() == [
        "frames 2 to 3 failed: bytes 120 to 239 are zeros",
        "frame 7 failed: bytes 420 to 479 are zeros",
    ]
    assert Path("lost.csv").read_text() == "frame,first_byte,last_byte\n2,120,179\n3,180,239\n7,420,479\n"


def test_a_long_list_of_failures_is_cut_short_on_the_terminal(send, receive):
    soft = send(bytes(6000)).reshape(-1, 1024)
    soft[:60:2] = 0
    lines = receive(soft, "--quiet").err.splitlines()
    assert lines[9:] == [
        "frame 18 failed: bytes 1080 to 1139 are zeros",
        "and 20 more frames failed; --report FILE lists them all",
    ]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda frames: frames[:-1], "no end mark"),
        (lambda frames: frames[:0], "no end mark"),
        (lambda frames: frames.ravel()[:-900], "last 124 soft values"),
        (lambda frames: np.delete(frames, 3, axis=0), "frames are missing"),
        (lambda frames: frames[[1, 0, *range(2, len(frames))]], "checksum is wrong"),
        (lambda frames: -frames, "--diagnose"),
    ],
)
def test_any_loss_gives_status_1(send, receive, data, damage, message):
    result = receive(damage(send(data).reshape(-1, 1024)))
    assert result.status == 1 and message in result.err


def test_what_came_before_a_lost_end_is_written(send, receive, data):
    assert receive(send(data)[: 5 * 1024]).data == data[:300]


def test_the_recording_may_run_on_or_stop_a_little_early(send, receive, data):
    soft = send(data)
    noise = np.random.default_rng(2).standard_normal(5000, np.float32)
    for recording in (np.concatenate([soft, noise]), np.tile(soft, 2), soft[:-9]):
        result = receive(recording)
        assert (result.status, result.data) == (0, data)
        assert ("more frames follow" in result.err) == (len(recording) == 2 * len(soft))


def test_raw_frames_are_those_of_the_code(send, receive, data):
    soft = send(data[:100], "--raw", sigma=0)
    padded = data[:100] + bytes(20)
    frames = np.unpackbits(np.frombuffer(padded, np.uint8)).reshape(2, -1)
    assert np.array_equal(soft > 0, PAPER.encode(frames).ravel())
    result = receive(soft, "--raw")
    assert (result.status, result.data) == (0, padded)
    assert "use --raw" in receive(soft).err


def test_a_file_that_would_end_early_is_refused(sdpolar, send, receive, data):
    Path("marked").write_bytes(receive(send(data), "--raw").data + b"more")
    result = sdpolar("encode marked -o out")
    assert result.status == 2 and "already has an end mark" in result.err and not Path("out").exists()


@pytest.mark.parametrize(
    ("code", "length"),
    [
        ("", 1024),
        ("--packet-rate 0.5 --packet-size 100", 1648),
        ("--packet-rate 1/4 --packet-size 400", 13056),
    ],
)
def test_either_sign(send, receive, data, code, length):
    soft = send(data, code).reshape(-1, length)
    soft[::2] *= -1
    assert receive(soft, code).status == 1
    result = receive(soft, f"{code} --either-sign")
    assert (result.status, result.data) == (0, data)


@pytest.mark.parametrize("slip", [-300, -1, 1, 400])
def test_a_slip_costs_one_frame_and_moves_no_byte(send, receive, data, slip):
    soft, at = send(data), 5 * 1024 + 350
    slipped = np.concatenate([soft[:at], np.ones(max(slip, 0), np.float32), soft[at + max(-slip, 0) :]])
    result = receive(slipped, "--find-boundary")
    assert result.data == data[:300] + bytes(60) + data[360:]
    assert result.status == 1 and result.err.startswith("frame 5 failed") and "moved 1 times" in result.err


def test_a_long_fade_moves_no_byte_while_the_boundary_is_sought(send, receive):
    data = np.random.default_rng(2).bytes(60 * 900)
    soft = send(data).reshape(-1, 1024)
    soft[3:800] = np.random.default_rng(3).standard_normal((797, 1024))
    result = receive(np.delete(soft, 400 * 1024), "--find-boundary")
    assert result.data == data[:180] + bytes(60 * 797) + data[48000:]


def test_frames_before_the_file_are_counted_for_skip(send, receive, data):
    soft = np.concatenate([np.zeros(4096, np.float32), send(data)])
    assert "--skip 4096 more" in receive(soft).err and receive(soft, "--skip 4096").data == data
    assert "--skip 700 more" in receive(soft[4096 - 700 :], "--find-boundary").err
    assert "no frame is left" in receive(soft, "--raw --skip 99999").err


def test_hard_bits_in_a_soft_format_are_named(send, receive, data):
    hard = (send(data, sigma=0) > 0).astype(np.int8)
    assert "use --hard" in receive(hard, "--format int8").err


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_kill_leaves_no_draft(tmp_path, number, children_hear_signals):
    with subprocess.Popen(["sdpolar", "decode", "-o", "out"], cwd=tmp_path, stdin=subprocess.PIPE) as process:
        process.stdin.write(bytes(4096))
        process.stdin.flush()
        while not os.listdir(tmp_path):
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(number)
        assert process.wait() == 128 + number and os.listdir(tmp_path) == []


def test_a_kill_ends_a_command_whose_reader_has_stalled(tmp_path, children_hear_signals):
    (tmp_path / "file").write_bytes(bytes(1 << 20))
    subprocess.run(["sdpolar", "encode", "file", "-o", "coded.i8"], cwd=tmp_path, check=True)
    command = "dd if=coded.i8 bs=8k status=none"
    with (
        subprocess.Popen(command.split(), cwd=tmp_path, stdout=subprocess.PIPE) as source,
        subprocess.Popen(
            ["sdpolar", "decode", "--format", "int8"], stdin=source.stdout, stdout=subprocess.PIPE
        ) as process,
    ):
        assert process.stdout.peek(1)
        time.sleep(0.5)  # for the pipe to fill
        process.terminate()
        assert process.wait(20) == 128 + signal.SIGTERM


def test_a_pipe_carries_a_large_file(tmp_path):
    data = np.random.default_rng(3).bytes(700_001)
    line = "set -o pipefail; sdpolar encode | sdpolar decode"
    done = subprocess.run(["bash", "-c", line], input=data, capture_output=True, timeout=120)
    assert done.returncode == 0 and done.stdout == data


def test_decoding_ends_at_the_mark_though_the_pipe_stays_open(send, data):
    with subprocess.Popen(["sdpolar", "decode", "-o", "got"], stdin=subprocess.PIPE) as process:
        process.stdin.write(send(data).tobytes())
        process.stdin.flush()
        assert process.wait(60) == 0
    assert Path("got").read_bytes() == data


def test_a_terminal_gets_a_progress_bar_and_no_coded_bits(send, data):
    send(data).tofile("soft")

    def on_terminal(*words):
        ours, theirs = pty.openpty()
        environment = {**os.environ, "TERM": "xterm"}
        done = subprocess.run(["sdpolar", *words], stdout=theirs, stderr=theirs, env=environment, timeout=60)
        shown = os.read(ours, 1 << 16).decode()
        os.close(ours), os.close(theirs)
        return done.returncode, shown

    status, shown = on_terminal("decode", "soft", "-o", "got")
    assert status == 0 and "decoding" in shown and "%" in shown
    status, shown = on_terminal("encode", "sent")
    assert status == 2 and "not for a terminal" in shown


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("encode missing -o old", "No such file"),
        ("encode old -o ./old", "named twice"),
        ("decode soft -o old --report old", "named twice"),
        ("decode soft -o old --report -", "name a file"),
        ("encode soft -o old --no-interleave", "need --packet-rate"),
        ("encode old -o out.npy", "cannot write npy"),
        ("encode soft -o old --packet-size 9", "need --packet-rate"),
        ("encode soft -o old --packet-rate 0.5 --packet-size 0", "1 to 65535 bytes"),
        ("decode soft -o old --skip -1", "--skip"),
        ("decode soft -o old --reverse 0", "--reverse"),
        ("decode soft -o old --format bits", "read as bits"),
        ("decode soft -o old --format complex64", "--complex real"),
        ("decode soft -o old --crc none --either-sign", "CRC"),
        ("decode . -o old", "directory"),
        ("decode soft -o old --crc crc4 -L 8 --find-boundary", "cannot prove"),
        ("decode a.sigmf-meta -o a.sigmf-data", "named twice"),
        ("encode soft --code old -o old", "named twice"),
        ("construct --frozen old -o old", "named twice"),
        ("latency --code old --csv old", "named twice"),
        ("trace --code old --vcd old", "named twice"),
        ("trace -n 32768 -L 32 --vcd absent/a.vcd", "no folder"),
        ("decode soft --report /dev/stdout", "only one output"),
        ("simulate -o -", "name a file"),
        ("simulate -o curve.png", "use --plot"),
    ],
)
def test_bad_input_is_named_and_harms_no_file(sdpolar, line, message):
    Path("old").write_text("precious")
    np.ones(2048, np.float32).tofile("soft")
    result = sdpolar(line)
    assert result.status == 2 and message in result.err
    assert Path("old").read_text() == "precious" and sorted(os.listdir()) == ["old", "soft"]
