# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_encoder_bb
label: SD Polar Encoder
category: '[SD Polar]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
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
-   id: buffer_frames
    label: Buffer (Frames)
    dtype: real
    default: '512'
    hide: part

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ hasattr(code, 'coded_length') or hasattr(code, 'for_payload') }
- ${ not packed or getattr(code, 'k', 0) % 8 == 0 }
- ${ len_tag_key != '' or not hasattr(code, 'for_payload') }
- ${ buffer_frames >= 1 and buffer_frames % 1 == 0 }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    make: |-
        sdpolar.encoder_bb(${code}, len_tag_key=${len_tag_key}, packed=${packed}, buffer_frames=${buffer_frames})
    callbacks:
    - |-
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id}.code == ({code})")}, globals() | vars(self))  # self.${id}: ${' '.join(code.split())}

documentation: |-
    Adds a CRC and a polar code. The output is coded bits, one to an item.

    Code: the ID of an SD Polar Code, Tuned Code, Packet Code or 5G NR variable. With a fixed code, a packet becomes as many codewords as it needs, and zeros fill the last.
    Length Tag Key: leave it empty for an untagged stream of back-to-back frames. Length tags are rewritten, and other tags move to the start of their frame.
    Payload: one bit to an item, or bytes with the most significant bit first. Bytes need a k that is a multiple of 8.
    Buffer: the most frames that the output buffer holds. In front of a slow radio or throttle the encoder keeps it nearly empty. To shorten the queue before the encoder, set Maxoutbuf on the block there.

file_format: 1
