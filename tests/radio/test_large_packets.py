# SPDX-License-Identifier: GPL-3.0-or-later
"""The remedies under "Large packets stop the flowgraph" in docs/troubleshooting.md, through grcc."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

#: Posts packets of the given sizes to a block's port, and prints the sizes of those that arrive.
DRIVER = """
import sys, time, pmt, link
top, (block, port, *sizes) = link.link(), sys.argv[1:]
if hasattr(link, "snippets_main_after_init"):
    link.snippets_main_after_init(top)
top.start()
for size in sizes:
    packet = pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(int(size), 7))
    getattr(top, block).to_basic_block()._post(pmt.intern(port), packet)
deadline = time.monotonic() + 30
while top.store.num_messages() < len(sizes) and time.monotonic() < deadline:
    time.sleep(0.01)
packets = map(top.store.get_message, range(top.store.num_messages()))
print("arrived", *(pmt.length(pmt.cdr(packet)) for packet in packets), flush=True)
"""
ROOM = {"minoutbuf": "2 * code.coded_length_for(65535)"}
SNIPPET = "self.mapper.set_min_output_buffer(0, 2 * self.code.coded_length_for(65535))"
MAPPER = {"in_type": "byte", "out_type": "float", "symbol_table": "[-1, 1]", "dimension": "1"}
KINDS = {
    "code": ("sdpolar_packet_code", {}),
    "idle": ("blocks_message_strobe", {"period": "10**9"}),
    "encoder": ("sdpolar_pdu_encoder", {}),
    "to_stream": ("pdu_pdu_to_tagged_stream", {"type": "byte"}),
    "encoder_bb": ("sdpolar_encoder_bb", {"packed": "True"}),
    "repack": (
        "blocks_repack_bits_bb",
        {"k": "1", "l": "2", "len_tag_key": "packet_len", "endianness": "gr.GR_MSB_FIRST"},
    ),
    "unpack": ("blocks_unpack_k_bits_bb", {"k": "2"}),
    "lengthen": (
        "blocks_tagged_stream_multiply_length",
        {"type": "byte", "lengthtagname": "packet_len", "c": "2"},
    ),
    "mapper": ("digital_chunks_to_symbols_xx", MAPPER),
    "times_one": ("blocks_multiply_const_vxx", {"type": "float", "const": "1"}),
    "decoder_fb": ("sdpolar_decoder_fb", {"packed": "True"}),
    "to_pdu": ("pdu_tagged_stream_to_pdu", {"type": "float"}),
    "decoder": ("sdpolar_pdu_decoder", {}),
    "store": ("blocks_message_debug", {}),
    "snippet": ("snippet", {"section": "main_after_init"}),
}
PDUS = (
    "idle strobe encoder in, encoder out to_stream pdus, to_stream 0 mapper 0, to_pdu pdus decoder in, "
    "decoder out store store, "
)
DIRECT = PDUS + "mapper 0 to_pdu 0"
BUFFERED = PDUS + "mapper 0 times_one 0, times_one 0 to_pdu 0"
STREAMS = (
    "idle strobe to_stream pdus, to_stream 0 encoder_bb 0, encoder_bb 0 mapper 0, mapper 0 decoder_fb 0, "
    "decoder_fb 0 to_pdu 0, to_pdu pdus store store"
)
REPACKED = STREAMS.replace(
    "0 mapper 0", "0 repack 0, repack 0 unpack 0, unpack 0 lengthen 0, lengthen 0 mapper 0"
)
BYTES = {"to_pdu": {"type": "byte"}}


def outcome(folder, wires, sizes, **changes):
    """The first line of output that tells how the packets fared."""
    connections = [wire.split() for wire in wires.split(", ")]
    names = {"code", *changes, *(name for wire in connections for name in wire[::2])}
    blocks = [
        {"name": name, "id": kind, "parameters": given | changes.get(name, {}), "states": {}}
        for name, (kind, given) in KINDS.items()
        if name in names
    ]
    options = {"parameters": {"id": "link", "generate_options": "no_gui"}, "states": {}}
    graph = {"options": options, "blocks": blocks, "connections": connections, "metadata": {"file_format": 1}}
    (folder / "link.grc").write_text(yaml.safe_dump(graph))
    environment = os.environ | {"HOME": str(folder.parent)}  # where the tests share GRC's cache
    subprocess.run(["grcc", "-o", ".", "link.grc"], cwd=folder, env=environment, check=True, timeout=120)
    command = [sys.executable, "-c", DRIVER, *connections[0][2:], *map(str, sizes)]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as run:
        line = next((line for line in run.stdout if "arrived" in line or "error" in line.lower()), "")
        run.kill()
    return line.strip()


@pytest.mark.parametrize(
    ("wires", "changes", "size"),
    [
        (STREAMS, BYTES, 32768),
        (BUFFERED, {"to_stream": ROOM, "times_one": ROOM}, 65535),
        (DIRECT, {"to_stream": ROOM, "snippet": {"code": SNIPPET}}, 65535),
        (REPACKED, BYTES | {"repack": ROOM, "encoder_bb": ROOM}, 32768),
    ],
    ids=["the stream blocks", "a block between", "a snippet", "Repack Bits"],
)
def test_with_a_remedy_large_packets_arrive(tmp_path, wires, changes, size):
    assert outcome(tmp_path, wires, [size, 10, size], **changes) == f"arrived {size} 10 {size}"


@pytest.mark.parametrize(
    ("wires", "changes", "size", "words"),
    [
        (BUFFERED, {"times_one": ROOM}, 2100, "Buffer too small for min_noutput_items"),
        (DIRECT, {"to_stream": ROOM, "mapper": ROOM}, 1100, "requesting more input data"),
        (REPACKED, BYTES, 4200, "Buffer too small for min_noutput_items"),
    ],
    ids=["PDU to Tagged Stream", "Tagged Stream to PDU", "Repack Bits"],
)
def test_without_one_the_log_has_the_words_that_the_manual_quotes(tmp_path, wires, changes, size, words):
    assert words in outcome(tmp_path, wires, [size], **changes)
    assert f'"{words}"' in (Path(__file__).parents[2] / "docs" / "troubleshooting.md").read_text()
