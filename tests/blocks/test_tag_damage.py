# SPDX-License-Identifier: GPL-3.0-or-later
import flowgraphs as fg
import numpy as np
import pmt
import pytest
from flowgraphs import KEY, SHORT, length_tags, random_bits, run, soft_of
from gnuradio import sdpolar
from hypothesis import given, settings
from hypothesis import strategies as st

BAD_LENGTHS = [
    (None, "missing", "no length tag"),
    (0, "not_positive", "is 0"),
    (-128, "not_positive", "is -128"),
    (2**40, "too_long", "at most"),
    (pmt.from_uint64(2**64 - 1), "too_long", "18446744073709551615"),
    (-128.0, "not_positive", "-128"),
    (1e300, "too_long", "at most"),
    (float("inf"), "not_integer", "inf"),
    (128.5, "not_integer", "128.5"),
    (float("nan"), "not_integer", "nan"),
    ("{} %s", "not_integer", "'{} %s'"),
    (pmt.PMT_NIL, "not_integer", "not a number"),
    (True, "not_integer", "integer"),
    (1280, "cut_short", "1280"),
]


@pytest.mark.parametrize(
    ("name", "value", "kind", "words"),
    [(name, *bad) for name in ("encoder_bb", "decoder_fb") for bad in BAD_LENGTHS]
    + [("decoder_fb", length, "wrong_size", "multiple of 128") for length in (7, 100, 136)],
)
def test_a_bad_length_is_logged_once_counted_and_skipped(name, value, kind, words, capfd):
    bits = random_bits(41, 32)
    items, expected = (bits, SHORT.encode(bits)) if name == "encoder_bb" else (soft_of(SHORT, bits), bits)
    tags = length_tags([items.shape[1]] * 41)
    tags = tags[::2] + ([] if value is None else [(at, KEY, value) for at, _, _ in tags[1::2]])
    block = getattr(sdpolar, name)(SHORT)
    assert run(block, items, tags, cuts=[500]).packets() == expected[::2].tolist()
    assert block.faults() == {kind: 20} and block.fault_count() == 20
    (line,) = capfd.readouterr().out.splitlines()
    assert words in line and f"at item {items.shape[1]}" in line


@pytest.mark.parametrize("key", [KEY, ""])
def test_a_stream_that_ends_inside_a_frame(key):
    bits, decoder = random_bits(2, 32), sdpolar.decoder_fb(SHORT, len_tag_key=key)
    out = run(decoder, soft_of(SHORT, bits).ravel()[:-1], length_tags([128, 128]))
    assert np.array_equal(out.items, bits[0])
    assert decoder.faults() == {"cut_short": 1}


def test_a_whole_length_may_be_a_float():
    bits, decoder = random_bits(2, 32), sdpolar.decoder_fb(SHORT)
    assert run(decoder, soft_of(SHORT, bits), [(0, KEY, 128.0), (128, KEY, 128.0)]).packets() == bits.tolist()


@pytest.mark.parametrize("code", [SHORT, sdpolar.PacketCode()], ids=["fixed", "packet"])
def test_up_to_seven_surplus_values_are_ignored_and_their_tags_kept(code):
    bits, decoder = random_bits(2, 32), sdpolar.decoder_fb(code)
    good = soft_of(code, bits if code is SHORT else bits.ravel()).ravel()
    packets = [np.append(good, fg.noise(extra)) for extra in range(10)]
    tags = length_tags([packet.size for packet in packets])
    last = [(at + length - 1, key, True) for at, _, length in tags for key in ("tx_eob", "mark")]
    out = run(decoder, np.concatenate(packets), tags + last, cuts=[300])
    assert out.packets() == [bits.ravel().tolist()] * 8 and decoder.faults() == {"wrong_size": 2}
    assert [at for at, _ in out.tagged("tx_eob")] == list(range(63, 512, 64))
    assert [at for at, _ in out.tagged("mark")] == list(range(32 * (code is SHORT), 512, 64))


def test_a_stale_length_beside_the_good_one_does_no_harm():
    bits, decoder = random_bits(2, 32), sdpolar.decoder_fb(SHORT)
    tags = [(0, KEY, 32), (0, KEY, 128), (128, KEY, pmt.from_uint64(128)), (128, KEY, 32)]
    assert run(decoder, soft_of(SHORT, bits), tags).packets() == bits.tolist()
    assert decoder.faults() == {}


@pytest.mark.parametrize("on_failure", ["drop", "tag"])
def test_a_length_that_no_packet_has(on_failure):
    code, bits = sdpolar.PacketCode(), random_bits(80)
    good, decoder = soft_of(code, bits), sdpolar.decoder_fb(code, on_failure=on_failure)
    soft, tags = np.concatenate([fg.noise(8), good, fg.noise(8)]), length_tags([8, good.size, 8])
    assert run(decoder, soft, tags, cuts=[8 + good.size]).packets() == [bits.tolist()]
    assert decoder.faults() == {"wrong_size": 2}


cut_sizes = st.lists(st.integers(20, 700) | st.sampled_from([1, 127, 128, 129]), max_size=5).map(
    lambda c: [*c, 97]
)
damage = st.one_of(
    st.tuples(st.just("tag"), st.sampled_from([bad[0] for bad in BAD_LENGTHS]) | st.integers(-9, 600)),
    st.tuples(st.sampled_from(["shorter", "longer", "stray tag"]), st.integers(1, 127)),
    st.just(("noise", 0)),
)
streams = st.lists(st.tuples(st.integers(1, 3), st.none() | damage), min_size=1, max_size=8)


def build(stream):
    """Soft values, tags and each packet's payload. A packet's tag "number" is its place in `stream`."""
    parts, tags, payloads = [], [], []
    for number, (frames, harm) in enumerate(stream):
        bits, at = random_bits(frames, 32, seed=number), sum(map(len, parts))
        soft, length = soft_of(SHORT, bits, 0.3, seed=number).ravel(), 128 * frames
        kind, amount = harm or ("", 0)
        if kind == "tag":
            length = amount
        elif kind == "shorter":
            soft = soft[:-amount]
        elif kind == "longer":
            soft = np.concatenate([soft, fg.noise(amount)])
        elif kind == "stray tag":
            tags.append((at + amount, KEY, 128))
        elif kind == "noise":
            soft[-128:] = fg.noise(128, seed=number)
        tags += [(at, "number", number)] + ([] if length is None else [(at, KEY, length)])
        parts.append(soft)
        payloads.append(bits.ravel().tolist())
    return np.concatenate(parts), tags, payloads


@settings(max_examples=120)
@given(streams, cut_sizes)
def test_after_any_damage_every_good_packet_comes_out_once_in_order(stream, cuts):
    soft, tags, payloads = build(stream)
    out = run(sdpolar.decoder_fb(SHORT), soft, tags, cuts)
    numbers = [number for _, number in out.tagged("number")]
    assert [at for at, _ in out.tagged("number")] == [at for at, _ in out.tagged(KEY)]
    assert numbers == sorted(set(numbers))
    assert set(numbers) >= {number for number, (_, harm) in enumerate(stream) if harm is None}
    for number, packet in zip(numbers, out.packets(), strict=True):
        # A tag that promises too few whole frames gets just those.
        assert packet == (payloads[number][: len(packet)] if stream[number][1] else payloads[number])


@settings(max_examples=100)
@given(
    streams,
    cut_sizes,
    st.none() | st.integers(7, 200),
    st.sampled_from([KEY, ""]),
    st.sampled_from(["drop", "tag", "encoder"]),
)
def test_the_output_does_not_depend_on_how_the_stream_is_cut(stream, cuts, out_cut, key, mode):
    items, tags, _ = build(stream)
    if mode == "encoder":
        items = (items > 0).astype(np.uint8)
    whole, pieces = (
        sdpolar.encoder_bb(SHORT, key)
        if mode == "encoder"
        else sdpolar.decoder_fb(SHORT, len_tag_key=key, on_failure=mode)
        for _ in range(2)
    )
    expected, out = run(whole, items, tags), run(pieces, items, tags, cuts, out_cut)
    assert np.array_equal(out.items, expected.items)
    assert repr(out.tags) == repr(expected.tags)
    assert out.status.tobytes() == expected.status.tobytes()
    assert pieces.faults() == whole.faults()
