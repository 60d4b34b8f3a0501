# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_pdu_decoder
label: SD Polar PDU Decoder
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
-   id: packed
    label: Payload
    dtype: enum
    default: 'None'
    options: ['None', 'True', 'False']
    option_labels: [Bytes If Possible, Packed Bytes, Bits]
    hide: part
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
-   id: max_backlog
    label: Max Backlog (PDUs)
    dtype: real
    default: '0'
    hide: part

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out
    optional: true
-   domain: message
    id: fail
    optional: true
-   domain: message
    id: status
    optional: true

asserts:
- ${ hasattr(code, 'coded_length') or hasattr(code, 'for_payload') }
- ${ str(packed) != 'True' or getattr(code, 'k', 0) % 8 == 0 }
- ${ list_size in [2**power for power in range(13)] }
- ${ symbol_size in (1, 2, 4, 8) }
- ${ q >= 0 and q % 1 == 0 }
- ${ max_delay >= 0 }
- ${ threads in range(1, 257) }
- ${ max_backlog >= 0 and max_backlog % 1 == 0 }
- ${ not adaptive or getattr(code, 'crc_width', 1) > 0 or hasattr(code, 'detection_bits') }
- ${ not either_sign or getattr(code, 'crc_width', 1) > 0 }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    make: |-
        sdpolar.pdu_decoder(${code}, list_size=${list_size}, symbol_size=${symbol_size}, q=(${q}) or None,
        either_sign=${either_sign}, adaptive=${adaptive}, precision='${precision}', threads=${threads},
        packed=${packed}, max_backlog=${max_backlog}, max_delay=(${max_delay}) or None)
    callbacks:
    - set_list_size(${list_size}, strict=False)
    - |-
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id}.code == ({code})")}, globals() | vars(self))  # self.${id}: ${' '.join(code.split())}

documentation: |-
    Decodes PDUs of soft values, of any real and signed type and at any scale: positive means 1. A packet goes to out if all its frames pass the CRC, else to fail. It keeps its metadata, and gains crc_ok. A malformed PDU is logged and counted.

    Code: the ID of the same code as the sender's.
    List Size: the paths kept, a power of two from 1 to 4096. Longer lists lose fewer frames and take more time; beyond 32, turn Adaptive on. It can change while the flowgraph runs.
    Symbol Size: the bits decided at once, 1, 2, 4 or 8.
    Candidates: what each path keeps in the first pruning stage. 0 means the list size, which loses nothing.
    Accept Either Sign: resolves a BPSK receiver's 180 degree ambiguity, for the price of one CRC bit.
    Adaptive: tries shorter lists first, and stops at one that passes the CRC.
    Max Delay: for a live link, such as 0.1. Lists over 32 then get only the time that is left over, and no packet is later than this. 0 never looks at the clock. A Function Probe can read cut_short_count.
    Max Backlog: beyond this many waiting PDUs the oldest are dropped. 0 drops nothing.

    A Tagged Stream to PDU before this block stops at a packet of over 16,383 soft values, about 1000 bytes at rate 1/2. Raise Minoutbuf on the block before that. Chunks to Symbols ignores Minoutbuf, so put a Multiply Const of 1 after it, and raise it there. See "Large packets stop the flowgraph" in docs/troubleshooting.md.
    Connect status to the message input of an SD Polar Latency Sidecar.
    A Function Probe can read frame_count, failure_count, frame_error_rate, fault_count, backlog and dropped_count.

file_format: 1
