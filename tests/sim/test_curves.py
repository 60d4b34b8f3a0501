# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.sdpolar import PolarCode, simulate
from gnuradio.sdpolar.cli import main
from gnuradio.sdpolar.sim import Curve, load_curves, plot

#: Made-up counts in AFF3CT's layout.
AFF3CT = """[metadata]
title=Their code

[trace]
#    ** Noise type (E) = EBN0
#        (SNR)      ||                                             ||
# --------|---------||--------|-------|-----|----------|----------||---------|---------
#   Es/N0 |   Eb/N0 ||    FRA |    BE |  FE |      BER |      FER || SIM_THR |    ET/RT
#    (dB) |    (dB) ||        |       |     |          |          ||  (Mb/s) | (hhmmss)
    -4.51 |   -1.50 ||    400 |  1280 | 100 | 5.00e-02 | 2.50e-01 ||   1.000 | 00h00'00
    -1.01 |    2.00 ||   1000 |    64 |   9 | 1.00e-03 | 9.00e-03 ||   2.000 | 00h00'01 *
    -1.01 |    2.00 ||  50000 |   320 |  50 | 1.00e-04 | 1.00e-03 ||   2.000 | 00h00'02 x
# End of the simulation.
"""


@pytest.fixture
def load(tmp_path):
    def load(text, axis=None, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return load_curves(tmp_path / "t.csv", axis)

    return load


@pytest.mark.parametrize(
    "saved",
    [
        str,
        lambda text: text.replace("1.000 |", ""),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("#", "\x1b[1m#\x1b[0m").replace("||", "|"),
        lambda text: text.replace("|", ";").replace(".", ","),
        lambda text: "".join(f'"{line}",,\n' for line in text.splitlines()),
    ],
)
def test_aff3ct_output(load, saved):
    expected = Curve("Their code", {"esn0": (-4.51, -1.01), "ebn0": (-1.5, 2)}, (0.25, 1e-3), (0.05, 1e-4))
    assert load(saved(AFF3CT)) == [expected]
    assert load(saved(AFF3CT * 2), encoding="utf-16") == [expected] * 2


@pytest.mark.parametrize(
    "text",
    [
        "Eb/N0,FER\n-1.5,0.25\n2,1e-3",
        "\ufeffsep=;\r\nFER against Eb/N0;\r\n;\r\nEb/No [dB];BLER"
        "\r\n\N{MINUS SIGN}1,5;0,25\r\n2;1,00E-03\r\n;\r\n",
        ',"EbN0_dB","frame error rate",frames per second\n,"-1,5","25%",7\n,2,"0,1 %",8\nfrom a paper,,,\n',
        "fer_low\tFER (%)\tEb/N₀\n\t\tdB\n0.1\t25\t-1.5\n0\t0.1\t2\n\t\t3\n",
        "# Eb/N0 (dB)  FER\n-1.5  .25\n# at high SNR\n  2 0.001\n",
        "Eb/N0,FER\n-1.5,0.25\n# the FER at high SNR\n2,0.001\n",
        "| Eb/N0 | PER |\n|---|---|\n| -1.5 | 0.25 |\n| 2 | 0.001 |\n",
    ],
)
def test_a_table_as_people_and_spreadsheets_save_it(load, text):
    assert load(text) == [Curve("t", {"ebn0": (-1.5, 2)}, (0.25, 0.001))]


@pytest.mark.parametrize(
    "text", ["SNR,FER\n1,0.5\n2,0.1", "1, 0.5\n2, 0.1\n", "A title\n1,0\t0,5\n2\t0,1", "x FER\n1 0.5\n2 0.1"]
)
def test_an_snr_of_no_stated_kind_is_never_guessed(load, text):
    with pytest.raises(ValueError, match="--axis"):
        load(text)
    assert load(text, "esn0") == [Curve("t", {"esn0": (1, 2)}, (0.5, 0.1))]


@pytest.mark.parametrize(
    "text",
    [
        "Eb/N0,a,b\n1,0.5,\n2,0.1,0.2\n3,,0.01",
        "Eb/N0,FER a,Eb/N0,FER b\n1,0.5,2,0.2\n2,0.1,3,0.01",
        "curve,Eb/N0,FER\na,1,0.5\nb,2,0.2\na,2,0.1\nb,3,0.01",
    ],
)
def test_several_curves_in_a_file(load, text):
    first, second = Curve("t, a", {"ebn0": (1, 2)}, (0.5, 0.1)), Curve("t, b", {"ebn0": (2, 3)}, (0.2, 0.01))
    assert load(text) == [first, second]


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "neither a result file"),
        ("PK\x03\x04", "save the sheet as CSV"),
        ("Eb/N0,FER\n1,0.5\n2,1O", "line 3 has '1O' as FER"),
        ("Eb/N0,FER\n1,0.5\nl,0.1", "line 3 has 'l' as Eb/N0"),
        ("Eb/N0,FER\n1,0.5\n#REF!,0.1", "line 3 has '#REF!'"),
        ("Eb/N0,FER\n1,50", "from 0 to 1"),
        ("Eb/N0,FER\n1,0,5", "line 2 has 3 cells"),
        ("Eb/N0,FER\n1,0.5\n2;0.1", "line 3"),
        ("Eb/N0,L,FER\n1,4,0.5\n1,8,0.4", "line 3 gives a second rate at 1"),
        ("1,0.05,0.5", "columns have no names"),
        (AFF3CT[: AFF3CT.rindex("e-03")], "line 12 has 7 cells"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(load, text, message):
    with pytest.raises(ValueError, match=f"t.csv: .*{message}"):
        load(text, "ebn0")


@pytest.fixture(scope="module")
def ours():
    return simulate(PolarCode(64, 16, "crc8"), ebn0=[1, 2], errors=10)


def test_our_curve_moves_to_the_axis_that_theirs_has(ours):
    theirs = Curve("theirs", {"esn0": [-3, -5, -2]}, [0.1, 0.5, 0], [0.01, 0.05, 0])
    (axes,) = plot([theirs, ours], ber=True).axes
    fer, ber, own = (container[0].get_xydata() for container in axes.containers)
    assert fer.tolist() == [[-5, 0.5], [-3, 0.1]] and ber.tolist() == [[-5, 0.05], [-3, 0.01]]
    assert own[:, 0] == pytest.approx(np.array([1, 2]) + 10 * np.log10(16 / 64))
    assert axes.get_xlabel() == "Es/N0 (dB)" and axes.get_title() == ""


@pytest.mark.parametrize(
    "curves, message",
    [
        (
            [Curve("a", {"ebn0": [1]}, [0.1]), Curve("b", {"esn0": [1]}, [0.1])],
            "a has only Eb/N0, and b only",
        ),
        ([Curve("a", {"probability": [0.1]}, [0.1])], "both an SNR and a probability"),
        ([Curve("a", {"ebn0": [1]}, ber=[0.1])], "--ber"),
    ],
)
def test_curves_that_cannot_be_drawn_are_named(ours, curves, message):
    with pytest.raises(ValueError, match=message):
        plot([ours, *curves])


def test_the_command_draws_every_kind_of_file(ours, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ours.save("ours.csv")
    (tmp_path / "aff3ct.txt").write_text(AFF3CT)
    (tmp_path / "bare.txt").write_text("1 0.5\n2 0.1\n")
    assert main("plot ours.csv aff3ct.txt bare.txt --axis ebn0 -o all.svg".split()) == 0
    assert all(name in (tmp_path / "all.svg").read_text() for name in ("PolarCode", "Their code", "bare"))
