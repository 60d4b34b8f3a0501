# SPDX-License-Identifier: GPL-3.0-or-later
"""`write_rtl` and `sdpolar rtl`, which need no outside program."""

import numpy as np
import pytest
from gnuradio.sdpolar import Hardware, PacketCode, PolarCode, cli, nr

CODE = PolarCode(64, 27, "crc8")
FLAGS = ["rtl", "-n", "64", "-k", "27", "--crc", "crc8"]


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_command_writes_what_write_rtl_does_and_only_the_top_depends_on_the_chip(tmp_path, capsys):
    Hardware(CODE, 2, 4, 1, 8, messages="llr").write_rtl(tmp_path / "a" / "deep")
    Hardware(PolarCode(128, 40)).write_rtl(tmp_path / "b")
    before = contents(tmp_path / "b")
    design = ["-L", "2", "-M", "4", "-q", "1", "-P", "8", "--messages", "llr"]
    assert cli.main([*FLAGS, *design, "-o", str(tmp_path / "b")]) == 0
    assert "L=2, M=4, q=1, P=8, LLR" in capsys.readouterr().out
    files = contents(tmp_path / "b")
    assert files == contents(tmp_path / "a" / "deep")
    sources = [name for name in files if name.startswith("src/")]
    assert [name for name in sources if files[name] != before[name]] == ["src/sdpolar_decoder.sv"]
    assert all(f"module {name[4:-3]} ".encode() in files[name] for name in sources)


@pytest.mark.parametrize(
    ("chip", "reason"),
    [
        (Hardware(PolarCode(32, 8, "crc8")), "n from 64 to 2048"),
        (Hardware(PolarCode(4096, 2000)), "n from 64 to 2048"),
        (Hardware(PolarCode(64, 16, systematic=True)), "systematic"),
        (Hardware(nr.Pbch()), "PolarCode"),
        (Hardware(PacketCode().for_payload(20)), "PolarCode"),
        (Hardware(CODE, list_size=1), "list_size"),
        (Hardware(CODE, list_size=16), "list_size"),
        (Hardware(CODE, symbol_size=1), "symbol_size"),
        (Hardware(CODE, processing_units=512), "up to 256"),
        (Hardware(CODE, channel_bits=8), "at most 7"),
    ],
)
def test_what_the_core_does_not_cover_is_refused(chip, reason, tmp_path):
    with pytest.raises(ValueError, match=reason):
        chip.write_rtl(tmp_path / "core")
    with pytest.raises(ValueError, match=reason):
        chip.simulate_rtl(np.ones(chip.code.coded_length))
    assert not (tmp_path / "core").exists()


@pytest.mark.parametrize("flags", [["-M", "4,8"], ["-P", "all"]])
def test_the_command_takes_one_design(flags, tmp_path, capsys):
    assert cli.main([*FLAGS, *flags, "-o", str(tmp_path)]) == 2
    assert f"{flags[0]} takes one value" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["README.md", "Makefile", "src/mine.sv"])
def test_somebody_elses_file_is_never_replaced_or_mixed_in(name, tmp_path):
    (tmp_path / "src").mkdir()
    (tmp_path / name).write_text("mine")
    with pytest.raises(FileExistsError, match=name):
        Hardware(CODE).write_rtl(tmp_path)
    with pytest.raises(NotADirectoryError):
        Hardware(CODE).write_rtl(tmp_path / name)
    assert contents(tmp_path) == {name: b"mine"}


def test_without_the_tools_it_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FileNotFoundError, match="apt install verilator"):
        Hardware(CODE).simulate_rtl(np.ones(64))
