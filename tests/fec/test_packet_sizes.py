# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets that are not whole frames in gr-fec's blocks, and what the log says of mistakes."""

import re
from functools import partial

import flowgraphs as fg
import numpy as np
import pytest
from fec_blocks import log_after, posted, through
from gnuradio import fec, sdpolar

CODE = sdpolar.PolarCode(256, 104, crc="crc16")
log_of = partial(log_after, __file__)
in_each_block = pytest.mark.parametrize("how", ["tagged", "unpacked", "packed"])


def decoded_by(decoder, how, packets):
    if how != "tagged":
        return posted(fec.async_decoder(decoder, how == "packed", False), packets)
    block = fec.tagged_decoder(decoder, 4, 1, fg.KEY)
    bits, lengths = through(block, np.concatenate(packets), [len(packet) for packet in packets])
    return [part.tolist() for part in np.split(bits, np.cumsum(lengths)[:-1])]


def sizes_in(log, unit):
    return [int(size) for size in re.findall(rf"packet of (?:about )?(\d+) {unit} .*PacketCode", log)]


@in_each_block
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


@in_each_block
@pytest.mark.parametrize(
    ("code", "n"),
    [
        ("PolarCode(256, 32)", 256),
        ("PolarCode(128, 64, crc=None)", 128),
        ("PolarCode(128, 112, crc='crc8')", 128),
        ("nr.Uci(40, 108)", 108),
    ],
)
def test_the_decoder_logs_every_size_that_is_a_payload_bit_off_whole_frames(how, code, n):
    step = -(-n // eval(f"sdpolar.{code}").k)
    wrong = [size for size in range(3 * n + 12) if step <= size % n <= n - step]
    log = log_of(f"""
code = sdpolar.{code}
decoder, soft = sdpolar.fec_decoder(code), fg.soft_of(code, fg.random_bits(4, code.k), 0.1).ravel()
decoded_by(decoder, {how!r}, [soft[:size] for size in {[*wrong, n, 2 * n, 3 * n]}])
print(decoder.bad_packets, decoder.failures)
""")
    assert log.splitlines()[-1] == f"{len(wrong)} 0"
    logged = np.array(sizes_in(log, "soft values"))
    assert all(np.abs(logged - size).min() <= step for size in wrong)


@pytest.mark.parametrize("how", ["tagged", "unpacked"])
def test_the_encoder_logs_every_size_but_whole_frames(how):
    sizes = range(1, 2 * CODE.k + 12)
    log = log_of(f"""
encoder, packets = sdpolar.fec_encoder(CODE), [fg.random_bits(size) for size in {sizes}]
if {how!r} == "tagged":
    through(fec.tagged_encoder(encoder, 1, 1, fg.KEY), np.concatenate(packets), list({sizes}))
else:
    posted(fec.async_encoder(encoder), packets)
""")
    assert sizes_in(log, "bits") == [size for size in sizes if size % CODE.k]


@in_each_block
def test_the_rate_and_sizes_are_the_last_packets(how):
    decoder = sdpolar.fec_decoder(CODE)
    decoded_by(decoder, how, [fg.noise(512)])
    assert (decoder.rate(), decoder.get_input_size(), decoder.get_output_size()) == (104 / 256, 512, 208)


def test_a_decoder_can_go_on_to_another_flowgraph():
    decoder = sdpolar.fec_decoder(CODE)
    first = fec.tagged_decoder(decoder, 4, 1, fg.KEY)
    through(first, fg.noise(256 + 300), [256, 300])
    decoded_by(decoder, "unpacked", [fg.noise(256)])
    decoded_by(decoder, "tagged", [fg.noise(280), fg.noise(256)])
    through(first, fg.noise(270), [270])
    assert (decoder.frames, decoder.bad_packets) == (6, 3)


def test_a_tagged_block_restarted_in_mid_packet_keeps_its_frames():
    bits, decoder = fg.random_bits(2, CODE.k), sdpolar.fec_decoder(CODE)
    block, soft = fec.tagged_decoder(decoder, 4, 1, fg.KEY), fg.soft_of(CODE, bits).ravel()
    through(block, soft[:300], [512])
    assert np.array_equal(through(block, soft, [256, 256])[0], bits.ravel())
    assert decoder.bad_packets == 0


@pytest.mark.parametrize("packed", [False, True])
def test_a_pdu_over_the_mtu_leaves_nothing_behind(packed):
    """gr-fec ends the block's thread; a restart gives it a new one."""
    log = log_of(f"""
import pmt
from gnuradio import blocks, gr
decoder = sdpolar.fec_decoder(CODE)
block = fec.async_decoder(decoder, {packed}, False, 30)
graph, store = gr.top_block(), blocks.message_debug()
graph.msg_connect(block, "out", store, "store")
for size in (256, 1024):
    block._post(pmt.intern("in"), fg.pdu(fg.noise(size)))
graph.start()
fg.wait_until(lambda: block.to_basic_block().empty_p(pmt.intern("in")))
graph.stop(), graph.wait()
posted(block, [fg.noise(288)])
decoded_by(decoder, "tagged", [fg.noise(224)])
""")
    assert "larger than max" in log and sizes_in(log, "soft values") == [288, 224]


@in_each_block
@pytest.mark.parametrize(("crc", "words"), [(None, "has no CRC"), ("crc16", "failed its CRC")])
def test_one_warning_says_that_gr_fec_may_hide_a_slip(how, crc, words):
    log = log_of(f"""
code = sdpolar.PolarCode(256, 104, crc={crc!r})
decoder, soft = sdpolar.fec_decoder(code), fg.soft_of(code, fg.random_bits(code.k)).ravel()
through(fec.decoder(decoder, 4, 1), fg.noise(3 * 256))
print("a stream has no packets", flush=True)
decoded_by(decoder, {how!r}, [np.insert(soft, 0, 1.0)] * 3)
assert decoder.bad_packets == 0
""")
    assert log.startswith("a stream has no") and log.count(words) == log.count("PacketCode") == 1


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
