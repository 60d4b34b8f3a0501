# SPDX-License-Identifier: GPL-3.0-or-later
"""More PDUs than the decoder can take at once. No test here judges a time."""

import flowgraphs as fg
import numpy as np
import pmt
import pytest
from flowgraphs import PAPER, pdu, random_bits, soft_of
from gnuradio import blocks, gr, sdpolar

DATA = pmt.cdr(pdu(soft_of(PAPER, random_bits(480), 0.6)))
NUMBER = pmt.intern("number")


class Flooded:
    def __init__(self, count, **options):
        self.graph, self.store = gr.top_block(), blocks.message_debug()
        self.decoder, self.count = sdpolar.pdu_decoder(PAPER, **options), count
        self.graph.msg_connect(self.decoder, "out", self.store, "store")
        for number in range(count):
            metadata = pmt.dict_add(pmt.PMT_NIL, NUMBER, pmt.from_long(number))
            self.decoder.post(pmt.intern("in"), pmt.cons(metadata, DATA))

    def run_to_the_end(self):
        fg.wait_until(lambda: self.store.num_messages() + self.decoder.dropped_count() == self.count)
        fg.wait_until(lambda: self.decoder.backlog() == 0)
        self.graph.stop()
        self.graph.wait()
        return [pmt.to_long(pmt.dict_ref(pmt.car(m), NUMBER, pmt.PMT_NIL)) for m in fg.messages(self.store)]


@pytest.mark.parametrize("how", ["stop", "lock"])
def test_a_stop_does_not_wait_for_the_backlog_and_the_next_start_decodes_it(how, capfd):
    link = Flooded(30_000, list_size=32, precision="float32")
    decoder = link.decoder
    assert decoder.backlog() == link.count
    link.graph.start()
    fg.wait_until(decoder.frame_count)
    if how == "stop":
        link.graph.stop()
        link.graph.wait()
        assert decoder.backlog() == link.count - decoder.frame_count() > 0
    else:
        link.graph.lock()
        link.graph.unlock()  # this waits for the block's thread
        assert decoder.backlog() > 0
    decoder.set_list_size(2)
    if how == "stop":
        link.graph.start()
    assert link.run_to_the_end() == list(range(link.count))
    assert decoder.dropped_count() == 0 and capfd.readouterr().out.count("falling behind") == 1


def test_a_flowgraph_that_ends_by_itself_decodes_the_backlog_first():
    link = Flooded(20_000)
    fg.tell_done(link.decoder)
    link.graph.start()
    fg.finish(link.graph)
    assert (link.decoder.frame_count(), link.decoder.backlog()) == (link.count, 0)


def test_max_backlog_drops_the_oldest_and_counts_them(capfd):
    link = Flooded(500, max_backlog=30.0)
    link.graph.start()
    assert link.run_to_the_end() == list(range(470, 500))
    assert link.decoder.dropped_count() == 470 and link.decoder.faults() == {}
    assert capfd.readouterr().out.count("falling behind") == 1


def test_a_short_burst_is_no_cause_for_a_warning(capfd):
    link = Flooded(500)
    link.graph.start()
    assert link.run_to_the_end() == np.arange(500).tolist() and "behind" not in capfd.readouterr().out


def test_a_bad_bound_is_refused():
    with pytest.raises(ValueError, match="max_backlog=-1"):
        sdpolar.pdu_decoder(PAPER, max_backlog=-1)
