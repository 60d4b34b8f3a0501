# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar export-c`: the C that it writes is compiled and run."""

import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import flowgraphs
import numpy as np
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar import Crc, PacketCode, PolarCode, TunedCode, nr
from gnuradio.sdpolar.cli import main
from gnuradio.sdpolar.code import SegmentedCode
from gnuradio.sdpolar.code.tuned import from_layout
from gnuradio.sdpolar.export import c_encoder

STRICT = "-pedantic -Wall -Wextra -Wconversion -Wshadow -Werror"
SANITIZED = "-fsanitize=address,undefined -fno-sanitize-recover=all"
#: Buffers of the exact size let the address sanitizer see any step past them.
SENDER = """
#include "encoder.h"
#include <stdio.h>
int main(void) {
    static uint8_t payload[SDPOLAR_PAYLOAD_BYTES], coded[SDPOLAR_CODED_BYTES];
    while (fread(payload, sizeof payload, 1, stdin)) {
        sdpolar_encode(payload, coded);
        fwrite(coded, sizeof coded, 1, stdout);
    }
    fprintf(stderr, "%ld %ld", (long)SDPOLAR_PAYLOAD_BITS, (long)SDPOLAR_CODED_BITS);
    return 0;
}
"""
needs_arm = pytest.mark.skipif(not shutil.which("arm-none-eabi-gcc"), reason="gcc-arm-none-eabi is absent")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def shell(line):
    done = subprocess.run(line.split(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def export(flags):
    assert main(f"export-c {flags} -o encoder.c".split()) == 0


def write(code):
    for name, text in zip(("encoder.c", "encoder.h"), c_encoder(code, "encoder.h"), strict=True):
        Path(name).write_text(text)


def build():
    Path("main.c").write_text(SENDER)
    shell(f"{os.environ.get('CC', 'cc')} -std=c99 {STRICT} {SANITIZED} main.c encoder.c -o sender")


def send(payloads):
    leaks = {"ASAN_OPTIONS": "detect_leaks=0"}  # it has no heap, and the search fails in some containers
    done = subprocess.run("./sender", input=payloads, capture_output=True, env=os.environ | leaks)
    assert done.returncode == 0, done.stderr.decode()
    return done


def build_for_cortex_m0(level):
    """The object's bytes of flash, and of RAM with the deepest stack."""
    flags = f"-mcpu=cortex-m0 -mthumb -std=c99 {level} {STRICT} -fcallgraph-info=su"
    shell(f"arm-none-eabi-gcc {flags} -c encoder.c")
    assert shell("arm-none-eabi-nm --undefined-only encoder.o") == ""
    text, data, bss = map(int, shell("arm-none-eabi-size encoder.o").splitlines()[1].split()[:3])
    graph = Path("encoder.ci").read_text()
    frames = dict(re.findall(r'title: "(.*?)".*?(\d+) bytes \(static\)', graph))
    calls = re.findall(r'sourcename: "(.*?)" targetname: "(.*?)"', graph)

    def stack(name):
        return int(frames[name]) + max((stack(callee) for it, callee in calls if it == name), default=0)

    return text + data, data + bss + stack("sdpolar_encode")


def any_polar(rng, **options):
    n = 1 << int(rng.integers(6, 12))
    width = int(rng.integers(1, 33))
    polynomial, initial, final_xor = rng.integers(0, 1 << width, 3).tolist()
    crc = Crc(width, polynomial | 1, initial, final_xor)
    return PolarCode(n, int(rng.integers(1, n - 32)), crc, **options)


def any_tuned(rng, detection_bits=0):
    length = int(rng.integers(100, 3000))
    return TunedCode(length, int(length * rng.uniform(0.1, 0.7)), detection_bits)


def any_packet(rng, least, most, **options):
    return PacketCode(rng.uniform(1 / 8, 0.9), **options).for_payload(int(rng.integers(least, most)))


def any_layout(rng):
    """What a code file may hold: positions in any order, repeated bits, and checks that are no CRC."""
    at = TunedCode(128, 50).layout
    columns = rng.integers(0, 1 << len(at.checks), 50)
    sent = rng.integers(0, 128, 301)
    return from_layout(replace(at, payload=rng.permutation(at.payload), check_columns=columns, sent=sent), 0)


KINDS = {
    "shortest": lambda rng: PolarCode(8, 1, None),
    "longest": lambda rng: PolarCode(32768, 32736, construction="pw", systematic=True),
    "polar": any_polar,
    "natural order": lambda rng: any_polar(rng, bit_reversed=False),
    "systematic": lambda rng: any_polar(rng, systematic=True, bit_reversed=False),
    "systematic, any set": lambda rng: PolarCode(256, 120, "crc8", None, rng.permutation(256)[:128], True),
    "frozen values": lambda rng: PolarCode(128, 61, None, frozen_values=rng.integers(0, 2, 67)),
    "tuned": any_tuned,
    "tuned, detecting": lambda rng: any_tuned(rng, 12),
    "tuned, punctured": lambda rng: TunedCode(137, 21),
    "any layout": any_layout,
    "packet 1": lambda rng: any_packet(rng, 1, 252),
    "packet 1, two segments": lambda rng: any_packet(rng, 253, 504),
    "packet 1, segments in order": lambda rng: any_packet(rng, 505, 9000, interleave=False),
    "packet 1, longest": lambda rng: PacketCode("9/10").for_payload(65535),
    "packet 2": lambda rng: any_packet(rng, 1, 252, version=2),
    "packet 2, in order": lambda rng: any_packet(rng, 1, 252, version=2, interleave=False),
    "packet 2, filled": lambda rng: PacketCode(version=2).for_payload(1001),
    "packet 2, segments in order": lambda rng: any_packet(rng, 4000, 9000, version=2, interleave=False),
    "packet 2, longest": lambda rng: PacketCode("1/2", version=2).for_payload(65535),
    "pbch": lambda rng: nr.Pbch(),
    "pdcch": lambda rng: nr.Pdcch(rng.integers(12, 141), 432, rng.integers(1 << 16)),
    "pdcch, padded": lambda rng: nr.Pdcch(rng.integers(1, 12), 108, rng.integers(1 << 16)),
    "uci, parity checks": lambda rng: nr.Uci(rng.integers(12, 20), rng.integers(40, 400)),
    "uci": lambda rng: nr.Uci(rng.integers(20, 360), rng.integers(400, 8192)),
    "uci, two segments": lambda rng: nr.Uci(rng.integers(360, 1000) | 1, rng.integers(1100, 16384) | 1),
}


def code_of(kind):
    return KINDS[kind](np.random.default_rng(list(kind.encode())))


@pytest.mark.parametrize("kind", KINDS)
def test_it_gives_the_bits_of_encode(kind):
    code = code_of(kind)
    write(code)
    build()
    payloads = np.random.default_rng(0).integers(
        0, 256, (2 if code.k > 9999 else 20, -(-code.k // 8)), np.uint8
    )
    done = send(payloads.tobytes())
    assert done.stdout == np.packbits(code.encode(np.unpackbits(payloads, 1, code.k)), 1).tobytes()
    assert done.stderr.decode() == f"{code.k} {code.coded_length}"


@pytest.mark.parametrize(
    "flags",
    [
        "--packet-rate 2/3 --packet-size 32 --packet-version 2 --no-interleave",
        "-n 256 -k 96 --crc crc16 --crc-initial 0 --systematic",
        "--code tuned.json",
    ],
)
def test_the_command_in_the_header_receives_it(flags):
    TunedCode(200, 96, 8).save("tuned.json")
    export(flags)
    build()
    data = np.random.default_rng(0).bytes(96)
    Path("data").write_bytes(data)
    assert main(f"encode data --raw -o sent.packed {flags}".split()) == 0
    sent = bytearray(send(data).stdout)
    assert sent == Path("sent.packed").read_bytes()

    sent[5] ^= 0x10
    Path("heard.packed").write_bytes(sent)
    (command,) = re.findall("To receive: sdpolar (.*)", Path("encoder.h").read_text())
    assert main(f"{command} heard.packed -o copy".split()) == 0
    assert Path("copy").read_bytes() == data


@pytest.mark.parametrize("version", [1, 2])
def test_a_flowgraph_receives_it(version):
    export(f"--packet-rate 1/2 --packet-size 32 --packet-version {version}")
    build()
    data = np.random.default_rng(0).bytes(10 * 32)
    bits = np.unpackbits(np.frombuffer(send(data).stdout, np.uint8))
    soft = np.float32(2) * bits - 1 + flowgraphs.noise(bits.size) / 2
    assert ((soft > 0) != bits).sum() > 50
    packets = PacketCode("1/2", version=version)
    tagged = sdpolar.decoder_fb(packets, 64, packed=True)
    assert (
        flowgraphs.run(tagged, soft, flowgraphs.length_tags([bits.size // 10] * 10)).items.tobytes() == data
    )
    untagged = sdpolar.decoder_fb(packets.for_payload(32), 64, len_tag_key="", packed=True)
    assert flowgraphs.run(untagged, soft).items.tobytes() == data


def test_cxx_can_call_it_and_compile_it():
    export("--tuned -n 100")
    Path("main.cc").write_text(SENDER)
    shell("cc -c encoder.c")
    shell(f"c++ {STRICT} main.cc encoder.o")
    shell(f"c++ {STRICT} -fsyntax-only -x c++ encoder.c")


@needs_arm
@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("level", ["-Os", "-O2", "-O0"])
def test_a_short_packet_takes_little_flash_and_ram(version, level):
    export(f"--packet-rate 1/2 --packet-size 32 --packet-version {version}")
    flash, ram = build_for_cortex_m0(level)
    print(f"version {version} at {level}: {flash} bytes of flash, {ram} of RAM")
    assert flash < 4096 and 128 < ram < 512


@needs_arm
@pytest.mark.parametrize("kind", ["systematic, any set", "packet 1, two segments", "uci, parity checks"])
@pytest.mark.parametrize("level", ["-Os", "-O2", "-O0"])
def test_no_other_part_needs_a_library(kind, level):
    write(code_of(kind))
    build_for_cortex_m0(level)


@needs_arm
@pytest.mark.parametrize(("version", "most"), [(1, 20_000), (2, 128_000)])
@pytest.mark.parametrize("size", [1500, 65535])
def test_flash_is_a_frame_and_a_bounded_rest(version, most, size):
    code = PacketCode(version=version).for_payload(size)
    write(code)
    flash, ram = build_for_cortex_m0("-Os")
    print(f"version {version}, {size} bytes: {flash} bytes of flash, {ram} of RAM")
    assert flash < code.coded_length // 8 + most


def test_the_files_are_free_of_the_gpl():
    export("")
    for text in (Path("encoder.c").read_text(), Path("encoder.h").read_text()):
        assert "under any licence" in text and "GPL" not in text


def test_the_header_of_another_code_does_not_compile():
    export("-n 128")
    header = Path("encoder.h").read_text()
    export("-n 256")
    Path("encoder.h").write_text(header)
    with pytest.raises(AssertionError, match="header is that of another code"):
        shell("cc -c encoder.c")


def test_odd_names_do_not_break_the_c():
    PolarCode(64, 16).save(name := "a\nb??\\")
    Path("my folder").mkdir()
    assert main(["export-c", "--code", name, "-o", "my folder/é 1.0.c"]) == 0
    subprocess.run(["cc", "-std=c99", *STRICT.split(), "-fsyntax-only", "my folder/é 1.0.c"], check=True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o encoder", "not the name of a C file"),
        ("-o encoder.h", "not the name of a C file"),
        ("-o -", "not the name of a C file"),
        ('-o a"b.c', "cannot include a file with '\"'"),
        ("-o missing/encoder.c", "there is no folder"),
        ("-o folder.c", "'folder.h' is a folder"),
        ("--code encoder.c -o encoder.c", "encoder.c is named twice"),
        ("--frozen encoder.h -o encoder.c", "encoder.h is named twice"),
        ("--packet-rate 1/2 --packet-size 65536 -o encoder.c", "1 to 65535 bytes"),
        ("--packet-size 32 -o encoder.c", "you need --packet-rate"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(flags, cause, capsys):
    Path("folder.h").mkdir()
    for name in ("encoder.c", "encoder.h"):
        Path(name).write_text("old")
    assert main(f"export-c {flags}".split()) == 2
    assert cause in capsys.readouterr().err
    assert sorted(os.listdir()) == ["encoder.c", "encoder.h", "folder.h"]
    assert Path("encoder.c").read_text() == Path("encoder.h").read_text() == "old"


def test_a_framing_that_the_template_cannot_follow_is_refused():
    order = np.random.default_rng(0).permutation(128)
    with pytest.raises(ValueError, match="do not take regular turns"):
        write(SegmentedCode(PolarCode(64, 16), 2, 32, 128, order))
