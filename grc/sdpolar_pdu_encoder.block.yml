# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_pdu_encoder
label: SD Polar PDU Encoder
category: '[SD Polar]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: packed
    label: Payload
    dtype: enum
    default: 'None'
    options: ['None', 'True', 'False']
    option_labels: [Bytes If Possible, Packed Bytes, Bits]
    hide: part

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out
    optional: true

asserts:
- ${ hasattr(code, 'coded_length') or hasattr(code, 'for_payload') }
- ${ str(packed) != 'True' or getattr(code, 'k', 0) % 8 == 0 }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    make: |-
        sdpolar.pdu_encoder(${code}, packed=${packed})
    callbacks:
    - |-
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id}.code == ({code})")}, globals() | vars(self))  # self.${id}: ${' '.join(code.split())}

documentation: |-
    Encodes each PDU to a PDU of coded bits, one to a byte, and keeps its metadata. A malformed PDU is logged and counted.

    Code: the ID of an SD Polar Packet Code, which carries any length exactly. With a fixed code, zeros fill the last codeword.
    Payload: bytes with the most significant bit first, or one bit to a byte. By default bytes, unless the code's k is no multiple of 8.

file_format: 1
