# SPDX-License-Identifier: GPL-3.0-or-later
import flowgraphs as fg
import numpy as np
import pmt
import pytest
from flowgraphs import KEY, PAPER, SHORT, length_tags, random_bits, run, soft_of
from gnuradio import blocks, gr, sdpolar
from gnuradio.sdpolar.code import SegmentedCode

CODES = {
    "paper": PAPER,
    "odd": sdpolar.PolarCode(64, 13, crc="crc11", systematic=True),
    "smallest": sdpolar.PolarCode(8, 3, crc=None),
    "larger than a buffer": sdpolar.PolarCode(32768, 16000),
    "segmented": SegmentedCode(SHORT, 3, 90, 389),
}


@pytest.mark.parametrize("key", [KEY, "frame", ""])
@pytest.mark.parametrize("code", CODES.values(), ids=CODES)
def test_every_frame_goes_through_both_blocks(code, key):
    counts = np.array([1, 3, 2, 1])
    bits = random_bits(counts.sum(), code.k)
    payload_tags, coded_tags = (
        length_tags(counts * n, key) if key else [] for n in (code.k, code.coded_length)
    )
    encoder, decoder = sdpolar.encoder_bb(code, key), sdpolar.decoder_fb(code, len_tag_key=key)
    coded = run(encoder, bits, payload_tags)
    assert np.array_equal(coded.items, code.encode(bits).ravel())
    assert coded.tags == coded_tags
    decoded = run(decoder, soft_of(code, bits), coded_tags)
    assert np.array_equal(decoded.items, bits.ravel())
    assert decoded.tags == payload_tags
    assert decoded.status["frame"].tolist() == list(range(7))
    assert decoded.status["offset"].tolist() == [i * code.coded_length for i in range(7)]
    assert (encoder.frame_count(), decoder.frame_count(), decoder.failure_count()) == (7, 7, 0)
    assert encoder.faults() == decoder.faults() == {}


@pytest.mark.parametrize(
    "options", [{}, {"list_size": 8, "symbol_size": 4, "q": 2}, {"adaptive": True, "threads": 2}]
)
def test_the_block_makes_the_decoders_decisions(options):
    soft = soft_of(PAPER, random_bits(300, 480), 0.87)
    expected = sdpolar.Decoder(PAPER, **options).decode(soft)
    decoder = sdpolar.decoder_fb(PAPER, on_failure="tag", **options)
    out = run(decoder, soft, length_tags([1024] * 300))
    assert np.array_equal(out.items, expected.bits.ravel())
    for field in ("crc_ok", "rank", "metric", "passes"):
        assert np.array_equal(out.status[field], getattr(expected, field))
    assert 0 < decoder.failure_count() == np.count_nonzero(~expected.crc_ok)
    assert decoder.frame_error_rate() == decoder.failure_count() / 300


def test_packed_bytes_are_msb_first():
    data = np.arange(120, 132, dtype=np.uint8)
    bits = np.unpackbits(data).reshape(3, 32)
    coded = run(sdpolar.encoder_bb(SHORT, packed=True), data, length_tags([4, 8]))
    assert np.array_equal(coded.items, SHORT.encode(bits).ravel())
    decoded = run(sdpolar.decoder_fb(SHORT, packed=True), soft_of(SHORT, bits), coded.tags)
    assert decoded.packets() == [data[:4].tolist(), data[4:].tolist()]


@pytest.mark.parametrize("packed", [False, True])
def test_a_packet_code_changes_length_on_every_packet(packed):
    code = sdpolar.PacketCode(rate=0.5)
    payloads = [random_bits(8 * size, seed=i) for i, size in enumerate([1, 1500, 40, 40, 40, 65535, 7])]
    items = [np.packbits(bits) if packed else bits for bits in payloads]
    tags = length_tags([len(part) for part in items])
    numbers = [(at, "number", i) for i, (at, _, _) in enumerate(tags)]
    coded = run(sdpolar.encoder_bb(code, packed=packed), np.concatenate(items), tags + numbers)
    assert coded.packets() == [code.encode(bits).tolist() for bits in payloads]
    soft = 2 * coded.items.astype(np.float32) - 1
    at, length = coded.tagged(KEY)[3]
    soft[at : at + length] = fg.noise(length)
    decoded = run(sdpolar.decoder_fb(code, packed=packed), soft, coded.tags)
    assert decoded.packets() == [part.tolist() for i, part in enumerate(items) if i != 3]
    starts = [at for at, _ in decoded.tagged(KEY)]
    assert decoded.tagged("number") == list(zip(starts, [0, 1, 2, 4, 5, 6], strict=True))
    assert decoded.status["k"].tolist() == [len(bits) for bits in payloads]


def test_a_short_packet_is_padded_with_one_warning(capfd):
    bits = random_bits(10 + 32 + 40)
    out = run(sdpolar.encoder_bb(SHORT), bits, length_tags([10, 32, 40]), cuts=[10, 72])
    padded = np.concatenate([bits[:10], np.zeros(22), bits[10:], np.zeros(24)])
    assert np.array_equal(out.items, SHORT.encode(padded.reshape(4, 32)).ravel())
    assert out.tags == length_tags([128, 128, 256])
    assert capfd.readouterr().out.count("PacketCode") == 1


def test_the_end_of_an_untagged_stream_is_padded_not_lost():
    bits = random_bits(40)
    out = run(sdpolar.encoder_bb(SHORT, ""), bits)
    assert np.array_equal(out.items, SHORT.encode(np.pad(bits, (0, 24)).reshape(2, 32)).ravel())


def test_bytes_given_as_bits_are_reported(capfd):
    data, encoder = np.arange(32, dtype=np.uint8), sdpolar.encoder_bb(SHORT)
    assert np.array_equal(run(encoder, data, length_tags([32])).items, SHORT.encode(data & 1))
    assert encoder.faults() == {"not_bits": 1}
    assert "packed=True" in capfd.readouterr().out


def three_packets_with_frame_2_lost():
    bits = random_bits(5, 32)
    soft = soft_of(SHORT, bits)
    soft[2] = fg.noise(128)
    marks = [(128 * i + 17 * i, "mark", i) for i in range(5)]
    return bits, soft, length_tags([128, 384, 128]) + marks


def test_drop_takes_the_whole_packet_and_its_tags():
    bits, soft, tags = three_packets_with_frame_2_lost()
    out = run(sdpolar.decoder_fb(SHORT), soft, tags)
    assert out.packets() == bits[[0, 4]].tolist()
    assert out.tagged("mark") == [(0, 0), (32, 4)]
    assert out.status["crc_ok"].tolist() == [True, True, False, True, True]


def test_tag_keeps_the_packet_and_marks_the_frame():
    bits, soft, tags = three_packets_with_frame_2_lost()
    out = run(sdpolar.decoder_fb(SHORT, on_failure="tag"), soft, tags)
    assert np.array_equal(out.items.reshape(5, 32)[[0, 1, 3, 4]], bits[[0, 1, 3, 4]])
    assert out.tagged("mark") == [(32 * i, i) for i in range(5)]
    assert out.tagged("crc_ok") == [(0, True), (32, False), (128, True)]
    assert out.tagged("failed_frame") == [(64, 2)]


def test_untagged_frames_are_dropped_one_by_one():
    bits, soft, tags = three_packets_with_frame_2_lost()
    out = run(sdpolar.decoder_fb(SHORT, len_tag_key=""), soft, tags[3:])
    assert np.array_equal(out.items, bits[[0, 1, 3, 4]].ravel())
    assert out.tags == [(0, "mark", 0), (32, "mark", 1), (64, "mark", 3), (96, "mark", 4)]


def test_burst_tags_stay_at_the_ends_of_the_burst():
    time = pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(0.25))
    tags = length_tags([32, 50]) + [(32, "tx_sob", True), (32, "tx_time", time), (81, "tx_eob", True)]
    out = run(sdpolar.encoder_bb(SHORT), random_bits(82), tags)
    assert [out.tagged(key) for key in ("tx_sob", "tx_time", "tx_eob")] == [
        [(128, True)],
        [(128, (7, 0.25))],
        [(383, True)],
    ]


@pytest.mark.parametrize("cuts", [None, [32], [50]])
def test_an_untagged_burst_ends_with_its_frame_wherever_the_input_is_cut(cuts):
    tags = [(at, "tx_eob", True) for at in (31, 95, 137)]
    out = run(sdpolar.encoder_bb(SHORT, ""), random_bits(138), tags, cuts=cuts)
    assert out.tagged("tx_eob") == [(127, True), (383, True), (639, True)]


def test_bytes_sent_to_a_packet_code_as_bits_point_to_packed(capfd):
    encoder = sdpolar.encoder_bb(sdpolar.PacketCode())
    run(encoder, np.frombuffer(b"hello world", np.uint8), length_tags([11]))
    assert encoder.faults() == {"wrong_size": 1} and "packed=True" in capfd.readouterr().out


@pytest.mark.parametrize("key", [KEY, ""])
@pytest.mark.parametrize("code", [PAPER, CODES["larger than a buffer"]], ids=["paper", "long"])
def test_a_lone_frame_comes_out_while_the_stream_stays_open(code, key):
    bits = random_bits(code.k)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    source = gr.basic_block("idle", [], [np.float32])
    waiting = [soft_of(code, bits)]

    def general_work(_, outputs):
        count = min(waiting[0].size, len(outputs[0]))
        if count and source.nitems_written(0) == 0:
            source.add_item_tag(0, 0, pmt.intern(KEY), pmt.from_long(code.n))
        outputs[0][:count], waiting[0] = waiting[0][:count], waiting[0][count:]
        return count

    source.general_work = general_work
    graph.connect(source, sdpolar.decoder_fb(code, len_tag_key=key), sink)
    graph.start()
    try:
        fg.wait_until(lambda: len(sink.data()) == code.k)
    finally:
        graph.stop()
        graph.wait()
    assert sink.data() == bits.tolist()


@pytest.mark.parametrize("buffer_frames", [1, 300, 2048])
def test_packets_that_straddle_batches(buffer_frames):
    counts = np.random.default_rng(0).integers(1, 40, 400)
    bits, tags = random_bits(counts.sum(), 32), length_tags(counts * 128)
    marks = [(at, "mark", i) for i, (at, _, _) in enumerate(tags)]
    decoder = sdpolar.decoder_fb(SHORT, buffer_frames=buffer_frames)
    out = run(decoder, soft_of(SHORT, bits), tags + marks[::7])
    assert np.array_equal(out.items, bits.ravel()) and decoder.faults() == {}
    assert out.tagged(KEY) == [(at // 4, length // 4) for at, _, length in tags]
    assert out.tagged("mark") == [(at // 4, i) for at, _, i in marks[::7]]


def test_a_packet_larger_than_every_buffer():
    bits = random_bits(600, 480)
    coded = run(sdpolar.encoder_bb(PAPER), bits, length_tags([bits.size]))
    out = run(sdpolar.decoder_fb(PAPER, buffer_frames=1), 2 * coded.items.astype(np.float32) - 1, coded.tags)
    assert out.packets() == [bits.ravel().tolist()]


@pytest.mark.parametrize("either_sign", [False, True])
def test_odd_soft_values(either_sign):
    bits = random_bits(2, 480)
    good = soft_of(PAPER, bits)
    good[0, ::7] = np.nan
    good[1] *= np.inf
    dead = np.repeat(np.float32([0, np.nan, 1, -1, np.inf, -np.inf, 1e-40]), 1024).reshape(-1, 1024)
    decoder = sdpolar.decoder_fb(PAPER, either_sign=either_sign)
    assert run(decoder, np.vstack([dead, good]), length_tags([1024] * 9)).packets() == bits.tolist()
    assert decoder.failure_count() == 7


def test_the_hint_comes_once_and_only_when_nearly_every_frame_fails(capfd):
    soft, tags = soft_of(SHORT, random_bits(200, 32)), length_tags([128] * 200)
    run(sdpolar.decoder_fb(SHORT), -soft, tags, cuts=[1280])
    assert capfd.readouterr().out.count("positive must mean 1") == 1
    soft[::2] *= -1
    run(sdpolar.decoder_fb(SHORT), soft, tags, cuts=[1280])
    assert capfd.readouterr().out == ""


@pytest.mark.filterwarnings("ignore:the soft values")
def test_hard_bits_are_named(capfd):
    run(sdpolar.decoder_fb(SHORT), SHORT.encode(random_bits(32)).astype(np.float32), length_tags([128]))
    assert "looks like hard bits" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("block", "arguments", "cause"),
    [
        ("encoder_bb", {"code": 1024}, "code must be"),
        ("encoder_bb", {"code": CODES["odd"], "packed": True}, "k=13"),
        ("encoder_bb", {"packed": "yes"}, "packed"),
        ("encoder_bb", {"len_tag_key": None}, "len_tag_key"),
        ("encoder_bb", {"code": sdpolar.PacketCode(), "len_tag_key": ""}, "needs length tags"),
        ("decoder_fb", {"list_size": 3}, "list_size=3"),
        ("decoder_fb", {"code": sdpolar.PacketCode(), "symbol_size": 16}, "symbol_size=16"),
        ("decoder_fb", {"on_failure": "keep"}, "on_failure"),
        ("decoder_fb", {"precision": "int4"}, "precision"),
        ("decoder_fb", {"lists": 4}, "lists"),
        ("decoder_fb", {"buffer_frames": 0}, "buffer_frames"),
        ("decoder_fb", {"find_boundary": True}, "untagged"),
        ("decoder_fb", {"code": CODES["smallest"], "len_tag_key": "", "find_boundary": True}, "CRC"),
        ("decoder_fb", {"code": CODES["smallest"], "either_sign": True}, "CRC"),
        ("pdu_encoder", {"code": CODES["odd"], "packed": True}, "k=13"),
        ("pdu_decoder", {"q": 0}, "q=0"),
    ],
)
def test_a_bad_parameter_fails_in_the_constructor(block, arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        getattr(sdpolar, block)(**{"code": SHORT, **arguments})


@pytest.mark.parametrize(
    ("sender", "receiver", "cure"),
    [
        (fg.PAPER, sdpolar.PolarCode(1024, 480), "use construction=sdpolar.Bhattacharyya(z0=0.3)"),
        (sdpolar.PolarCode(1024, 480), fg.PAPER, "use construction=None"),
    ],
)
def test_when_every_frame_fails_the_log_names_the_other_default_code(sender, receiver, cure, capfd):
    soft = fg.soft_of(sender, fg.random_bits(30, 480))
    assert fg.run(sdpolar.decoder_fb(receiver), soft, fg.length_tags([1024] * 30)).items.size == 0
    log = "".join(capfd.readouterr())
    assert "If the sender has the default (1024, 480) code of" in log and cure in log
