# SPDX-License-Identifier: GPL-3.0-or-later
"""What queues behind a consumer that is slow, or takes nothing."""

import time

import flowgraphs as fg
import numpy as np
import pmt
import pytest
from flowgraphs import KEY, PAPER, SHORT, length_tags, random_bits, soft_of
from gnuradio import blocks, fec, gr, sdpolar
from gnuradio import pdu as pdu_blocks

BITS = random_bits(4, 480)


class Stalled(gr.sync_block):
    """Takes no more than `allowed` items."""

    def __init__(self):
        super().__init__("stalled", [np.uint8], [])
        self.allowed = 0

    def work(self, inputs, _):
        time.sleep(0.002)
        return min(len(inputs[0]), self.allowed - self.nitems_read(0))


def settled(count):
    """The count, once it has stopped rising."""

    def still():
        before = count()
        time.sleep(0.15)
        return 0 < before == count()

    fg.wait_until(still)
    return count()


def queued_items(block, items, length, allowed=0):
    """The input that a stalled consumer lets into the flowgraph."""
    graph, sink, copy = gr.top_block(), Stalled(), blocks.copy(items.itemsize)
    sink.allowed = allowed
    graph.connect(fg.source_of(items, length_tags([length] * len(items)), True), copy, block, sink)
    graph.start()
    try:
        return settled(lambda: copy.nitems_written(0))
    finally:
        graph.stop()
        graph.wait()


@pytest.mark.parametrize("allowed", [0, 200_000])
@pytest.mark.parametrize(("code", "key"), [(PAPER, KEY), (PAPER, ""), (sdpolar.PacketCode(0.5), KEY)])
def test_the_encoder_queues_no_more_than_gr_fecs(code, key, allowed):
    theirs = queued_items(fec.encoder(sdpolar.fec_encoder(PAPER), 1, 1), BITS, 480, allowed)
    assert 65_000 < queued_items(sdpolar.encoder_bb(code, key), BITS, 480, allowed) <= theirs


def test_buffer_frames_and_maxoutbuf_shorten_the_encoders_queue_and_minoutbuf_lengthens_it():
    few, small, large = sdpolar.encoder_bb(PAPER, buffer_frames=2), *map(sdpolar.encoder_bb, [PAPER] * 2)
    small.set_max_output_buffer(4096)
    large.set_min_output_buffer(1 << 18)
    for block, frames in ((few, 2), (small, 4), (small, 4), (large, 256)):
        before = block.frame_count()
        queued_items(block, BITS, 480)
        assert block.frame_count() - before == frames


def test_maxoutbuf_shortens_the_decoders_queue_at_every_start():
    decoder = sdpolar.decoder_fb(PAPER)
    decoder.set_max_output_buffer(4096)
    for _ in range(2):
        assert queued_items(decoder, soft_of(PAPER, BITS), 1024) <= (16 + 10) * 1024


@pytest.mark.parametrize("name", ["encoder_bb", "decoder_fb"])
def test_max_noutput_items_bounds_each_call(name):
    class Watched(getattr(sdpolar, name)):
        def general_work(self, inputs, outputs):
            frames, written = self.frame_count(), self.nitems_written(0)
            result = super().general_work(inputs, outputs)
            calls.append((self.frame_count() - frames, self.nitems_written(0) - written))
            return result

    calls, bits = [], random_bits(400, 32)
    items, out_length = (bits, 128) if name == "encoder_bb" else (soft_of(SHORT, bits), 32)
    out = fg.run(Watched(SHORT), items, length_tags([items.shape[1]] * 400), out_cut=256)
    assert out.items.size == 400 * out_length
    assert np.max(calls, axis=0).tolist() == [256 // out_length, 256]


def test_a_reader_that_needs_more_than_the_usual_queue_gets_it():
    graph, bits, sink = gr.top_block(), random_bits(2048, 32), blocks.vector_sink_b(1 << 17)
    encoder = sdpolar.encoder_bb(SHORT, "")
    graph.connect(fg.source_of(bits), encoder, blocks.stream_to_vector(1, 1 << 17), sink)
    graph.start()
    fg.finish(graph)
    assert sink.data() == SHORT.encode(bits).ravel().tolist()


def test_a_tagged_block_behind_the_encoder_gets_a_packet_larger_than_the_usual_queue():
    graph, bits, store = gr.top_block(), random_bits(3, 200 * 480), blocks.message_debug()
    to_pdus = pdu_blocks.tagged_stream_to_pdu(gr.types.byte_t, KEY)
    graph.connect(fg.source_of(bits, length_tags([200 * 480] * 3)), sdpolar.encoder_bb(PAPER), to_pdus)
    graph.msg_connect(to_pdus, "pdus", store, "store")
    graph.start()
    fg.wait_until(lambda: store.num_messages() == 3)
    graph.stop()
    graph.wait()
    assert (
        pmt.u8vector_elements(pmt.cdr(store.get_message(2)))
        == PAPER.encode(bits[2].reshape(-1, 480)).ravel().tolist()
    )


@pytest.mark.parametrize("how", ["stop", "lock"])
@pytest.mark.parametrize("name", ["encoder_bb", "decoder_fb"])
def test_the_frames_that_a_block_holds_when_it_is_stopped_are_counted(name, how):
    items, out_length = (BITS, 1024) if name == "encoder_bb" else (soft_of(PAPER, BITS), 480)
    graph, block, sink = gr.top_block(), getattr(sdpolar, name)(PAPER), Stalled()
    block.set_max_output_buffer(4096)
    # One packet of 20 frames, of which the buffer takes only the first few.
    graph.connect(fg.source_of(np.tile(items, (5, 1)), length_tags([5 * items.size])), block, sink)
    graph.start()
    written = settled(lambda: block.nitems_written(0))
    getattr(graph, how)()
    fg.wait_until(block.dropped_count)
    assert block.dropped_count() == 20 - written // out_length > 0
    if how == "lock":
        graph.unlock()
        graph.stop()
    graph.wait()


@pytest.mark.parametrize("key", [KEY, ""])
def test_an_unfinished_frame_is_counted_too(key):
    graph, decoder = gr.top_block(), sdpolar.decoder_fb(SHORT, len_tag_key=key)
    source = gr.basic_block("idle", [], [np.float32])

    def general_work(_, outputs):
        if source.nitems_written(0):
            return 0
        source.add_item_tag(0, 0, pmt.intern(KEY), pmt.from_long(128))
        outputs[0][:100] = 1
        return 100

    source.general_work = general_work
    graph.connect(source, decoder, blocks.null_sink(1))
    graph.start()
    fg.wait_until(lambda: decoder.nitems_read(0) == 100)
    graph.stop()
    graph.wait()
    assert decoder.dropped_count() == 1 and decoder.faults() == {}
