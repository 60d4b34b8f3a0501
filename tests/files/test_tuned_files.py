# SPDX-License-Identifier: GPL-3.0-or-later
"""Long lists, tuned codes and packets of version 2, in the commands."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio.sdpolar import PacketCode, PolarCode, TunedCode
from gnuradio.sdpolar.sim import Results

TUNED = "--tuned -n 300 -k 150 --detection-bits 16"
PACKETS = "--packet-rate 1/2 --packet-size 100 --packet-version 2"
LONG = "-L 1024 --adaptive"


@pytest.mark.parametrize("code", [TUNED, "--tuned -n 100 -k 37", PACKETS, f"{PACKETS} --no-interleave"])
def test_a_file_arrives(code, send, receive, data):
    result = receive(send(data, code), f"{code} {LONG}")
    assert (result.status, result.data) == (0, data)


def test_the_flags_name_the_codes_of_python(send, data):
    packets = PacketCode(0.5, interleave=False, version=2).for_payload(100)
    for flags, code in ((TUNED, TunedCode(300, 150, 16)), (f"{PACKETS} --no-interleave", packets)):
        coded = send(data, f"{flags} --raw", sigma=0)[: code.coded_length] > 0
        assert np.array_equal(coded, code.encode(np.unpackbits(np.frombuffer(data, np.uint8))[: code.k]))


def test_construct_writes_a_file_for_the_other_commands(sdpolar, send, receive, data):
    made = sdpolar("construct --tuned -n 300 --rate 1/2 --detection-bits 16 -o tuned.json")
    code = PolarCode.load("tuned.json")
    assert made.status == 0 and code == TunedCode(300, 150, 16) and code.fingerprint in made.out
    assert receive(send(data, TUNED), "--code tuned.json").data == data


def test_construct_compares_with_a_list_that_no_chip_has(sdpolar):
    made = sdpolar("construct -n 64 -k 16 --crc crc8 -L 64 --compare pw --errors 3")
    assert made.status == 0 and made.out.count("no chip") == 2


def test_a_slip_and_either_sign(send, receive, data):
    soft = -np.delete(send(data, TUNED), range(3000, 3005))
    result = receive(soft, f"{TUNED} {LONG} --either-sign --find-boundary")
    assert "boundary moved 1 times" in result.err and result.data[250:] == data[250:]


@pytest.mark.parametrize(("sent", "given"), [(1, 2), (2, 1)])
def test_diagnose_names_the_version(sent, given, send, receive, data):
    flags = "--packet-rate 2/3 --packet-size 100 --packet-version"
    result = receive(send(data, f"{flags} {sent}", sigma=0.3), f"{flags} {given} {LONG} --diagnose")
    assert result.status == 0 and result.out.endswith(f"Decode again: --packet-version {sent}\n")


def test_diagnose_works_on_a_tuned_code(send, receive, data):
    assert receive(-send(data, TUNED), f"{TUNED} {LONG} --diagnose").out.endswith("Decode again: --invert\n")


def test_lost_packets_of_version_2_bring_a_hint(send, receive, data):
    soft = send(data, PACKETS)
    assert "-L 1024" not in receive(soft, PACKETS).err
    soft[:1600] = 0
    assert "-L 1024 --adaptive" in receive(soft, PACKETS).err
    assert "-L 1024" not in receive(soft, f"{PACKETS} {LONG}").err


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("--tuned -n 100 -k 50", "TunedCode(100, 50)"),
        ("--packet-rate 1/2 --packet-size 8 --packet-version 2", "version=2), 8 bytes"),
    ],
)
@pytest.mark.parametrize("file", ["run.json", "run.csv"])
def test_a_simulation_is_saved_and_a_long_list_loses_fewer(code, name, file, sdpolar):
    line = f"simulate {code} --decoder L=2 --decoder L=256,adaptive --ebn0 2 --workers 1 -o {file}"
    assert sdpolar(f"{line} --max-frames 256").status == 0
    results = Results.load(file)
    short, long = results.points
    assert name in results.settings.code and "list_size=256" in long.decoder
    assert long.frame_errors < 0.6 * short.frame_errors
    assert sdpolar(f"{line} --max-frames 300 --extend").status == 0


@pytest.mark.parametrize("flags", [f"{TUNED} -L 64", f"{PACKETS} {LONG}"])
def test_the_demo(flags, sdpolar, data):
    Path("sent").write_bytes(data[:100])
    result = sdpolar(f"demo sent {flags} --ebn0 5")
    assert result.status == 0 and "arrived intact" in result.out and "nan" not in result.out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("encode sent --tuned --crc crc8", "leave out --crc"),
        ("encode sent --tuned --packet-rate 0.5", "leave out --tuned"),
        ("encode sent --detection-bits 0", "needs --tuned"),
        ("encode sent --packet-version 2", "--packet-rate, which is not given"),
        ("construct --tuned --ebn0 0", "leave out --ebn0"),
        ("decode sent --format int8 --tuned -n 128 --find-boundary -L 1024", "more --detection-bits"),
        ("decode sent --format int8 --tuned -n 32 -k 30 --diagnose", "only a CRC can tell"),
        ("rtl --tuned -n 128 -o core", "one whole codeword of a PolarCode"),
        ("latency -L 64", "list_size=64"),
    ],
)
def test_what_cannot_work_is_refused(line, words, sdpolar, data):
    Path("sent").write_bytes(data)
    result = sdpolar(line)
    assert result.status == 2 and words in result.err
