# SPDX-License-Identifier: GPL-3.0-or-later
"""The FECAPI coders inside each of gr-fec's blocks."""

import gc
import re
import subprocess
import sys
from pathlib import Path

import flowgraphs as fg
import numpy as np
import pmt
import pytest
from gnuradio import blocks, fec, gr, sdpolar

CODE = sdpolar.PolarCode(256, 104, crc="crc16")
#: 40/108 and 108/40 are not exact in floating point.
PUNCTURED = sdpolar.nr.Uci(40, 108)


def through(block, items, lengths=()):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(fg.source_of(items, fg.length_tags(lengths)), blocks.copy(items.itemsize), block, sink)
    graph.start()
    fg.finish(graph)
    tags = [pmt.to_long(tag.value) for tag in sink.tags() if str(tag.key) == fg.KEY]
    return np.array(sink.data(), np.uint8), tags


def posted(block, packets):
    graph, store = gr.top_block(), blocks.message_debug()
    source = gr.basic_block("source", None, None)
    source.message_port_register_out(pmt.intern("out"))
    graph.msg_connect(source, "out", block, "in")
    graph.msg_connect(block, "out", store, "store")
    graph.start()
    for packet in packets:
        source.message_port_pub(pmt.intern("out"), fg.pdu(packet))
    fg.wait_until(lambda: store.num_messages() == len(packets))
    graph.stop()
    graph.wait()
    return [list(pmt.u8vector_elements(pmt.cdr(message))) for message in fg.messages(store)]


def many(make, count):
    return [make(CODE) for _ in range(count)]


def test_they_are_gr_fec_s_own_types():
    encoder, decoder = sdpolar.fec_encoder(CODE), sdpolar.fec_decoder(CODE, list_size=8)
    assert isinstance(encoder, fec.generic_encoder) and isinstance(decoder, fec.generic_decoder)
    assert (encoder.get_input_size(), encoder.get_output_size()) == (104, 256)
    assert (decoder.get_input_size(), decoder.get_output_size(), decoder.rate()) == (256, 104, 104 / 256)


@pytest.mark.parametrize(
    ("encoder", "decoder"),
    [
        (lambda e: fec.encoder(e[0], 1, 1), lambda d: fec.decoder(d[0], 4, 1)),
        (lambda e: fec.extended_encoder(e[0], None, "11"), lambda d: fec.extended_decoder(d[0], None)),
        (lambda e: fec.extended_encoder(e, "ordinary", "11"), lambda d: fec.extended_decoder(d, "ordinary")),
        (
            lambda e: fec.extended_encoder(e, "capillary", "11"),
            lambda d: fec.extended_decoder(d, "capillary"),
        ),
    ],
)
def test_streams(encoder, decoder):
    bits = fg.random_bits(200, CODE.k)
    encoding, decoding = encoder(many(sdpolar.fec_encoder, 4)), decoder(many(sdpolar.fec_decoder, 4))
    gc.collect()
    assert np.array_equal(through(encoding, bits)[0], CODE.encode(bits).ravel())
    assert np.array_equal(through(decoding, fg.soft_of(CODE, bits, 0.6))[0], bits.ravel())


@pytest.mark.parametrize(
    "options",
    [
        {"list_size": 1},
        {"list_size": 16, "q": 1, "symbol_size": 4},
        {"precision": "float32", "adaptive": True},
    ],
)
def test_options_reach_the_decoder_and_failures_are_counted(options):
    soft = fg.soft_of(CODE, fg.random_bits(300, CODE.k), 1.0)
    expected, decoder = sdpolar.Decoder(CODE, **options).decode(soft), sdpolar.fec_decoder(CODE, **options)
    assert np.array_equal(through(fec.decoder(decoder, 4, 1), soft)[0], expected.bits.ravel())
    assert decoder.frames == 300 and decoder.failures == np.count_nonzero(~expected.crc_ok) > 0


@pytest.mark.parametrize("code", [CODE, PUNCTURED])
@pytest.mark.parametrize("extended", [False, True])
def test_tagged_packets_of_several_frames(code, extended):
    counts = np.array([1, 3, 2, 1, 7, 23, 1, 37])
    bits = fg.random_bits(counts.sum(), code.k)
    encoder, decoder = sdpolar.fec_encoder(code), sdpolar.fec_decoder(code)
    if extended:
        encoding = fec.extended_tagged_encoder(encoder, "11", fg.KEY)
        decoding = fec.extended_tagged_decoder(decoder, lentagname=fg.KEY)
    else:
        encoding, decoding = (
            fec.tagged_encoder(encoder, 1, 1, fg.KEY),
            fec.tagged_decoder(decoder, 4, 1, fg.KEY),
        )
    coded, lengths = through(encoding, bits, counts * code.k)
    assert np.array_equal(coded, code.encode(bits).ravel()) and lengths == list(counts * code.coded_length)
    decoded, lengths = through(decoding, fg.soft_of(code, bits, 0.5), lengths)
    assert np.array_equal(decoded, bits.ravel()) and lengths == list(counts * code.k)
    assert encoder.bad_packets == decoder.bad_packets == 0


@pytest.mark.parametrize("code", [CODE, PUNCTURED])
def test_asynchronous_packets_of_any_number_of_frames(code):
    packets = [fg.random_bits(count, code.k, seed=count) for count in range(1, 50)]
    coded = [code.encode(bits).ravel().tolist() for bits in packets]
    assert posted(fec.async_encoder(sdpolar.fec_encoder(code)), packets) == coded
    decoded = posted(
        fec.async_decoder(sdpolar.fec_decoder(code)), [fg.soft_of(code, p, 0.5) for p in packets]
    )
    assert decoded == [bits.ravel().tolist() for bits in packets]


def test_the_extended_asynchronous_encoder():
    bits = fg.random_bits(2, CODE.k)
    block = fec.extended_async_encoder([sdpolar.fec_encoder(CODE)], "11")
    assert posted(block, [bits]) == [CODE.encode(bits).ravel().tolist()]


def test_packed_asynchronous_packets_up_to_the_mtu():
    packets, mtu = [fg.random_bits(count, CODE.k) for count in (1, 2, 5, 1)], 5 * CODE.k // 8
    encoder = fec.async_encoder(sdpolar.fec_encoder(CODE), True, False, False, mtu)
    coded = posted(encoder, [np.packbits(bits) for bits in packets])
    assert coded == [np.packbits(CODE.encode(bits)).tolist() for bits in packets]
    decoder = fec.async_decoder(sdpolar.fec_decoder(CODE), True, False, mtu)
    decoded = posted(decoder, [fg.soft_of(CODE, bits, 0.5) for bits in packets])
    assert decoded == [np.packbits(bits).tolist() for bits in packets]


@pytest.mark.parametrize("how", ["tagged", "unpacked", "packed"])
def test_a_packet_of_another_size_is_counted_and_the_next_one_is_whole(how):
    bits = fg.random_bits(2, CODE.k)
    coded, soft = CODE.encode(bits).ravel(), fg.soft_of(CODE, bits).ravel()
    payloads, signals = [bits.ravel()[:128], bits[0, :8], bits.ravel()], [soft[:316], soft[:20], soft]
    encoder, decoder = sdpolar.fec_encoder(CODE), sdpolar.fec_decoder(CODE)
    form = (lambda x: np.packbits(x).tolist()) if how == "packed" else np.ndarray.tolist
    expected = [form(np.pad(bits[0], (0, 24))), form(np.zeros(8, np.uint8)), form(bits.ravel())]
    if how == "tagged":
        block = fec.tagged_encoder(encoder, 1, 1, fg.KEY)
        sent, lengths = through(block, np.concatenate(payloads), [len(p) for p in payloads])
        assert np.array_equal(sent, coded) and lengths == [512]
        block = fec.tagged_decoder(decoder, 4, 1, fg.KEY)
        decoded, lengths = through(block, np.concatenate(signals), [len(s) for s in signals])
        assert decoded.tolist() == sum(expected, []) and lengths == [128, 8, 208]
    else:
        block = fec.async_encoder(encoder, how == "packed", False, False)
        assert posted(block, [np.uint8(form(p)) for p in payloads]) == [[], [], form(coded)]
        assert posted(fec.async_decoder(decoder, how == "packed", False), signals) == expected
    assert encoder.bad_packets == decoder.bad_packets == 2


def log_of(script):
    """What a script prints and logs. GNU Radio's log goes to the descriptors that the process began with."""
    here = Path(__file__).parent
    prelude = f"import sys; sys.path[:0] = {[str(here), str(here.parent)]}\nfrom test_fec_blocks import *"
    done = subprocess.run(
        [sys.executable, "-c", prelude + script], stdout=-1, stderr=subprocess.STDOUT, text=True, timeout=60
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.mark.parametrize("crc", ["crc16", None])
@pytest.mark.parametrize("how", ["tagged", "unpacked", "packed"])
def test_no_size_near_whole_frames_loses_data_without_a_log_line(how, crc):
    """gr-fec rounds a length to payload bits, so the nearest sizes reach the decoder as whole frames."""
    log = log_of(f"""
CODE = sdpolar.PolarCode(256, 104, crc={crc!r})
bits = fg.random_bits(2, CODE.k)
whole = fg.soft_of(CODE, bits, 0.3).ravel()
for extra in (-3, -2, -1, 1, 2, 3):
    for at in (10, whole.size - 3):
        soft = np.insert(whole, at, [0.5] * extra) if extra > 0 else np.delete(whole, range(at, at - extra))
        print("packet", extra, at, flush=True)
        decoder, how = sdpolar.fec_decoder(CODE), {how!r}
        if how == "tagged":
            out = through(fec.tagged_decoder(decoder, 4, 1, fg.KEY), soft, [soft.size])[0]
        else:
            (out,) = posted(fec.async_decoder(decoder, how == "packed", False), [soft])
        expected = np.packbits(bits) if how == "packed" else bits.ravel()
        print("intact" if np.array_equal(out, expected) else "damaged", flush=True)
""")
    cases = re.split(r"^packet ", log, flags=re.MULTILINE)[1:]
    damaged = [case for case in cases if "damaged" in case.splitlines()]
    assert len(cases) == 12 and len(damaged) >= 6
    assert all("PacketCode" in case for case in damaged)


def test_the_lack_of_a_crc_is_logged_once_and_only_for_packets():
    log = log_of("""
CODE = sdpolar.PolarCode(256, 104, crc=None)
soft = fg.soft_of(CODE, fg.random_bits(3, CODE.k)).ravel()
through(fec.decoder(sdpolar.fec_decoder(CODE), 4, 1), soft)
print("streamed", flush=True)
soft[:256] = 0  # silence fails even without a CRC
through(fec.tagged_decoder(sdpolar.fec_decoder(CODE), 4, 1, fg.KEY), soft, [256] * 3)
""")
    assert log.startswith("streamed") and log.count("has no CRC") == 1


def test_the_log_names_each_mistake_without_flooding():
    script = """
def encode(items, lengths):
    through(fec.tagged_encoder(sdpolar.fec_encoder(CODE), 1, 1, fg.KEY), items, lengths)
def decode(items, lengths):
    through(fec.tagged_decoder(sdpolar.fec_decoder(CODE), 4, 1, fg.KEY), items, lengths)
encode(fg.random_bits(104), [104]), decode(fg.soft_of(CODE, fg.random_bits(104)), [256])
print("so far so good", flush=True)
encode(fg.random_bits(50 * 100), [50] * 100), decode(fg.noise(50 * 100), [50] * 100)
encode(np.full(104 * 3, 7, np.uint8), [104] * 3)
decode(CODE.encode(fg.random_bits(3, 104)).astype(np.float32), [256] * 3)
decode(fg.noise(256 * 300), [256] * 300)
"""
    log = log_of(script)
    assert log.startswith("so far so good")
    for words in ("dropped a packet of 50 bits", "is not whole frames of 256"):
        lines = [line for line in log.splitlines() if words in line]
        assert 1 <= len(lines) < 10 and all("PacketCode" in line for line in lines)
    assert [log.count(words) for words in ("Unpack K Bits", "hard bits", "--diagnose")] == [1, 1, 1]


def test_the_ber_curve_generator():
    levels, count = np.array([-6.0, -3.0, 3.0]), 13 * 400
    encoders, decoders = (
        [many(make, 2) for _ in levels] for make in (sdpolar.fec_encoder, sdpolar.fec_decoder)
    )
    graph, curve = gr.top_block(), fec.bercurve_generator(encoders, decoders, levels, seed=1)
    sinks = [blocks.vector_sink_b() for _ in range(2 * len(levels))]
    for port, sink in enumerate(sinks):
        graph.connect((curve, port), sink)
    graph.start()
    fg.wait_until(lambda: min(len(sink.data()) for sink in sinks) >= count)
    graph.stop()
    graph.wait()
    bits = np.unpackbits(np.uint8([sink.data()[:count] for sink in sinks]), axis=1)
    weak, fair, strong = (bits[::2] != bits[1::2]).mean(axis=1)
    assert weak > 0.3 > fair > strong == 0


@pytest.mark.parametrize("make", ["fec_encoder", "fec_decoder"])
@pytest.mark.parametrize(
    "code", [sdpolar.PacketCode(), sdpolar.PacketCode().for_payload(9), sdpolar.nr.Uci(401, 1101)]
)
def test_other_codes_are_pointed_to_the_blocks_that_take_them(make, code):
    with pytest.raises(TypeError, match="pdu_encoder"):
        getattr(sdpolar, make)(code)


def test_bad_parameters_fail_at_once():
    with pytest.raises(TypeError, match="PolarCode"):
        sdpolar.fec_encoder(1024)
    with pytest.raises(ValueError, match="list_size=3"):
        sdpolar.fec_decoder(CODE, list_size=3)
