# SPDX-License-Identifier: GPL-3.0-or-later
"""modem_tx and modem_rx on the real scheduler."""

import flowgraphs as fg
import numpy as np
import pmt
import pytest
from gnuradio import blocks, channels, gr, sdpolar
from gnuradio.sdpolar.bench.air import noise

MODEM = sdpolar.BurstModem()
PAYLOADS = [np.random.default_rng(size).bytes(size) for size in (1, 32, 1500, 250, 7)]
BURSTS = [MODEM.modulate(payload) for payload in PAYLOADS]
STARTS = np.cumsum([0, *map(len, BURSTS)]).tolist()


def pdu(payload, **metadata):
    return fg.pdu(np.frombuffer(payload, np.uint8), **metadata)


def stored(store):
    """A store can stop with the last messages still in its queue."""
    found, port = fg.messages(store), pmt.intern("store")
    while not store.empty_p(port):
        found.append(store.delete_head_nowait(port))
    return [(pmt.to_python(pmt.car(it)), bytes(pmt.u8vector_elements(pmt.cdr(it)))) for it in found]


def with_stores(graph, receiver):
    stores = {port: blocks.message_debug() for port in ("out", "fail", "status")}
    for port, store in stores.items():
        graph.msg_connect(receiver, port, store, "store")
    return stores


def transmit(sender, messages, *chain):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(sender, *chain, sink)
    graph.start()
    for message in messages:
        sender.post(pmt.intern("in"), message)
    fg.tell_done(sender)
    fg.finish(graph)
    assert "internal" not in sender.faults()
    return np.array(sink.data(), np.complex64), [(t.offset, str(t.key), t.value) for t in sink.tags()]


def listen(samples, receiver=None, tags=(), cut=None, symbols=None, faults=()):
    receiver = receiver or sdpolar.modem_rx(MODEM)
    made = [gr.tag_utils.python_to_tag((at, pmt.intern(key), value, pmt.PMT_F)) for at, key, value in tags]
    graph, copy = gr.top_block(), blocks.copy(8)
    if cut:
        copy.set_max_noutput_items(cut)
    graph.connect(blocks.vector_source_c(samples, False, 1, made), copy, receiver, *[symbols] * bool(symbols))
    stores = with_stores(graph, receiver)
    graph.start()
    fg.finish(graph)
    assert receiver.faults() == dict(faults)
    return {port: stored(store) for port, store in stores.items()}


def time_of(seconds, fraction):
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))


@pytest.mark.parametrize("gap, cut", [(0, None), (50, 333)])
def test_the_transmitter_sends_the_modems_bursts_with_their_tags(gap, cut):
    sender = sdpolar.modem_tx(MODEM, gap=gap)
    if cut:
        sender.set_max_noutput_items(cut)
    samples, tags = transmit(sender, [pdu(payload, packet_len=3, colour="red") for payload in PAYLOADS])
    assert np.array_equal(samples, np.concatenate([np.pad(burst, (0, gap)) for burst in BURSTS]))
    expected = []
    for i, burst in enumerate(BURSTS):
        start, length = STARTS[i] + i * gap, len(burst) + gap
        expected += [(start, "tx_sob", True), (start, "packet_len", length), (start, "colour", "red")]
        expected += [(start + length - 1, "tx_eob", True)]
    assert sorted((at, key, pmt.to_python(value)) for at, key, value in tags) == sorted(expected)
    assert (sender.frame_count(), sender.backlog()) == (5, 0)


@pytest.mark.parametrize(
    "given",
    [time_of(12, 0.25), pmt.to_pmt((11, 1.25)), pmt.to_pmt(12.25), pmt.cons(*map(pmt.to_pmt, (12, 0.25)))],
)
def test_tx_time_reaches_the_sink_as_uhd_reads_it(given):
    message = pmt.cons(pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), given), pmt.cdr(pdu(b"late")))
    _, tags = transmit(sdpolar.modem_tx(MODEM, len_tag_key=""), [pdu(PAYLOADS[0]), message])
    ((at, value),) = ((at, value) for at, key, value in tags if key not in ("tx_sob", "tx_eob"))
    assert at == STARTS[1] and pmt.equal(value, time_of(12, 0.25))


def test_bad_pdus_are_counted_and_the_rest_are_sent():
    sender = sdpolar.modem_tx(MODEM)
    bad = [pmt.PMT_T, pdu(b""), pdu(bytes(65536)), fg.pdu(np.ones(4, np.float32)), pdu(b"a", tx_time="now")]
    samples, _ = transmit(sender, [*bad, pdu(b"a", tx_time=-1.0), pdu(PAYLOADS[1])])
    assert np.array_equal(samples, BURSTS[1])
    assert sender.faults() == {"malformed": 4, "not_positive": 1, "too_long": 1}


def test_a_burst_that_a_stop_cuts_short_is_sent_again():
    graph, sender, sink = gr.top_block(), sdpolar.modem_tx(MODEM), blocks.vector_sink_c()
    throttle = blocks.throttle(8, 1e4)
    throttle.set_max_noutput_items(100)
    graph.connect(sender, throttle, sink)
    graph.start()
    sender.post(pmt.intern("in"), pdu(PAYLOADS[2]))
    fg.wait_until(sink.data)
    graph.stop()
    graph.wait()
    assert sender.backlog() == 1
    graph.disconnect_all()
    assert np.array_equal(transmit(sender, [])[0], BURSTS[2])


def test_max_backlog_drops_the_oldest():
    graph, sender, sink = gr.top_block(), sdpolar.modem_tx(MODEM, max_backlog=2), blocks.vector_sink_c()
    graph.connect(sender, sink)
    for payload in PAYLOADS:
        sender.post(pmt.intern("in"), pdu(payload))
    graph.start()
    fg.wait_until(lambda: sender.frame_count() == 2)
    fg.tell_done(sender)
    fg.finish(graph)
    assert np.array_equal(sink.data(), np.concatenate(BURSTS[3:])) and sender.dropped_count() == 3


def test_the_receiver_counts_a_burst_that_a_stop_cuts_short():
    graph, receiver = gr.top_block(), sdpolar.modem_rx(MODEM)
    graph.connect(blocks.vector_source_c(BURSTS[2]), blocks.throttle(8, 2e4), receiver)
    graph.start(500)
    fg.wait_until(lambda: receiver.nitems_read(0) > 1000)
    graph.stop()
    graph.wait()
    assert (receiver.frame_count(), receiver.dropped_count()) == (0, 1)


@pytest.mark.parametrize("cut", [None, 37])
def test_the_receiver_publishes_what_receive_returns(cut):
    clean = np.concatenate([np.zeros(100), *BURSTS])
    heard = clean * np.exp(0.05j * np.arange(len(clean))) + 0.6 * noise(len(clean), np.random.default_rng(0))
    receiver = sdpolar.modem_rx(MODEM)
    found, expected = listen(heard.astype(np.complex64), receiver, cut=cut), MODEM.receive(heard)
    assert [data for _, data in found["out"]] == PAYLOADS and found["fail"] == []
    keys = ("crc_ok", "snr_db", "frequency", "start", "modulation", "rate")
    assert [it for it, _ in found["out"]] == [{key: getattr(it, key) for key in keys} for it in expected]
    assert (receiver.frame_count(), receiver.failure_count()) == (5, 0)
    assert (receiver.snr_db(), receiver.frequency()) == (expected[-1].snr_db, expected[-1].frequency)


@pytest.mark.parametrize("with_symbols", [False, True])
@pytest.mark.parametrize("kept, port", [(0.9, "out"), (0.3, "fail")])
def test_a_stream_that_ends_in_a_burst_still_reports_it(kept, port, with_symbols):
    receiver, symbols = sdpolar.modem_rx(MODEM), blocks.vector_sink_c() if with_symbols else None
    found = listen(BURSTS[2][: int(kept * len(BURSTS[2]))], receiver, symbols=symbols)
    ((metadata, data),) = found[port]
    assert metadata["crc_ok"] == (data == PAYLOADS[2]) == (port == "out") and len(data) == 1500
    assert receiver.frame_error_rate() == (port == "fail")


def test_the_symbol_output_has_each_bursts_data_at_the_constellations_scale():
    symbols, heard = blocks.vector_sink_c(), np.concatenate(BURSTS)
    listen(0.01 * heard * np.exp(1j + 0.03j * np.arange(len(heard))), symbols=symbols)
    bits = [sdpolar.PacketCode(0.5, version=2).encode(payload) for payload in PAYLOADS]
    points = (2.0 * np.concatenate(bits) - 1).view(complex) / 2**0.5
    assert np.abs(np.array(symbols.data()) - points).max() < 0.1
    assert [pmt.to_long(tag.value) for tag in symbols.tags()] == [len(it) // 2 for it in bits]


@pytest.mark.parametrize("rate_tag, sample_rate", [(1e4, None), (5.0, 1e4)])
def test_packets_get_their_time_from_the_last_rx_time(rate_tag, sample_rate):
    jump = STARTS[2] + 5000  # as after an overflow, in the middle of a burst
    tags = [(0, "rx_time", time_of(2**40, 0.99)), (0, "rx_rate", pmt.from_double(rate_tag))]
    tags += [(jump, "rx_time", time_of(7, 0.5)), (jump + 1, "rx_time", pmt.intern("junk"))]
    tags += [(jump + 2, "rx_rate", pmt.from_double(np.inf))]
    receiver, faults = (
        sdpolar.modem_rx(MODEM, sample_rate=sample_rate),
        {"malformed": 1 if sample_rate else 2},
    )
    found = listen(np.concatenate(BURSTS), receiver, tags, faults=faults)["out"]
    for (metadata, _), start in zip(found, STARTS[:-1], strict=True):
        seconds, since = (2**40, 0.99 + start / 1e4) if start < jump else (7, 0.5 + (start - jump) / 1e4)
        assert metadata["rx_time"] == (seconds + int(since), pytest.approx(since % 1, abs=1e-9))


def test_a_time_tag_in_a_bursts_ramp_counts():
    tags = [(0, "rx_time", time_of(1, 0)), (STARTS[1] + 2, "rx_time", time_of(9, 0))]
    found = listen(np.concatenate(BURSTS[:2]), sdpolar.modem_rx(MODEM, sample_rate=1e3), tags)["out"]
    assert found[1][0]["rx_time"] == (8, pytest.approx(0.998))


def test_without_a_rate_there_is_no_time():
    ((metadata, _),) = listen(BURSTS[0], tags=[(0, "rx_time", time_of(1, 0))])["out"]
    assert "rx_time" not in metadata


def lists_tried(modem, size, ebn0_db, fade=lambda share: 1):
    """For twenty bursts: whether each that reached the decoder passed, and its longest list."""
    rng, heard = np.random.default_rng(size), []
    for _ in range(20):
        burst = modem.modulate(rng.bytes(size))
        burst = np.pad(burst * fade(np.linspace(0, 1, len(burst))), 200)
        burst *= np.sqrt(8 * size * 10 ** (ebn0_db / 10) / np.sum(abs(burst) ** 2))
        heard.append(burst + noise(len(burst), rng))
    ports = listen(np.concatenate(heard), sdpolar.modem_rx(modem))
    assert len(ports["out"] + ports["fail"]) > 15
    records = np.frombuffer(b"".join(data for _, data in ports["status"]), sdpolar.FRAME_STATUS_V2)
    return records["crc_ok"], records["longest_list"]


@pytest.mark.parametrize(
    "modulation, rate, marginal", [("bpsk", "3/4", 1.9), ("qpsk", "1/2", 0.85), ("16qam", "1/2", 3.15)]
)
def test_long_lists_go_to_marginal_bursts_and_not_to_hopeless_ones(modulation, rate, marginal):
    modem = sdpolar.BurstModem(modulation, rate)
    passed, longest = lists_tried(modem, 500, marginal)
    assert 0 < passed.sum() < 20 and np.sum(~passed & (longest < 1024)) <= 2
    assert np.sum(lists_tried(modem, 500, marginal - 1.5)[1]) < 20 * 1024 / 10


@pytest.mark.parametrize(
    "fade, ebn0_db",
    [
        (lambda share: 1 + 0.5 * np.sin(20 * share), 1.8),
        (lambda share: np.minimum(0.8 + 2 * share, 1), 0.9),
        (lambda share: share < 0.8, 2.5),
    ],
    ids=["ripple", "weak head", "gap"],
)
def test_a_fade_does_not_pass_for_noise(fade, ebn0_db):
    passed, longest = lists_tried(MODEM, 500, ebn0_db, fade)
    assert len(passed) > 15 and (passed | (longest == 1024)).all() and longest.max() > 16


def test_bursts_far_too_weak_for_their_mode_are_not_decoded():
    assert len(lists_tried(sdpolar.BurstModem("qpsk", "9/10"), 500, -2)[0]) <= 2


def test_each_packet_arrives_with_no_samples_after_it_and_feeds_the_sidecar():
    graph, sender, receiver = gr.top_block(), sdpolar.modem_tx(MODEM), sdpolar.modem_rx(MODEM)
    sidecar = sdpolar.latency_sidecar()
    graph.connect(sender, receiver)
    graph.msg_connect(receiver, "status", sidecar, "status")
    stores = with_stores(graph, receiver)
    graph.start()
    for count, payload in enumerate(PAYLOADS, 1):
        sender.post(pmt.intern("in"), pdu(payload))
        fg.wait_until(
            lambda count=count: stores["out"].num_messages() == sidecar.summary()["frames"] == count
        )
        if count == 2:
            graph.lock()
            graph.unlock()
    graph.stop()
    graph.wait()
    assert [data for _, data in stored(stores["out"])] == PAYLOADS
    records = np.frombuffer(b"".join(data for _, data in stored(stores["status"])), sdpolar.FRAME_STATUS_V2)
    assert records["k"].tolist() == [8 * len(it) for it in PAYLOADS] and records["crc_ok"].all()
    assert records["frame"].tolist() == [0, 1, 2, 3, 4] and sidecar.summary()["mean_cycles"] > 100


@pytest.mark.parametrize(
    "channel, es_n0",
    [
        (lambda level: channels.channel_model(level, 0.04 / 4, 1.0001, [1], 1), 3),
        (lambda level: channels.channel_model(level, -0.04 / 4, 0.9999, [0.95, 0, 0.3j], 1), 4),
        # Rician fading, with a wandering carrier and clock.
        (
            lambda level: channels.dynamic_channel_model(
                1e6, 0.01, 100, 0.5, 5e3, 8, 2.0, True, 10, [0, 1.5], [1, 0.3], 8, level, 1
            ),
            10,
        ),
    ],
    ids=["offsets", "echo", "dynamic"],
)
def test_packets_cross_gnu_radios_channel_models(channel, es_n0):
    payloads = [bytes([i]) * 200 for i in range(40)]
    level = np.sqrt(4 * np.mean(np.abs(BURSTS[2]) ** 2) / 10 ** (es_n0 / 10))
    heard, _ = transmit(sdpolar.modem_tx(MODEM, gap=200), map(pdu, payloads), channel(float(level)))
    assert [data for _, data in listen(heard)["out"]] == payloads


def test_the_blocks_refuse_what_is_no_modem():
    for block in (sdpolar.modem_tx, sdpolar.modem_rx):
        with pytest.raises(TypeError, match="must be a BurstModem"):
            block(sdpolar.PacketCode())
    with pytest.raises(ValueError, match="another meaning"):
        sdpolar.modem_tx(MODEM, len_tag_key="tx_sob")
    with pytest.raises(ValueError, match="gap"):
        sdpolar.modem_tx(MODEM, gap=-1)
    with pytest.raises(ValueError, match="sample_rate"):
        sdpolar.modem_rx(MODEM, sample_rate=float("nan"))
