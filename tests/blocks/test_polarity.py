# SPDX-License-Identifier: GPL-3.0-or-later
import flowgraphs as fg
import numpy as np
import pytest
from flowgraphs import PAPER, length_tags, random_bits, run, soft_of
from gnuradio import sdpolar
from gnuradio.sdpolar.polarity import decode_either_sign

PACKETS = sdpolar.PacketCode(rate=0.5)
SHORTENED = sdpolar.nr.Pdcch(60, 108)
CODES = {
    "paper": PAPER,
    "systematic": sdpolar.PolarCode(256, 100, systematic=True),
    "shortened": SHORTENED,
    "punctured": sdpolar.nr.Pdcch(30, 216),
    "repeated": sdpolar.nr.Pbch(),
    "two blocks": sdpolar.nr.Uci(401, 2049),
    **{f"{size} bytes": PACKETS.for_payload(size) for size in (5, 60, 100, 1500)},
}


@pytest.mark.parametrize("adaptive", [False, True])
@pytest.mark.parametrize("code", CODES.values(), ids=CODES)
def test_both_signs_give_the_bits_that_were_sent(code, adaptive):
    bits, inverted = random_bits(2, 6, code.k), random_bits(2, 6, seed=1).astype(bool)
    soft = soft_of(code, bits, 0.3) * np.where(inverted, -1, 1)[..., None]
    decoder = sdpolar.Decoder(code, adaptive=adaptive)
    result = decode_either_sign(decoder, soft)
    assert np.array_equal(result.bits, bits) and result.crc_ok.all() and not result.syndrome.any()
    assert np.array_equal(result.inverted, inverted)
    one = decode_either_sign(decoder, -soft[0, 0])
    assert np.array_equal(one.bits, bits[0, 0]) and one.inverted != inverted[0, 0]
    assert decode_either_sign(decoder, soft[:0]).bits.shape == (0, 6, code.k)


def test_a_short_crc_never_lets_a_clean_frame_through_with_the_wrong_sign():
    code = sdpolar.nr.Uci(14, 40)  # shortened, with 6 CRC bits
    bits = random_bits(2000, code.k)
    soft, decoder = -soft_of(code, bits, 0.2), sdpolar.Decoder(code)
    by_chance = decoder.decode(soft)
    assert (by_chance.crc_ok & (by_chance.rank == 0)).any()
    result = decode_either_sign(decoder, soft)
    assert np.array_equal(result.bits, bits) and result.inverted.all()


def test_it_loses_nearly_the_same_frames():
    soft, decoder = soft_of(PAPER, random_bits(1000, 480), 0.87), sdpolar.Decoder(PAPER)
    plain, signed = decoder.decode(soft).crc_ok, decode_either_sign(decoder, -soft).crc_ok
    assert 50 < np.count_nonzero(~plain) < 300
    assert np.count_nonzero(plain != signed) <= 10


def test_it_costs_one_crc_bit():
    decoder, noise = sdpolar.Decoder(sdpolar.PolarCode(64, 24, crc="crc8"), 1), fg.noise(100_000, 64)
    assert decoder.decode(noise).crc_ok.mean() == pytest.approx(1 / 256, rel=0.2)
    assert decode_either_sign(decoder, noise).crc_ok.mean() == pytest.approx(1 / 128, rel=0.2)


def test_a_crc_that_passes_every_inverse_is_refused():
    code = sdpolar.PolarCode(16, 7, crc=sdpolar.Crc(1, 1), systematic=True)
    assert sdpolar.Decoder(code).decode(-soft_of(code, random_bits(7))).crc_ok
    with pytest.raises(ValueError, match="inverse of every frame"):
        sdpolar.decoder_fb(code, either_sign=True)


@pytest.mark.parametrize(("code", "decodings"), [(PAPER, [1, 1, 1]), (SHORTENED, [1, 2, 2])])
def test_the_block_takes_either_sign_and_reports_the_work(code, decodings):
    bits, length = random_bits(2, code.k), code.coded_length
    soft = np.vstack([soft_of(code, bits[0]), -soft_of(code, bits[1]), fg.noise(length)])
    out = run(sdpolar.decoder_fb(code, either_sign=True), soft, length_tags([length] * 3))
    assert out.packets() == bits.tolist()
    assert out.status["inverted"].tolist() == [False, True, False]
    assert out.status["decodings"].sum(axis=1).tolist() == decodings
