# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar simulate`, `plot` and `construct`, with real signals and a real Dask cluster."""

import contextlib
import json
import os
import pty
import shutil
import signal
import subprocess
import sys
import threading
import time

import pytest
from gnuradio.sdpolar import GaussianApproximation, Hardware, PacketCode, PolarCode, nr, simulate
from gnuradio.sdpolar.cli import main
from gnuradio.sdpolar.sim import ChannelError, Results

SMALL = "-n 128 -k 56 --crc crc8"
ENDLESS = {"code": PolarCode(128, 56, "crc8"), "ebn0": 4, "errors": 10**9}


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def start():
    started = []

    def start(*command, **options):
        started.append(subprocess.Popen(command, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def counts(results):
    return [(p.frames, p.frame_errors, p.bit_errors, p.undetected) for p in results.points]


def sdpolar(line):
    return main(line.split())


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def saved_frames(path):
    return Results.load(path).points[0].frames if os.path.exists(path) else 0


def test_flags_reach_the_simulation_and_plots_are_written(capsys):
    link = "--channel rayleigh --modulation 16-QAM --interleave --esn0 -1:8:4.5 10,11 --seed 3 --errors 20"
    decoders = "--precision int16 --decoder L=8,q=2 --decoder M=4,float32,adaptive"
    assert sdpolar(f"simulate {SMALL} {link} {decoders} -o run.csv --plot run.svg") == 0
    expected = simulate(
        PolarCode(128, 56, "crc8"),
        [
            {"list_size": 8, "q": 2, "precision": "int16"},
            {"symbol_size": 4, "precision": "float32", "adaptive": True},
        ],
        **{"channel": "rayleigh", "modulation": "16qam", "interleave": True, "seed": 3, "errors": 20},
        esn0=[-1, 3.5, 8, 10, 11],
    )
    saved = Results.load("run.csv")
    assert saved.settings == expected.settings and counts(saved) == counts(expected)
    assert f"{expected.points[-1].fer:.2e}" in capsys.readouterr().out
    assert sdpolar("plot run.csv --ber") == 0
    assert sorted(os.listdir()) == ["run.csv", "run.png", "run.svg"]


def test_flags_choose_the_fading(capsys):
    link = "--channel rician --k-factor 2.5 --coherence 8 --modulation 64-QAM --ebn0 9"
    assert sdpolar(f"simulate {SMALL} {link} -o run.csv") == 0
    fading = {"channel": "rician", "k_factor": 2.5, "coherence": 8, "modulation": "64qam"}
    assert counts(Results.load("run.csv")) == counts(simulate(ENDLESS["code"], **fading, ebn0=9))
    assert "64-QAM over Rician fading with K=2.5 in blocks of 8 symbols" in capsys.readouterr().out
    assert sdpolar(f"simulate {SMALL} {link} --coherence 9 -o run.csv") == 2
    assert "coherence was 8, and is now 9" in capsys.readouterr().err


@pytest.mark.parametrize(
    "flags, code",
    [
        ("", PolarCode(1024, 480, construction="bhattacharyya:0.3")),
        ("-n 1024", PolarCode(1024, 480)),
        ("--nr pbch", nr.Pbch()),
        ("--nr pdcch:40,216,0x4601", nr.Pdcch(40, 216, 0x4601)),
        ("--nr uci:30,100", nr.Uci(30, 100)),
        ("--packet-rate 2/3 --payload-bytes 33", PacketCode(rate=2 / 3).for_payload(33)),
        ("-n 8 -k 4 --crc none --frozen set.txt --holds frozen", PolarCode(8, 4, None, frozen=[0, 1, 3, 7])),
        (
            "-n 64 --crc 8:0x9b --systematic --natural-order",
            PolarCode(64, 24, "8:0x9b", None, None, True, False),
        ),
    ],
)
def test_flags_choose_the_code(tmp_path, flags, code):
    (tmp_path / "set.txt").write_text("0 1 3 7")
    assert sdpolar(f"simulate {flags} --ebn0 0 --max-frames 10 -o run.json") == 0
    assert Results.load("run.json").settings.fingerprint == code.fingerprint


@pytest.mark.parametrize(
    "line, message",
    [
        ("simulate --ebn0 1:0.5:3", "START:STOP:STEP"),
        ("simulate --ebn0 0:1e9:1e-9", "at most 1000 points"),
        ("simulate --decoder K=3", "not L=N"),
        ("simulate --channel bec", "as probability"),
        ("simulate --nr pbch -n 64", "leave out -n"),
        ("simulate --nr pdcch:3", "pdcch:A,E[,RNTI]"),
        ("simulate -o absent/run.csv", "absent/run.csv"),
        ("simulate --plot curve.bmp", ".png, .svg or .pdf"),
        ("simulate -o run.svg --plot ./run.svg", "overwrite the data"),
        ("simulate --holds frozen", "--frozen"),
        ("plot absent.json", "absent.json"),
        ("construct -k 5 --rate 0.5", "not both"),
        ("construct --rate 1 -o code.json", "does not fit"),
        ("construct --processing-units 3 -o code.json", "power of two"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(capsys, line, message):
    with pytest.raises(SystemExit, match="2"):
        sys.exit(sdpolar(line))
    assert message in capsys.readouterr().err and set(os.listdir()) <= {"state"}


def test_construct_writes_the_design_and_compares_it(capsys):
    assert sdpolar("construct -n 256 --rate 1/4 --crc crc16 --esn0 -4 -o code.json --plot code.png") == 0
    code = PolarCode.load("code.json")
    assert code == PolarCode(256, 64, "crc16", GaussianApproximation(-4)) and os.path.exists("code.png")
    rows = {line.split()[0]: line.split() for line in capsys.readouterr().out.splitlines() if line}
    assert int(rows["00000000"][1]) == Hardware(code).frozen_symbols
    for name, each in (("this", code), ("pw", PolarCode(256, 64, "crc16", "pw"))):
        (point,) = simulate(each, esn0=-4, errors=200).points
        assert (rows[name][-4], rows[name][-1]) == (f"{point.fer:.2e}", str(Hardware(each).cycles))
    assert sdpolar("simulate --code code.json --ebn0 1") == 0


def test_a_terminal_gets_a_live_bar(start, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    process = start("sdpolar", *f"simulate {SMALL} --ebn0 9 --max-seconds 0.7".split(), stderr=terminal)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError), open(screen, "rb", 0) as file:
        while chunk := file.read(4096):
            shown += chunk
    assert process.wait() == 0 and shown.count(b"errors in") > 2 and b"\x1b[2K" in shown


def test_ctrl_c_and_kills_leave_counts_that_the_next_run_continues(start, children_hear_signals):
    done = 0
    for sign, status in ((signal.SIGINT, 130), (signal.SIGKILL, -9), (signal.SIGTERM, 130)):
        line = f"simulate {SMALL} --ebn0 4 --errors 1e9 --max-frames 1e12 --workers 1 -o run.csv"
        process = start("sdpolar", *line.split())
        seen = wait_for(lambda: max(saved_frames("run.csv") - done, 0))  # noqa: B023
        process.send_signal(sign)
        assert process.wait() == status
        assert saved_frames("run.csv") >= done + seen
        done = saved_frames("run.csv")
    assert counts(Results.load("run.csv")) == counts(simulate(**ENDLESS, max_frames=done))


def test_a_run_without_an_output_file_resumes_too(start, tmp_path, capsys):
    line = f"simulate {SMALL} --ebn0 4 --errors 1e9 --max-seconds 2.5"
    process = start("sdpolar", *line.split())
    (checkpoint,) = wait_for(lambda: list(tmp_path.glob("state/sdpolar/*.json")))
    wait_for(lambda: saved_frames(checkpoint))
    process.kill()
    process.wait()
    saved = Results.load(checkpoint)
    saved.points[0].seconds = 2.5  # so the next run has no time left, and prints these counts
    saved.save(checkpoint)
    assert sdpolar(line) == 0
    out, err = capsys.readouterr()
    assert f" {saved.points[0].frames} {saved.points[0].frame_errors} " in " ".join(out.split())
    assert f"found {checkpoint}" in err and not checkpoint.exists()


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_counts(start, tmp_path):
    distributed = pytest.importorskip("distributed")
    dask, quiet = shutil.which("dask"), {"stderr": subprocess.DEVNULL}
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    # The scheduler runs without this package, as one on another machine may.
    bare = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    scheduler = start(
        dask, "scheduler", *local, "--port", "0", "--scheduler-file", "dask.json", env=bare, **quiet
    )
    wait_for(lambda: os.path.exists("dask.json") and (tmp_path / "dask.json").read_text().endswith("}"))
    address = json.loads((tmp_path / "dask.json").read_text())["address"]
    options = ("--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path))
    workers = [start(dask, "worker", address, *local, *options, **quiet) for _ in range(2)]

    local_run = simulate(**ENDLESS, max_seconds=1, workers=1)
    frames = local_run.points[0].frames

    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2)

        def kill_a_busy_worker(results, value, count):
            if frames / 20 < results.points[0].frames < frames and all(client.processing().values()):
                workers[0].kill()

        remote_run = simulate(**ENDLESS, max_frames=frames, scheduler=address, progress=kill_a_busy_worker)
        assert workers[0].wait(10) == -signal.SIGKILL
    assert counts(remote_run) == counts(local_run)

    assert sdpolar(f"simulate {SMALL} --ebn0 1 3 --scheduler {address} -o run.json") == 0
    assert counts(Results.load("run.json")) == counts(simulate(ENDLESS["code"], ebn0=[1, 3]))

    client_process = os.getpid()

    def own(bits, level, rng):
        if level > 2 and os.getpid() != client_process:
            raise OSError("no such radio")
        return 2 * bits - 1 + rng.normal(0, 10 ** (-level / 20), bits.shape)

    with pytest.raises(ChannelError, match="own.*OSError: no such radio") as failure:
        simulate(ENDLESS["code"], channel=own, esn0=[2, 3], scheduler=address)
    assert counts(failure.value.results)[:1] == counts(simulate(ENDLESS["code"], channel=own, esn0=2))
    lock = threading.Lock()
    with pytest.raises(TypeError, match="cannot be sent to a cluster.*lock"):
        simulate(**ENDLESS, channel=lambda *_: lock, scheduler=address)

    with pytest.raises(ConnectionError, match=address):
        simulate(**ENDLESS, max_frames=10**12, scheduler=address, progress=lambda *_: scheduler.kill())


def test_data_on_standard_output_has_no_report_in_it(tmp_path):
    done = subprocess.run(
        "sdpolar construct -n 128 --compare -o /dev/stdout > code.json", shell=True, capture_output=True
    )
    assert PolarCode.load("code.json").n == 128 and b"fingerprint" in done.stderr
    assert sdpolar("construct -n 128 --frozen code.json --systematic --compare -o code.json") == 0
    assert PolarCode.load("code.json").systematic


def test_an_empty_name_gets_a_warning(capsys):
    assert sdpolar("construct --compare --output=") == 0
    assert "name is empty" in capsys.readouterr().err


def test_a_default_k_of_one_bit_gets_a_warning(capsys):
    assert sdpolar("latency -n 64") == 0
    assert capsys.readouterr().err.startswith("sdpolar latency: n=64 is too short")
