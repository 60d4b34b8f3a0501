# SPDX-License-Identifier: GPL-3.0-or-later
"""Long lists, tuned codes and packets of version 2, in the blocks."""

import flowgraphs as fg
import numpy as np
import pytest
from fec_blocks import through
from flowgraphs import exchange, length_tags, observe, random_bits, run, soft_of
from gnuradio import blocks, fec, gr, sdpolar

TUNED = sdpolar.TunedCode(200, 96, detection_bits=16)
PACKETS = sdpolar.PacketCode(version=2)
LONG = {"list_size": 1024, "adaptive": True}


def test_version_2_of_the_record_has_the_whole_rank():
    code, soft = sdpolar.PolarCode(64, 24, "crc11"), fg.noise(60, 64)
    expected = sdpolar.Decoder(code, 4096, q=300).decode(soft)
    assert expected.rank.max() > 255
    old = run(sdpolar.decoder_fb(code, 4096, q=300), soft, length_tags([64] * 60)).status
    status = old.view(sdpolar.FRAME_STATUS_V2)
    assert np.array_equal(status["rank"], expected.rank)
    assert np.array_equal(old["rank"], np.minimum(expected.rank, 255))
    names = ["version", "q", "list_size", "long_decodings", "longest_list", "q_byte", "list_size_byte"]
    assert set(status[names].tolist()) == {(2, 300, 4096, 1, 4096, 255, 255)} and not old["decodings"].any()


def test_the_record_is_version_1_up_to_a_list_of_32():
    decoder = sdpolar.decoder_fb(fg.SHORT, 64, adaptive=True)
    assert run(decoder, fg.noise(128), length_tags([128])).status["version"] == 2
    decoder.set_list_size(32)
    (record,) = run(decoder, fg.noise(128), length_tags([128])).status
    assert (record["version"], record["list_size"], record["q"]) == (1, 32, 32)
    assert record["decodings"].tolist() == [1, 0, 1, 0, 0, 1] and record.tobytes()[52:] == bytes(12)


def test_the_sidecar_charges_the_passes_that_the_chip_has_and_counts_the_frames_that_went_on(capfd):
    soft = soft_of(fg.SHORT, random_bits(200, 32), 1.05)
    status = run(sdpolar.decoder_fb(fg.SHORT, **LONG), soft, length_tags([128] * 200)).status
    ladder = sdpolar.Decoder(fg.SHORT, **LONG).list_sizes
    each = [sdpolar.Hardware(fg.SHORT, size).cycles if size <= 32 else 0 for size in ladder]
    expected = np.cumsum(each)[status["passes"] - 1]
    went_on = np.take(ladder, status["passes"] - 1) > 32
    assert went_on.sum() > 1 and len(set(expected[~went_on])) > 1
    assert np.array_equal(
        status.view(sdpolar.FRAME_STATUS_V2)["longest_list"], np.take(ladder, status["passes"] - 1)
    )
    sidecar = sdpolar.latency_sidecar(bit_rate=1e6, deadline_us=(expected.max() - 1) / 500)
    cycles, reports = observe(sidecar, status)
    assert np.array_equal(cycles, expected) and [it["long_list"] for it in reports] == went_on.tolist()
    summary = sidecar.summary()
    assert summary["mean_cycles"] == pytest.approx(expected.mean()) and not sidecar.faults()
    assert summary["max_cycles"] == expected.max() and summary["long_lists"] == went_on.sum()
    assert summary["missed_deadlines"] == np.count_nonzero(expected == expected.max())
    assert capfd.readouterr().out.count("lists stop at 32") == 1


def test_a_frame_with_no_pass_that_the_chip_has_is_counted_and_not_charged():
    status = run(sdpolar.decoder_fb(fg.SHORT, 64), fg.noise(3, 128), length_tags([384])).status
    sidecar = sdpolar.latency_sidecar()
    assert np.isnan(observe(sidecar, status)[0]).all() and sidecar.summary()["long_lists"] == 3


def test_a_stream_decoder_with_a_long_list_takes_small_batches():
    decoder, graph = sdpolar.decoder_fb(fg.PAPER, 4096, len_tag_key="", find_boundary=False), gr.top_block()
    source = fg.source_of(fg.noise(1024), repeat=True)
    graph.connect(source, decoder, blocks.null_sink(1))
    graph.start()
    fg.wait_until(decoder.frame_count)
    first = decoder.frame_count()
    graph.stop()
    graph.wait()
    assert first <= 32


def test_a_decoder_too_large_for_the_longest_packet_is_refused_at_once():
    with pytest.raises(ValueError, match="threads"):
        sdpolar.pdu_decoder(PACKETS, 4096, threads=4)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_tuned_code_in_packed_bytes_from_the_middle_of_an_untagged_stream(sign):
    data = np.packbits(random_bits(20, 96), axis=1)
    coded = run(sdpolar.encoder_bb(TUNED, len_tag_key="", packed=True), data).items
    soft = sign * (2 * np.float32(coded) - 1 + 0.5 * fg.noise(coded.size))
    decoder = sdpolar.decoder_fb(TUNED, len_tag_key="", packed=True, either_sign=sign < 0, **LONG)
    assert np.array_equal(run(decoder, soft[77:]).items, data[1:].ravel()) and decoder.boundary_moves() == 1


def test_a_tuned_code_without_detection_bits_decodes_but_cannot_search():
    code, bits = sdpolar.TunedCode(128, 64), random_bits(30, 64)
    decoder = sdpolar.decoder_fb(code, len_tag_key="", **LONG)
    assert np.array_equal(run(decoder, soft_of(code, bits, 0.6)).items, bits.ravel())
    with pytest.raises(ValueError, match="more detection_bits"):
        sdpolar.decoder_fb(code, len_tag_key="", find_boundary=True, **LONG)


def test_a_tuned_code_in_gr_fec():
    bits = random_bits(50, 96)
    soft = soft_of(TUNED, bits, 0.85)
    assert np.array_equal(
        through(fec.encoder(sdpolar.fec_encoder(TUNED), 1, 1), bits)[0], TUNED.encode(bits).ravel()
    )
    expected = sdpolar.Decoder(TUNED, **LONG).decode(soft)
    assert expected.crc_ok.sum() > sdpolar.Decoder(TUNED, 32).decode(soft).crc_ok.sum()
    decoder = fec.decoder(sdpolar.fec_decoder(TUNED, **LONG), 4, 1)
    assert np.array_equal(through(decoder, soft)[0], expected.bits.ravel())


def test_version_2_in_streams_and_pdus(capfd):
    sizes = [1, 31, 32, 250, 1500, 2200]
    payloads = [np.packbits(random_bits(8 * size, seed=size)) for size in sizes]
    coded = run(
        sdpolar.encoder_bb(PACKETS, packed=True), np.concatenate(payloads), length_tags(sizes)
    ).packets()
    assert coded == [PACKETS.encode(bytes(data)).tolist() for data in payloads]
    assert [
        bits for _, bits in exchange(sdpolar.pdu_encoder(PACKETS), list(map(fg.pdu, payloads)))["out"]
    ] == coded
    soft = [2 * np.float32(bits) - 1 + 0.5 * fg.noise(len(bits)) for bits in coded]
    soft[2] *= -1
    decoder = sdpolar.decoder_fb(PACKETS, packed=True, either_sign=True, **LONG)
    output = run(decoder, np.concatenate(soft), length_tags(list(map(len, soft))))
    assert output.packets() == [data.tolist() for data in payloads]
    ports = exchange(sdpolar.pdu_decoder(PACKETS, **LONG), list(map(fg.pdu, soft)))
    assert [len(data) for _, data in ports["out"]] == [1, 31, 250, 1500, 2200] and len(ports["fail"]) == 1
    assert "version 2 need" not in capfd.readouterr().out


@pytest.mark.parametrize("block", [sdpolar.decoder_fb, sdpolar.pdu_decoder])
def test_version_2_asks_once_for_a_long_list(block, capfd):
    block(sdpolar.PacketCode(), 8)
    decoder = block(PACKETS, 64)
    assert capfd.readouterr().out == ""
    for size in (32, 8):
        decoder.set_list_size(size)
    block(PACKETS)
    assert capfd.readouterr().out.count("need list_size=1024, adaptive=True") == 2
