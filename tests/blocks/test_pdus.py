# SPDX-License-Identifier: GPL-3.0-or-later
import flowgraphs as fg
import numpy as np
import pmt
import pytest
from flowgraphs import SHORT, exchange, pdu, random_bits, soft_of
from gnuradio import blocks, gr, sdpolar
from gnuradio import pdu as pdu_blocks
from gnuradio.sdpolar.polarity import decode_either_sign


@pytest.mark.parametrize("streaming", [False, True])
def test_packets_keep_their_metadata_and_feed_the_sidecar(streaming):
    code, sizes = sdpolar.PacketCode(rate=2 / 3), [1, 1500, 64, 200]
    payloads = [np.packbits(random_bits(8 * size, seed=size)) for size in sizes]
    coded = exchange(sdpolar.pdu_encoder(code), [pdu(data, number=i) for i, data in enumerate(payloads)])[
        "out"
    ]
    assert coded == [({"number": i}, code.encode(bytes(data)).tolist()) for i, data in enumerate(payloads)]
    soft = [np.float32(bits) * 2 - 1 for _, bits in coded]
    soft[2] = fg.noise(soft[2].size)
    decoder, sidecar = sdpolar.pdu_decoder(code), sdpolar.latency_sidecar(bit_rate=1e6)
    cycles = blocks.vector_sink_f() if streaming else None
    out = exchange(decoder, [pdu(values, number=i) for i, values in enumerate(soft)], sidecar, cycles)
    assert out["out"] == [({"number": i, "crc_ok": True}, payloads[i].tolist()) for i in (0, 1, 3)]
    assert [(metadata, len(data)) for metadata, data in out["fail"]] == [({"number": 2, "crc_ok": False}, 64)]
    assert (decoder.frame_count(), decoder.failure_count()) == (4, 1)
    expected = [sdpolar.Hardware(code.for_payload(size)).cycles for size in sizes]
    summary = sidecar.summary()
    assert (summary["frames"], summary["failures"], summary["mean_cycles"]) == (4, 1, np.mean(expected))
    assert not streaming or cycles.data() == expected


def test_a_fixed_code_takes_several_frames_and_fails_them_together():
    bits = random_bits(3, 32)
    ((_, coded),) = exchange(sdpolar.pdu_encoder(SHORT), [pdu(np.packbits(bits))])["out"]
    assert coded == SHORT.encode(bits).ravel().tolist()
    good = soft_of(SHORT, bits)
    out = exchange(
        sdpolar.pdu_decoder(SHORT), [pdu(np.vstack([good, fg.noise(128)]), crc_ok=True), pdu(good)]
    )
    assert out["out"] == [({"crc_ok": True}, np.packbits(bits).tolist())]
    assert [metadata for metadata, _ in out["fail"]] == [{"crc_ok": False}]


def test_a_payload_that_is_no_whole_bytes_goes_as_bits():
    code, bits = sdpolar.PolarCode(64, 13, crc="crc11"), random_bits(13)
    assert exchange(sdpolar.pdu_encoder(code), [pdu(bits)])["out"][0][1] == code.encode(bits).tolist()
    assert exchange(sdpolar.pdu_decoder(code), [pdu(soft_of(code, bits))])["out"][0][1] == bits.tolist()


def malformed(good):
    return [
        pmt.intern("hello"),
        pmt.PMT_NIL,
        pmt.cdr(good),
        pmt.to_pmt({"a": 1}),
        pmt.cons(pmt.from_long(1), pmt.cdr(good)),
        pmt.cons(pmt.cons(pmt.from_long(1), pmt.from_long(2)), pmt.cdr(good)),
        pmt.cons(pmt.PMT_NIL, pmt.from_long(1)),
        pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(128, [1j] * 128)),
        pdu(np.zeros(0, np.uint8)),
        pdu(np.zeros(0, np.float32)),
        pdu(fg.noise(8)),
        pdu(fg.noise(136)),
    ]


@pytest.mark.parametrize("code", [SHORT, sdpolar.PacketCode()], ids=["fixed", "packet"])
@pytest.mark.parametrize("name", ["pdu_encoder", "pdu_decoder"])
def test_a_malformed_pdu_is_counted_and_the_next_goes_through(name, code, capfd):
    bits, block = random_bits(32), getattr(sdpolar, name)(code)
    good, expected = pdu(np.packbits(bits)), code.encode(bits)
    if name == "pdu_decoder":
        good, expected = pdu(soft_of(code, bits)), np.packbits(bits)
    bad = malformed(good)
    out = exchange(block, [message for wrong in bad for message in (wrong, good)])
    assert [data for _, data in out["out"]] == [expected.tolist()] * len(bad)
    assert block.fault_count() == len(bad)
    assert capfd.readouterr().out.count("is skipped") == len(block.faults())


def test_a_packet_past_the_limit_is_refused():
    encoder = sdpolar.pdu_encoder(sdpolar.PacketCode())
    assert exchange(encoder, [pdu(np.zeros(65536, np.uint8))])["out"] == []
    assert encoder.faults() == {"too_long": 1}


def test_a_finite_stream_of_pdus_runs_to_its_end():
    graph, decoder, sidecar = gr.top_block(), sdpolar.pdu_decoder(SHORT), sdpolar.latency_sidecar()
    to_pdus = pdu_blocks.tagged_stream_to_pdu(gr.types.float_t, fg.KEY)
    graph.connect(fg.source_of(soft_of(SHORT, random_bits(200, 32)), fg.length_tags([128] * 200)), to_pdus)
    graph.msg_connect(to_pdus, "pdus", decoder, "in")
    graph.msg_connect(decoder, "status", sidecar, "status")
    graph.start()
    fg.finish(graph)
    assert (decoder.frame_count(), decoder.failure_count(), sidecar.summary()["frames"]) == (200, 0, 200)


def test_waiting_pdus_are_handled_before_the_senders_end():
    graph, encoder = gr.top_block(), sdpolar.pdu_encoder(SHORT)
    graph.msg_connect(encoder, "out", blocks.message_debug(), "store")
    for _ in range(3):
        encoder.post(pmt.intern("in"), pdu(random_bits(4)))
    fg.tell_done(encoder)
    graph.start()
    fg.finish(graph)
    assert encoder.frame_count() == 3 and encoder.faults() == {}


@pytest.mark.parametrize("either_sign", [False, True])
@pytest.mark.parametrize("options", [{"list_size": 8}, {"list_size": 32, "adaptive": True}])
def test_waiting_pdus_of_mixed_sizes_come_out_in_order_as_if_decoded_alone(options, either_sign):
    code, rng = sdpolar.PacketCode(0.5), np.random.default_rng(3)
    sizes = rng.choice([1, 16, 17, 64, 124, 250, 499, 500, 1500], 400)
    signs = rng.choice([-1, 1] if either_sign else [1], sizes.size).tolist()
    soft = [signs[i] * soft_of(code, random_bits(8 * size, seed=i), 0.85, i) for i, size in enumerate(sizes)]
    graph, block = gr.top_block(), sdpolar.pdu_decoder(code, either_sign=either_sign, **options)
    store, status = blocks.message_debug(), blocks.message_debug()
    for port, sink in (("out", store), ("fail", store), ("status", status)):
        graph.msg_connect(block, port, sink, "store")
    for number, values in enumerate(soft):
        block.post(pmt.intern("in"), pdu(values, number=number))
    graph.start()
    fg.wait_until(lambda: store.num_messages() == status.num_messages() == len(soft))
    graph.stop()
    graph.wait()
    assert 0 < block.failure_count() < 200
    for number, (values, out, report) in enumerate(
        zip(soft, fg.messages(store), fg.messages(status), strict=True)
    ):
        decoder = code.decoder_for(values.size, **options)
        alone = decode_either_sign(decoder, values) if either_sign else decoder.decode(values)
        assert pmt.to_python(pmt.car(out)) == {"number": number, "crc_ok": alone.crc_ok}
        assert pmt.u8vector_elements(pmt.cdr(out)) == np.packbits(alone.bits).tolist()
        (record,) = np.uint8(pmt.u8vector_elements(pmt.cdr(report))).view(sdpolar.FRAME_STATUS)
        assert (record["frame"], record["rank"], record["passes"]) == (number, alone.rank, alone.passes)
        assert record["inverted"] == (alone.crc_ok and signs[number] < 0)
        assert record["metric"] == pytest.approx(alone.metric)


@pytest.mark.parametrize(
    ("kind", "scale"),
    [("f64", 1.0), ("f64", 1e300), ("f64", 1e-300), ("s8", 30), ("s16", 9000), ("s32", 1e8)],
)
def test_a_vector_of_any_real_signed_type_is_soft_values(kind, scale):
    bits = random_bits(32)
    values = scale * soft_of(SHORT, bits, 0.5).astype(float)
    items = (values if kind == "f64" else values.astype(int)).tolist()
    message = pmt.cons(pmt.PMT_NIL, getattr(pmt, f"init_{kind}vector")(len(items), items))
    assert exchange(sdpolar.pdu_decoder(SHORT), [message])["out"][0][1] == np.packbits(bits).tolist()


@pytest.mark.parametrize("code", [SHORT, sdpolar.PacketCode()], ids=["fixed", "packet"])
def test_up_to_seven_surplus_values_are_ignored(code):
    bits, decoder = random_bits(32), sdpolar.pdu_decoder(code)
    out = exchange(decoder, [pdu(np.append(soft_of(code, bits), fg.noise(extra))) for extra in range(10)])
    assert [data for _, data in out["out"]] == [np.packbits(bits).tolist()] * 8
    assert decoder.faults() == {"wrong_size": 2}
