# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib
import pickle

import numpy as np
import pytest
from gnuradio.sdpolar import Bhattacharyya, Crc, Decoder, PolarCode
from hypothesis import given
from hypothesis import strategies as st


@st.composite
def codes(draw, longest=11):
    n = 1 << draw(st.integers(3, longest))
    width = draw(st.integers(0, min(32, n - 1)))
    crc = Crc(width, draw(st.integers(0, (1 << width) - 1)) | 1) if width else None
    k = draw(st.integers(1, n - width))
    choice = {"construction": draw(st.sampled_from([None, "pw", "ga:1.5", "bhattacharyya:0.4"]))}
    if draw(st.booleans()):
        choice = {"frozen": np.random.default_rng(draw(st.integers(0))).permutation(n)[: n - k - width]}
    return PolarCode(n, k, crc, **choice, systematic=draw(st.booleans()), bit_reversed=draw(st.booleans()))


def payloads(code, frames=3):
    return np.random.default_rng(code.k).integers(0, 2, (frames, code.k), np.uint8)


@pytest.mark.parametrize(
    "arguments, fingerprint, codeword",
    [
        ({"n": 1024, "k": 480, "construction": "bhattacharyya:0.3"}, "619c9305a2380c9b", "3e73a7f9692e782a"),
        ({"n": 1024, "k": 480}, "b92ef66f93e543b9", "557d84c557914e65"),
        ({"n": 8, "k": 4, "crc": None}, "e6ea3726e4dc1d13", "e0a4401fa25f91d9"),
        ({"n": 256, "k": 100, "crc": "crc16", "systematic": True}, "bc58297680ec1b54", "266de15404e7d437"),
        ({"n": 512, "k": 56, "crc": "crc24c", "bit_reversed": False}, "1c13611ffce6bf01", "3178c293e9755540"),
        ({"n": 2048, "k": 1401}, "fe764230ee6c9c52", "9da73077f36ba5b9"),
        ({"n": 32768, "k": 16384}, "4cdfb5abe27c50a5", "9a1e9ccfb7a27f6d"),
    ],
)
def test_fingerprints_and_codewords_never_change(arguments, fingerprint, codeword):
    code = PolarCode(**arguments)
    coded = code.encode(np.arange(code.k) ** 2 % 7 % 2)
    assert (code.fingerprint, hashlib.sha256(coded.tobytes()).hexdigest()[:16]) == (fingerprint, codeword)


@given(codes(), st.sampled_from([1, 4, 32]), st.sampled_from([1, 2, 4, 8]))
def test_any_code_round_trips(code, list_size, symbol_size):
    bits = payloads(code)
    result = Decoder(code, list_size, symbol_size).decode(2.0 * code.encode(bits) - 1)
    assert np.array_equal(result.bits, bits) and result.crc_ok.all()


@pytest.mark.parametrize("k", [1, 16000, 32736])
def test_the_longest_codes_round_trip(k):
    code = PolarCode(32768, k, systematic=k == 16000)
    assert np.array_equal(Decoder(code).decode(2.0 * code.encode(payloads(code)) - 1).bits, payloads(code))


@given(codes(longest=7))
def test_the_encoder_is_the_generator_matrix(code):
    generator = np.ones((1, 1), int)
    while len(generator) < code.n:
        generator = np.kron([[1, 0], [1, 1]], generator)
    reversal = [int(f"{i:0{code.n.bit_length() - 1}b}"[::-1], 2) for i in range(code.n)]
    bits = payloads(code)
    x = code.encode(bits)[:, reversal] if code.bit_reversed else code.encode(bits)
    u = x @ generator % 2
    carried = np.hstack([bits, code.crc.compute(bits)]) if code.crc else bits
    assert not u[:, code.frozen].any()
    assert np.array_equal(np.delete(x if code.systematic else u, code.frozen, axis=1), carried)


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("n, k, crc", [(32, 5, None), (256, 100, "crc16"), (1024, 480, "crc32c")])
def test_the_encoder_agrees_with_gr_fec(n, k, crc, systematic):
    """Below n=32, gr-fec 3.10.5 puts out only zeros."""
    fec = pytest.importorskip("gnuradio.fec")
    from gnuradio import blocks, gr

    code = PolarCode(n, k, crc, Bhattacharyya(0.3), systematic=systematic)
    bits = payloads(code, 20)
    carried = np.hstack([bits, code.crc.compute(bits)]) if crc else bits
    sizes = (n, carried.shape[1], code.frozen.tolist())
    if systematic:
        theirs = fec.polar_encoder_systematic.make(*sizes)
    else:
        theirs = fec.polar_encoder.make(*sizes, [0] * len(code.frozen), False)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b(carried.ravel().tolist()), fec.encoder(theirs, 1, 1), sink)
    graph.run()
    assert sink.data() == code.encode(bits).ravel().tolist()


@given(code=codes())
def test_a_code_survives_pickle_and_its_file(tmp_path_factory, code):
    path = tmp_path_factory.getbasetemp() / "any-code.json"
    coded = code.encode(payloads(code))
    code.save(path)
    for copy in (pickle.loads(pickle.dumps(code)), PolarCode.load(path)):
        assert (copy.crc, copy.systematic, copy.bit_reversed) == (
            code.crc,
            code.systematic,
            code.bit_reversed,
        )
        assert copy == code and np.array_equal(copy.encode(payloads(code)), coded)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"n": 1024, "k": 1000}, "k=1000 plus 32 CRC bits does not fit n=1024; use k <= 992 or n=2048"),
        ({"n": 16, "k": 4}, "use a shorter CRC or n=64"),
        ({"n": 1000, "k": 4}, "power of two"),
        ({"k": 0}, "k >= 1"),
        ({"k": 4.5}, "k must be an integer"),
        ({"crc": 16}, "crc must be a Crc"),
        ({"crc": None, "frozen": [0, 1, 2, 2]}, "position 2 is given 2 times"),
        ({"crc": None, "frozen": [0, 1, 2, 8]}, "position 8 is out of range"),
        ({"crc": None, "frozen": [0, 1, 2]}, "has 3 positions.*needs 4"),
        ({"crc": None, "frozen": [0, 1, 2, 4.5]}, "integer positions"),
        ({"crc": None, "frozen": [True] * 4 + [False] * 4}, "not a mask"),
        ({"crc": None, "frozen": [0, 1, 2, 4], "construction": "pw"}, "not both"),
        ({"crc": None, "systematic": "no"}, "True or False"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        PolarCode(**{"n": 8, "k": 4} | arguments)
