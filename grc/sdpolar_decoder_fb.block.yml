# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_decoder_fb
label: SD Polar Decoder
category: '[SD Polar]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: list_size
    label: List Size (L)
    dtype: real
    default: '4'
-   id: symbol_size
    label: Symbol Size (M)
    dtype: real
    default: '8'
    hide: part
-   id: q
    label: Candidates (q)
    dtype: real
    default: '0'
    hide: part
-   id: len_tag_key
    label: Length Tag Key
    dtype: string
    default: packet_len
-   id: packed
    label: Payload
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Bits, Packed Bytes]
-   id: on_failure
    label: On Failure
    dtype: enum
    default: drop
    options: [drop, tag]
    option_labels: [Drop, Keep and Tag]
-   id: find_boundary
    label: Find Frame Boundary
    dtype: enum
    default: 'None'
    options: ['None', 'True', 'False']
    option_labels: [If the CRC Allows, 'Yes', 'No']
    hide: ${ 'all' if len_tag_key else 'part' }
-   id: either_sign
    label: Accept Either Sign
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: adaptive
    label: Adaptive
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: max_delay
    label: Max Delay (s)
    dtype: real
    default: '0'
    hide: ${ 'none' if max_delay or list_size > 32 else 'part' }
-   id: precision
    label: Precision
    dtype: enum
    default: auto
    options: [auto, float32, int16, int8]
    option_labels: [Auto, Float32, Int16, Int8]
    hide: part
-   id: threads
    label: Threads
    dtype: real
    default: '1'
    hide: part
-   id: buffer_frames
    label: Buffer (Frames)
    dtype: real
    default: '2048'
    hide: part

inputs:
-   domain: stream
    dtype: float

outputs:
-   domain: stream
    label: out
    dtype: byte
-   domain: stream
    label: status
    dtype: byte
    vlen: 64
    optional: true

asserts:
- ${ hasattr(code, 'coded_length') or hasattr(code, 'for_payload') }
- ${ not packed or getattr(code, 'k', 0) % 8 == 0 }
- ${ len_tag_key != '' or not hasattr(code, 'for_payload') }
- ${ list_size in [2**power for power in range(13)] }
- ${ symbol_size in (1, 2, 4, 8) }
- ${ q >= 0 and q % 1 == 0 }
- ${ max_delay >= 0 }
- ${ threads in range(1, 257) }
- ${ not adaptive or getattr(code, 'crc_width', 1) > 0 or hasattr(code, 'detection_bits') }
- ${ not either_sign or getattr(code, 'crc_width', 1) > 0 }
- ${ len_tag_key != '' or str(find_boundary) != 'True' or 2 ** getattr(code, 'crc_width', 32) >= (8 if either_sign else 4) * (list_size + adaptive * ((list_size > 1) + 4 * (list_size > 4))) }
- ${ buffer_frames >= 1 and buffer_frames % 1 == 0 }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    make: |-
        sdpolar.decoder_fb(${code}, list_size=${list_size}, symbol_size=${symbol_size}, q=(${q}) or None,
        either_sign=${either_sign}, adaptive=${adaptive}, precision='${precision}', threads=${threads},
        len_tag_key=${len_tag_key}, packed=${packed}, on_failure='${on_failure}',
        find_boundary=None if ${len_tag_key} else ${find_boundary}, buffer_frames=${buffer_frames}, max_delay=(${max_delay}) or None)
    callbacks:
    - set_list_size(${list_size}, strict=False)
    - |-
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id}.code == ({code})")}, globals() | vars(self))  # self.${id}: ${' '.join(code.split())}

documentation: |-
    A CRC-aided symbol-decision list decoder. The input is soft values at any scale: positive means 1, and 0 is an erasure.

    Code: the ID of the same code as the sender's.
    List Size: the paths kept, a power of two from 1 to 4096. Longer lists lose fewer frames and take more time; beyond 32, turn Adaptive on. It can change while the flowgraph runs.
    Symbol Size: the bits decided at once, 1, 2, 4 or 8.
    Candidates: what each path keeps in the first pruning stage. 0 means the list size, which loses nothing.
    Accept Either Sign: resolves a BPSK receiver's 180 degree ambiguity, for the price of one CRC bit.
    Adaptive: tries shorter lists first, and stops at one that passes the CRC.
    Max Delay: for a live link, such as 0.1. Lists over 32 then get only the time that is left over, and no packet is later than this. 0 never looks at the clock. A Function Probe can read cut_short_count.
    Length Tag Key: leave it empty for an untagged stream of back-to-back frames. After a bad length tag the block logs the cause and picks up at the next good one.
    On Failure: drop a packet in which any frame failed, or keep it. Then every packet has a crc_ok tag, and every failed frame a failed_frame tag.
    Find Frame Boundary: on an untagged stream, searches for frames that pass the CRC, at the start and after a slip.
    Buffer: large buffers are faster, and no frame waits for one to fill. Lower it if data queues up here, in front of a slow block.

    The status output has a record for every frame. Connect it to an SD Polar Latency Sidecar.
    A Function Probe can read frame_count, failure_count, frame_error_rate and fault_count.

file_format: 1
