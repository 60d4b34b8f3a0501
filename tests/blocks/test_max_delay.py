# SPDX-License-Identifier: GPL-3.0-or-later
"""Deadlines and stops. Nothing is timed here: the delay is none at all, or more than any climb takes."""

import time

import flowgraphs as fg
import numpy as np
import pmt
import pytest
from flowgraphs import exchange, length_tags, random_bits, run, soft_of
from gnuradio import blocks, gr, sdpolar

PACKETS, MODEM = sdpolar.PacketCode(version=2), sdpolar.BurstModem()
LONG, AGES = {"list_size": 256, "adaptive": True}, 1000


def marginal(code, sizes, deviation):
    rng = np.random.default_rng(1)
    clean = [code.encode(rng.bytes(size)) * 2.0 - 1 for size in sizes]
    return [np.float32(it + deviation * rng.standard_normal(len(it))) for it in clean]


SOFT = marginal(PACKETS, [20, 33, 64, 100] * 25, 0.92)


def through_stream(soft, code=PACKETS, **options):
    block = sdpolar.decoder_fb(code, packed=True, on_failure="tag", **options)
    tags = length_tags(list(map(len, soft)))
    tags += [(at + 3, "number", i) for i, (at, _, _) in enumerate(tags)]
    return block, run(block, np.concatenate(soft), sorted(tags), cuts=[3000, 700])


def same(one, other):
    return one.items.tolist() == other.items.tolist() and one.tags == other.tags


@pytest.mark.parametrize(
    ("code", "soft", "either_sign"),
    [
        (PACKETS, SOFT, False),
        (PACKETS, [it * (-1) ** i for i, it in enumerate(SOFT[:50])], True),
        (sdpolar.PacketCode(), marginal(sdpolar.PacketCode(), [600] * 40, 0.86), False),
    ],
    ids=["plain", "either sign", "three segments"],
)
def test_with_time_to_spare_a_stream_is_as_without_a_deadline(code, soft, either_sign):
    _, expected = through_stream(soft, code, either_sign=either_sign, **LONG)
    block, output = through_stream(soft, code, either_sign=either_sign, max_delay=AGES, **LONG)
    late = expected.status["crc_ok"] & (expected.status["passes"] > 3)
    assert late.sum() >= 2 and not expected.status["crc_ok"].all()
    assert same(output, expected) and block.cut_short_count() == 0
    assert output.status["passes"].tolist() == expected.status["passes"].tolist()


def test_with_no_time_every_packet_gets_the_short_lists_and_the_rest_are_counted():
    short, expected = through_stream(SOFT, list_size=16, adaptive=True)
    block, output = through_stream(SOFT, list_size=256, max_delay=0)
    assert same(output, expected) and output.status["passes"].max() == 3
    assert block.cut_short_count() == block.failure_count() == short.failure_count() > 10


@pytest.mark.parametrize("max_delay", [0, AGES])
def test_pdus_keep_their_order_and_their_metadata(max_delay):
    sent = [fg.pdu(it, number=i) for i, it in enumerate(SOFT)]
    sent[7:7] = [fg.pdu(SOFT[0][:40]), pmt.PMT_T]  # no packet has this length; no PDU
    expected = exchange(sdpolar.pdu_decoder(PACKETS, 256 if max_delay else 16, adaptive=True), sent)
    block = sdpolar.pdu_decoder(PACKETS, max_delay=max_delay, threads=2, **LONG)
    assert exchange(block, sent) == expected and block.backlog() == 0
    assert block.cut_short_count() == (0 if max_delay else len(expected["fail"]))


@pytest.mark.parametrize("max_delay", [0, AGES])
def test_an_untagged_stream_climbs_too(max_delay):
    soft = soft_of(fg.SHORT, random_bits(300, 32), 1.0)
    options = {"len_tag_key": "", "on_failure": "tag", "find_boundary": False, "adaptive": True}
    expected = run(sdpolar.decoder_fb(fg.SHORT, 256 if max_delay else 16, **options), soft)
    block = sdpolar.decoder_fb(fg.SHORT, 256, max_delay=max_delay, **options)
    assert same(run(block, soft, cuts=[1000]), expected) and not block.faults()
    assert (expected.status["passes"] > 3).any() if max_delay else block.cut_short_count() > 0


def test_with_a_deadline_the_search_comes_in_pieces_and_still_goes_back():
    code, bits = sdpolar.PolarCode(2048, 1000), random_bits(40, 1000)
    soft = soft_of(code, bits, 0.5).ravel()[1000:]
    block = sdpolar.decoder_fb(code, 64, len_tag_key="", max_delay=0)
    assert run(block, soft).items.tolist() == bits[1:].ravel().tolist()
    unhurried = sdpolar.decoder_fb(code, 8, len_tag_key="")
    run(unhurried, soft)
    assert block.failure_count() > unhurried.failure_count() + 5


def bursts(count=40, size=40, deviation=0.83):
    rng = np.random.default_rng(2)
    clean = np.concatenate([np.pad(MODEM.modulate(rng.bytes(size)), 100) for _ in range(count)])
    return np.complex64(clean + rng.normal(0, deviation, (len(clean), 2)) @ [1, 1j])


def heard_by_block(samples, modem=MODEM, **options):
    graph, block, store = gr.top_block(), sdpolar.modem_rx(modem, **options), blocks.message_debug()
    symbols = blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(samples), block, symbols)
    for port in ("out", "fail"):
        graph.msg_connect(block, port, store, "store")
    graph.start()
    fg.finish(graph)
    found = fg.messages(store)
    while not store.empty_p(pmt.intern("store")):
        found.append(store.delete_head_nowait(pmt.intern("store")))
    assert not block.faults()
    return block, ([pmt.serialize_str(it) for it in found], symbols.data())


@pytest.mark.parametrize(
    "options", [{"threads": 3}, {"max_delay": AGES}, {"max_delay": AGES, "threads": 2}], ids=str
)
def test_the_modem_s_packets_do_not_depend_on_threads_or_on_a_distant_deadline(options):
    samples = bursts()
    plain, expected = heard_by_block(samples)
    block, heard = heard_by_block(samples, **options)
    assert heard == expected and 0 < plain.failure_count() < 30 and block.cut_short_count() == 0
    stream = MODEM.receiver(**options)
    packets = [it for piece in np.array_split(samples, 17) for it in stream.push(piece)] + stream.finish()
    assert [it for it in packets if it.crc_ok] == MODEM.receive(samples)


def test_with_no_time_the_modem_has_its_short_lists():
    samples = bursts()
    short, _ = heard_by_block(samples, sdpolar.BurstModem(list_size=16))
    block, _ = heard_by_block(samples, max_delay=0)
    assert block.failure_count() == short.failure_count() > heard_by_block(samples)[0].failure_count()
    assert 0 < block.cut_short_count() <= block.failure_count()


@pytest.mark.parametrize("name", ["decoder_fb", "modem_rx"])
def test_a_packet_comes_out_though_no_more_input_does(name):
    if name == "modem_rx":
        items, block = bursts(12), sdpolar.modem_rx(MODEM, max_delay=AGES, threads=2)
        count = heard_by_block(items)[0].frame_count()
    else:
        items, count = fg.noise(5 * 128), 5
        block = sdpolar.decoder_fb(fg.SHORT, 1024, len_tag_key="", find_boundary=False, max_delay=AGES)
    graph, source, rest = gr.top_block(), gr.sync_block("once", [], [items.dtype]), [items]

    def work(_, outputs):
        given, rest[0] = np.split(rest[0], [len(outputs[0])])
        outputs[0][: len(given)] = given
        return len(given)

    source.work = work
    graph.connect(source, block, *[blocks.null_sink(1)] * (name == "decoder_fb"))
    graph.start()
    try:
        fg.wait_until(lambda: block.frame_count() == count)
    finally:
        graph.stop()
        graph.wait()


#: Noise of this length takes a list of 4096 minutes.
HUGE = fg.noise(sdpolar.PacketCode("1/8").max_coded_length)
SLOW = sdpolar.PacketCode("1/8", version=2)


@pytest.mark.parametrize("max_delay", [None, AGES])
def test_a_stop_abandons_a_long_list_and_loses_no_pdu(max_delay):
    block = sdpolar.pdu_decoder(SLOW, 4096, adaptive=True, max_delay=max_delay)
    graph, good, failed = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    graph.msg_connect(block, "out", good, "store")
    graph.msg_connect(block, "fail", failed, "store")
    for message in (pmt.PMT_T, fg.pdu(HUGE), fg.pdu(np.float32(SLOW.encode(b"next")) * 2 - 1)):
        block.post(pmt.intern("in"), message)
    graph.start()
    fg.wait_until(block.fault_count)
    time.sleep(0.5)
    graph.stop()
    fg.finish(graph, 10)
    assert block.backlog() + block.frame_count() == 2
    block.set_list_size(1)
    graph.start()
    fg.wait_until(lambda: good.num_messages() == failed.num_messages() == 1)
    graph.stop()
    graph.wait()
    assert block.faults() == {"malformed": 1} and block.frame_count() == 2


@pytest.mark.parametrize("max_delay", [None, AGES])
@pytest.mark.parametrize("key", [fg.KEY, ""])
def test_a_stop_abandons_a_long_list_in_a_stream(key, max_delay):
    code = SLOW.for_payload(65535)
    block = sdpolar.decoder_fb(
        code, 4096, len_tag_key=key, find_boundary=None if key else False, adaptive=True, max_delay=max_delay
    )
    graph = gr.top_block()
    graph.connect(fg.source_of(HUGE, length_tags([len(HUGE)])), block, blocks.null_sink(1))
    graph.start()
    time.sleep(1.5)
    graph.stop()
    fg.finish(graph, 10)
    assert block.frame_count() == 0 and block.dropped_count() == 1 and not block.faults()


@pytest.mark.parametrize(("deviation", "max_delay", "times"), [(3, None, 1), (3, 0, 0), (0.3, None, 0)])
def test_a_block_that_wastes_its_time_says_once_what_to_set(deviation, max_delay, times, capfd):
    soft = soft_of(fg.PAPER, random_bits(220, 480), deviation)
    block = sdpolar.decoder_fb(fg.PAPER, 1024, adaptive=True, max_delay=max_delay)
    run(block, soft, length_tags([1024] * 220))
    assert capfd.readouterr().out.count("set max_delay") == times


@pytest.mark.parametrize("max_delay", [-1, float("nan"), float("inf"), "0.1", True])
def test_a_bad_delay_is_refused(max_delay):
    for make in (sdpolar.decoder_fb, sdpolar.pdu_decoder):
        with pytest.raises((ValueError, TypeError), match="max_delay"):
            make(PACKETS, max_delay=max_delay)
    with pytest.raises((ValueError, TypeError), match="max_delay"):
        sdpolar.modem_rx(MODEM, max_delay=max_delay)
    with pytest.raises(ValueError, match="threads=0"):
        MODEM.receiver(threads=0)
