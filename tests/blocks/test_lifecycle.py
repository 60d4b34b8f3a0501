# SPDX-License-Identifier: GPL-3.0-or-later
import gc
import itertools
import time

import flowgraphs as fg
import numpy as np
import pytest
from flowgraphs import KEY, SHORT, length_tags, random_bits, run, soft_of
from gnuradio import blocks, digital, gr, sdpolar
from gnuradio.sdpolar.code import SegmentedCode

BITS = random_bits(50, 32)


class Endless:
    """A link that runs until it is stopped."""

    def __init__(self, key=KEY):
        self.graph, self.sink = gr.top_block(), blocks.vector_sink_b()
        self.decoder, self.sidecar = (
            sdpolar.decoder_fb(SHORT, len_tag_key=key),
            sdpolar.latency_sidecar(bit_rate=1e6),
        )
        copy = blocks.copy(4)
        copy.set_max_noutput_items(1000)
        self.graph.connect(
            fg.source_of(soft_of(SHORT, BITS), length_tags([128] * 50), True), copy, self.decoder, self.sink
        )
        self.graph.connect((self.decoder, 1), self.sidecar)

    def runs_on(self):
        def good():
            summary = self.sidecar.summary()
            return summary["frames"] - summary["failures"]

        target = good() + 3000
        fg.wait_until(lambda: good() > target)

    def stop(self):
        self.graph.stop()
        fg.finish(self.graph)

    def check(self):
        assert "internal" not in self.decoder.faults() and self.sidecar.faults() == {}
        assert self.sidecar.summary()["max_wait_us"] == 0


@pytest.mark.parametrize("key", [KEY, ""])
def test_stop_and_start_again(key, capfd):
    link = Endless(key)
    for _ in range(4):
        link.sink.reset()
        link.graph.start()
        link.runs_on()
        link.stop()
        assert link.sink.data()[: BITS.size] == BITS.ravel().tolist()
    link.check()
    assert link.decoder.failure_count() == 0
    assert "sdpolar" not in capfd.readouterr().out


@pytest.mark.parametrize("key", [KEY, ""])
def test_lock_and_unlock(key):
    link = Endless(key)
    link.graph.start()
    for _ in range(4):
        link.runs_on()
        link.graph.lock()
        link.graph.disconnect(link.decoder, link.sink)
        link.sink = blocks.vector_sink_b()
        link.graph.connect(link.decoder, link.sink)
        link.graph.unlock()
    link.runs_on()
    link.stop()
    link.check()
    assert link.sink.data()[: BITS.size] == BITS.ravel().tolist()


@pytest.mark.parametrize("key", [KEY, ""])
def test_unlock_repeats_no_frame_and_a_sidecar_can_join_a_connected_port(key):
    graph, sink, sidecar = gr.top_block(), blocks.vector_sink_b(), sdpolar.latency_sidecar()
    source, decoder = gr.sync_block("count", [], [np.uint8]), sdpolar.decoder_fb(SHORT, 4, 8, None, key, True)
    numbers = itertools.count()

    def work(_, outputs):
        time.sleep(0.001)
        outputs[0][:4] = list(next(numbers).to_bytes(4, "big"))
        return 4

    source.work = work
    source.set_output_multiple(4)
    tagger, bpsk = blocks.stream_to_tagged_stream(1, 1, 4, KEY), digital.chunks_to_symbols_bf([-1, 1])
    graph.connect(source, tagger, sdpolar.encoder_bb(SHORT, key, True), bpsk, decoder, sink)
    graph.connect((decoder, 1), blocks.null_sink(sdpolar.FRAME_STATUS.itemsize))
    graph.start()
    fg.wait_until(lambda: len(sink.data()) > 200)
    graph.lock()
    graph.connect((decoder, 1), sidecar)
    graph.unlock()
    fg.wait_until(lambda: sidecar.summary()["frames"] > 50)
    graph.stop()
    fg.finish(graph)
    steps = np.diff(np.array(sink.data(), np.uint8).view(">u4").astype(int))
    assert steps.size > 50 and steps.min() == 1 and np.count_nonzero(steps > 1) <= 1


def test_the_list_size_changes_while_running(capfd):
    link = Endless()
    link.graph.start()
    link.runs_on()
    link.decoder.set_list_size(32)
    fg.wait_until(lambda: link.sidecar.summary()["max_cycles"] == sdpolar.Hardware(SHORT, 32).cycles)
    with pytest.raises(ValueError, match="list_size=5"):
        link.decoder.set_list_size(5)
    link.decoder.set_list_size(5, strict=False)
    link.runs_on()
    link.stop()
    assert link.decoder.list_size() == 32 and link.decoder.faults() == {"bad_setting": 1}
    assert "stays 32" in capfd.readouterr().out
    out = np.array(link.sink.data(), np.uint8)
    assert np.array_equal(out, np.resize(BITS, out.size))


def test_a_slow_consumer_loses_nothing_and_holds_the_source_back():
    count, got, lead = 30_000, [], []
    decoder, slow = sdpolar.decoder_fb(SHORT, buffer_frames=16), gr.sync_block("slow", [np.uint8], [])

    def work(inputs, _):
        time.sleep(0.001)
        got.append(inputs[0][:4000].copy())
        lead.append(decoder.frame_count() - slow.nitems_read(0) // 32)
        return got[-1].size

    slow.work, graph = work, gr.top_block()
    source = fg.source_of(soft_of(SHORT, BITS), length_tags([128] * 50), True)
    graph.connect(source, blocks.head(4, 128 * count), decoder, slow)
    graph.start()
    fg.finish(graph)
    assert np.array_equal(np.concatenate(got), np.resize(BITS, 32 * count))
    assert max(lead) < 2500


@pytest.mark.parametrize("key", [KEY, ""])
@pytest.mark.parametrize("name", ["encoder_bb", "decoder_fb"])
def test_input_may_be_overwritten_the_moment_it_is_consumed(name, key):
    class Overwritten(getattr(sdpolar, name)):
        def general_work(self, inputs, outputs):
            self.window = inputs[0]
            return super().general_work(inputs, outputs)

        def consume(self, port, count):
            self.window[:count] = 0
            self.gateway.consume(port, count)

    items, expected = (BITS, SHORT.encode(BITS)) if name == "encoder_bb" else (soft_of(SHORT, BITS), BITS)
    out = run(Overwritten(SHORT, len_tag_key=key), items, length_tags([items.shape[1]] * 50), cuts=[333])
    assert np.array_equal(out.items, expected.ravel())


def test_the_flowgraph_ends_when_the_consumer_does():
    graph, source = gr.top_block(), fg.source_of(BITS, length_tags([32] * 50), True)
    sink = blocks.vector_sink_b()
    graph.connect(source, sdpolar.encoder_bb(SHORT), blocks.head(1, 1000), sink)
    graph.start()
    fg.finish(graph)
    assert sink.data() == SHORT.encode(BITS).ravel()[:1000].tolist()


def test_an_unexpected_error_is_logged_and_the_next_frames_decode(capfd):
    calls = []

    class FailsOnce(SegmentedCode):
        def join_payload(self, bits):
            calls.append(1)
            if len(calls) == 1:
                raise MemoryError
            return super().join_payload(bits)

    for key in (KEY, ""):
        calls.clear()
        decoder, sink, graph = (
            sdpolar.decoder_fb(FailsOnce(SHORT, 1, 32, 128), len_tag_key=key),
            blocks.vector_sink_b(),
            gr.top_block(),
        )
        pieces = fg.Pieces(np.float32, [128], decoder)
        graph.connect(fg.source_of(soft_of(SHORT, BITS), length_tags([128] * 50)), pieces, decoder, sink)
        graph.start()
        fg.finish(graph)
        assert sink.data()[-49 * 32 :] == BITS[1:].ravel().tolist()
        assert decoder.faults() == {"internal": 1} and "MemoryError" in capfd.readouterr().out


def test_a_block_is_freed_once_its_flowgraph_is():
    def alive():
        gc.collect()
        sdpolar.encoder_bb(SHORT)
        gc.collect()
        return sum(type(thing) is sdpolar.decoder_fb for thing in gc.get_objects())

    before = alive()
    graph = gr.top_block()
    graph.connect(fg.source_of(fg.noise(128)), sdpolar.decoder_fb(SHORT), blocks.null_sink(1))
    assert alive() == before + 1
    graph.run()
    del graph
    run(sdpolar.decoder_fb(SHORT), fg.noise(128))
    assert alive() == before
