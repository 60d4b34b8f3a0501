# SPDX-License-Identifier: GPL-3.0-or-later
import io
import json

import numpy as np
import pytest
from gnuradio.sdpolar import GaussianApproximation, NrSequence, PolarCode, read_frozen
from gnuradio.sdpolar.code.polar import bit_reversal
from hypothesis import given, settings
from hypothesis import strategies as st

ORDER = NrSequence().order(128)
FROZEN = np.sort(ORDER[:64])
MASK = np.isin(np.arange(128), FROZEN)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("frozen") / "set"

    def read(content, n=128, unfrozen=64, **options):
        content = joined(content) if isinstance(content, np.ndarray | list) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_frozen(path, n, unfrozen, **options).tolist()

    return read


def joined(numbers, separator=" "):
    return separator.join(map(str, numbers))


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def meanings(order, unfrozen):
    frozen, information = np.sort(order[:-unfrozen]), np.sort(order[-unfrozen:])
    mask = np.isin(np.arange(len(order)), frozen).astype(int)
    lists = [frozen, information, order[:-unfrozen], order, order[::-1]]
    return [*lists, *(positions + 1 for positions in lists), mask, 1 - mask]


def rows(numbers, pattern):
    return "\n".join(pattern.format(i=i, one=i + 1, x=x) for i, x in enumerate(numbers))


def wrapped(numbers, width, before, after):
    parts = {first: numbers[first : first + width] for first in range(0, len(numbers), width)}
    return "".join(before.format(at + 1, at + len(part)) + joined(part) + after for at, part in parts.items())


STYLES = {
    "lines": lambda v: joined(v, "\n") + "\n\n",
    "python": lambda v: f"frozen = {v.tolist()}  # 128, 64",
    "numpy": lambda v: "bits = np." + repr(v.astype(np.uint16)),
    "numpy scalars": lambda v: "[" + ", ".join(f"np.int64({x})" for x in v) + "]",
    "savetxt": lambda v: "# n=128\n" + "\n".join(f"{x:.18e}" for x in v),
    "c": lambda v: f"/* 2 lines\n3 4 */\nconst int f[{len(v)}] = {{\n{joined(v, ', ')} // 5\n}};",
    "matlab": lambda v: f"% N = 128\nF = [{joined(v[:9], ';')}; ...\n{joined(v[9:], ';')}];",
    "json": lambda v: json.dumps({"frozen": v.tolist()}, indent=2),
    "title": lambda v: f"Polar code (128, 64), 5G, SNR = 2.5\r\n-----\r\n{joined(v, ',')}\r\nend\r\n",
    "short title": lambda v: f"Code: (128, 64)\n{joined(v)}",
    "label": lambda v: f"N=128 positions: {joined(v)}",
    "quoted": lambda v: joined([f'"{x}"' for x in v], "\t"),
    "numbered rows": lambda v: ",position\n" + "\n".join(f"{i},{x}" for i, x in enumerate(v)),
    "row numbers last": lambda v: "\n".join(f"{x};{i}" for i, x in enumerate(v, 1)),
    "matlab display": lambda v: f"F =\n\n  1×{len(v)} int32 row vector\n\n"
    + wrapped(v, 31, "  Columns {0} through {1}\n\n", "\n\n"),
    "octave display": lambda v: "F =\n\n"
    + wrapped(v, 31, " Columns {0} through {1}:\n\n", "\n\n").replace("63 through", "63 and"),
    "octave save": lambda v: f"# name: F\n# type: int32 matrix\n# ndims: 2\n 1 {len(v)}\n "
    + joined(v, "\n "),
    "mat2str": lambda v: f"int32([{joined(v)}])",
    "r print": lambda v: wrapped(v, 18, " [{0}] ", "\n"),
    "r dump": lambda v: f"x <- c({joined(v[:3], 'L, ')}L,\n{joined(v[3:], 'L, ')}L\n)",
    "r matrix": lambda v: "     [,1]\n" + wrapped(v, 1, " [{0},] ", "\n"),
    "r write.table": lambda v: '"position" "kind"\n' + rows(v, '"{one}" {x} "a bit"'),
    "r write.csv2": lambda v: '"";"pe";"position"\n' + rows(v, '"{one}";0,{one}5;{x}'),
    "numpy column": lambda v: repr(v[:, None]),
    "numpy where": lambda v: repr((v,)),
    "numpy floats": lambda v: "[" + ", ".join(f"np.float64({x}.0)" for x in v) + "]",
    "pandas series": lambda v: ",0\n" + rows(v, "{i},{x}"),
    "pandas print": lambda v: "   position   note\n"
    + rows(v, "{i:<4} {x:>5}  weak, or not")
    + f"\n\n[{len(v)} rows x 2 columns]",
    "pandas row": lambda v: f",{joined(range(len(v)), ',')}\n0,{joined(v, ',')}",
    "pandas json": lambda v: json.dumps({"position": dict(enumerate(v.tolist()))}),
    "pandas records": lambda v: json.dumps([{"position": x} for x in v.tolist()]),
    "text beside": lambda v: "position,note\n" + rows(v, '{x},"frozen, bit 2"'),
    "spreadsheet": lambda v: "Link 2;;;\r\n;;;\r\nNo;Name;Position;n\r\n"
    + rows(v, "{one};u{x};{x},00;128")
    + "\n;;;\nTotal;;4711;",
    "bom": lambda v: joined(v).encode("utf-8-sig"),
    "utf-16": lambda v: f"Gefrorene Bits für 128\r\n{joined(v, ';')}".encode("utf-16"),
    "latin-1": lambda v: f"Gefrorene Bits für 128\r{joined(v, ';')}".encode("latin-1"),
    "npy": npy,
    "npy row of big-endian floats": lambda v: npy(v.astype(">f4")[None]),
}


@pytest.mark.parametrize("style", STYLES)
def test_every_meaning_in_every_style(read, style):
    for numbers in [*meanings(ORDER, 64), np.argsort(ORDER)]:
        assert read(STYLES[style](numbers)) == FROZEN.tolist()


LABELS = np.where(MASK, "frozen", "info")
OTHER_FORMS = [
    npy(MASK),
    str(MASK),
    joined(MASK.astype(int), ""),
    "[" + ", ".join(f"np.{x}_" for x in MASK) + "]",
    "position,kind\n" + rows(LABELS, "{i},{x}"),
    "0\n" + joined(FROZEN, "\n"),
    "0\n" + joined(1 - MASK, "\n"),
    "frozen,information\n"
    + "\n".join(f"{a},{b}" for a, b in zip(FROZEN, np.flatnonzero(~MASK), strict=True)),
    "position,rank,frozen\n" + "\n".join(f"{i},{r},{MASK[i]}" for i, r in enumerate(np.argsort(ORDER))),
]


@pytest.mark.parametrize("content", OTHER_FORMS, ids=range(len(OTHER_FORMS)))
def test_other_forms(read, content):
    assert read(content) == FROZEN.tolist()


@pytest.mark.parametrize("noise", ["0.75", "*"])
@pytest.mark.parametrize("ties", ["none", "shuffled", "ascending"])
def test_an_aff3ct_header_settles_the_direction(read, ties, noise):
    best_first = ORDER[::-1].copy()
    if ties == "shuffled":
        best_first[20:] = np.random.default_rng(0).permutation(best_first[20:])
    elif ties == "ascending":  # which looks like a ranking that has the worst first
        best_first[:126] = np.sort(best_first[:126])
    content = f"128\nawgn\n{noise}\n{joined(best_first)}\n"
    assert read(content, unfrozen=40) == sorted(best_first[40:])
    assert read(content, unfrozen=40, holds="worst-first") == sorted(best_first[:88])


@pytest.mark.parametrize(
    "content, message",
    [
        # Each has a part that would pass for a polar code, and is not the file's.
        ("no,position\n" + rows(FROZEN, "{i},u{x}"), "column 1 only counts the rows"),
        ("position,note\n" + rows(FROZEN, "{x},weak").replace("\n17,", "\nn/a,"), "column 1 has 'n/a' among"),
        ("position,pe\n" + rows(FROZEN, "u{x},0.5"), "no column has whole numbers"),
        ("no,position\n" + rows(FROZEN, "{i},{x}").replace(",17\n", ",1T\n"), "line 19 has '1t'"),
        (
            ",0\n" + "\n".join(f"{i},{FROZEN[i]}" for i in range(63, -1, -1)),
            "column 1 and column 2 give different",
        ),
        ("at,kind\n" + "\n".join(f"{x},{LABELS[x]}" for x in ORDER), "column 1 and column 2 give different"),
        (
            "at,kind\n"
            + "\n".join(
                f"{x},{LABELS[x]}"
                for x in sorted(np.random.default_rng(0).permutation(128), key=LABELS.__getitem__)
            ),
            "column 2 is a mask, but column 1",
        ),
        (joined([*FROZEN, 127], "\n"), "lists 65 positions"),
        (f"{joined(FROZEN)}\n{joined(ORDER[64:100])}", "lists 100 positions"),
        (rows(FROZEN, "{i} {x}").replace("\n5 5\n", "\n    ... \n"), "line 6 has '...'"),
    ],
    ids=range(10),
)
def test_a_table_is_never_guessed_at(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@settings(max_examples=40)
@given(st.integers(3, 12), st.floats(0, 1), st.floats(-8, 8))
def test_any_design_is_read_rightly(read, power, rate, esn0_db):
    n = 1 << power
    unfrozen, order = min(max(int(rate * n), 1), n - 1), GaussianApproximation(esn0_db).order(n)
    for numbers in meanings(order, unfrozen):
        assert read(numbers, n, unfrozen) == sorted(order[:-unfrozen])


@pytest.mark.parametrize("name", ["aff3ct_5G_N_1024.pc", "sionna_polar_5G.csv"])
@pytest.mark.parametrize("n, unfrozen", [(1024, 512), (1024, 40), (1024, 1000), (256, 100), (32, 16)])
def test_other_tools_5g_files(outside_data, name, n, unfrozen):
    frozen = read_frozen(outside_data(f"frozen_sets/{name}"), n, unfrozen)
    assert frozen.tolist() == sorted(NrSequence().order(n)[:-unfrozen])


def test_an_aff3ct_design_at_every_rate(outside_data):
    path = outside_data("frozen_sets/aff3ct_TV_N1024_awgn_s0.750.pc")
    best_first = list(map(int, path.read_text().split()[3:]))
    for unfrozen in (*range(1, 1024, 13), 1023, 1024):
        assert read_frozen(path, 1024, unfrozen).tolist() == sorted(best_first[unfrozen:])
    with pytest.raises(ValueError, match="designed for n=1024, not n=512"):
        read_frozen(path, 512, 256)


def test_a_code_file_serves_too(tmp_path):
    PolarCode(128, 32).save(tmp_path / "code.json")
    assert read_frozen(tmp_path / "code.json", 128, 64).tolist() == FROZEN.tolist()
    with pytest.raises(ValueError, match="64 unfrozen bits in 128, not 32"):
        read_frozen(tmp_path / "code.json", 128, 32)


@pytest.mark.parametrize("holds", [None, "worst-first", "best-first"])
@pytest.mark.parametrize("as_ranks", [False, True])
@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("length", [128, 1024])
def test_a_ranking_is_read_rightly_with_any_options(read, holds, as_ranks, reverse, length):
    order = NrSequence().order(length)[:: -1 if holds == "best-first" else 1]
    order = bit_reversal(length)[order] if reverse else order
    content = np.argsort(order) if as_ranks else order
    assert read(content, holds=holds, reversed_positions=reverse) == FROZEN.tolist()


def test_a_design_may_break_the_order_a_little(read):
    searched = sorted([*ORDER[:63], ORDER[75]])
    assert read(searched) == read(np.array(searched) + 1) == searched


def test_a_doubt_is_named_and_the_option_settles_it(read):
    scattered = np.sort(np.random.default_rng(1).permutation(np.arange(1, 128))[:64])
    doubts = "frozen or information positions.*from 0 or from 1.*--holds frozen --counted-from 0"
    with pytest.raises(ValueError, match=doubts):
        read(scattered)
    with pytest.raises(ValueError, match="from 0 or from 1.*counted_from=1"):
        read(scattered, holds="frozen")
    assert read(scattered, holds="frozen", counted_from=1) == (scattered - 1).tolist()
    assert read(scattered, holds="information", counted_from=0) == sorted({*range(128)} - {*scattered})

    shuffled = np.random.default_rng(1).permutation(128)
    with pytest.raises(ValueError, match='best or the worst comes first.*holds="best-first"'):
        read(shuffled)
    assert read(shuffled, holds="best-first") == sorted(shuffled[64:])


@pytest.mark.parametrize("unfrozen", [3, 40, 64, 125])
def test_bit_reversed_positions_are_never_taken_as_they_stand(read, unfrozen):
    for numbers in meanings(bit_reversal(128)[ORDER], unfrozen):
        with pytest.raises(ValueError, match="bits reversed.*reversed_positions"):
            read(numbers, 128, unfrozen)
        assert read(numbers, 128, unfrozen, reversed_positions=True) == sorted(ORDER[:-unfrozen])


@pytest.mark.parametrize(
    "content, message",
    [
        ([*FROZEN[:-1], 17], "duplicates: position 17"),
        ([*FROZEN[:-1], 300], "out of range: position 300"),
        ([*FROZEN[:-1], -1], "out of range: position -1"),
        ([*FROZEN[:-1], 128], "out of range: position 128"),
        (FROZEN[:-1], "lists 63 positions, but .* has 64 frozen"),
        (np.arange(128), "row numbers"),
        ("", "lists 0 positions"),
        (MASK[:-1].astype(int), "mask of 127"),
        (joined(FROZEN, "\n").replace("\n17\n", "\n1T\n"), "line 18 has '1t'"),
        (joined(FROZEN).replace(" 17 ", " ... "), "line 1 has '...'"),
        (f"frozen\n{joined(FROZEN)}\ninformation\n{joined(ORDER[64:])}", "line 3 has 'information'"),
        (np.linspace(0, 1, 128), "not a whole number"),
        (npy(FROZEN)[:-8], "cut short"),
        (npy(FROZEN).replace(b"(64,), }" + b" " * 10, b"(999999999999,), }"), "cut short"),
        (npy(np.array([{}], object)), "array of object"),
        (b"\x89PNG\0\1" + bytes(range(256)), "neither text nor"),
        ("1 " * (3 << 20), "limit is 4 MiB"),
    ],
    ids=range(17),
)
def test_a_bad_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.timeout(60)
@pytest.mark.parametrize(
    "unit",
    [
        "1 ",
        "1",
        " ",
        "\n",
        "/*",
        "=[",
        "a\n",
        "1\n",
        '"',
        "\t\n",
        "shape=(1",
        "1,a\n",
        "1,",
        ",\n",
        "{ ",
        "[1] ",
    ],
)
def test_a_huge_odd_file_is_refused_without_a_hang(read, unit):
    with pytest.raises(ValueError):
        read(unit * ((1 << 20) // len(unit)))


@settings(max_examples=500)
@given(st.sampled_from(list(STYLES)), st.integers(0, 400), st.integers(0, 6), st.binary(max_size=4))
def test_damage_gives_a_refusal_or_nearly_the_set(read, style, at, cut, inserted):
    data = STYLES[style](FROZEN)
    data = data.encode() if isinstance(data, str) else data
    try:
        frozen = read(data[:at] + inserted + data[at + cut :])
    except ValueError:
        return
    # One position changed into a free one leaves a valid list, which nothing can tell from the truth.
    assert len(frozen) == 64 and len({*frozen} - {*FROZEN}) <= 1
