# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_tuned_code
label: SD Polar Tuned Code
category: '[SD Polar]'
flags: [show_id, python]

parameters:
-   id: length
    label: Coded Bits
    dtype: real
    default: '1024'
-   id: k
    label: Payload Bits (k)
    dtype: real
    default: '512'
-   id: detection_bits
    label: Detection Bits
    dtype: real
    default: '0'
value: ${ sdpolar.TunedCode(length, k, detection_bits) }

asserts:
- ${ 32 <= length <= 32768 }
- ${ 1 <= k <= length }
- ${ 0 <= detection_bits <= 22 }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    var_make: |-
        self.${id} = ${id} = sdpolar.TunedCode(${length}, ${k}, ${detection_bits})
    callbacks:
    - |-
        <% code = f'sdpolar.TunedCode({length}, {k}, {detection_bits})' %>\
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id} == ({code})")}, globals() | vars(self))  # self.${id}: ${' '.join(code.split())}

documentation: |-
    The strongest code for frames of one size, at any length. Give its ID as the Code of the encoder and the decoder. In the decoder, set List Size to 1024 and Adaptive to Yes.

    Coded Bits: of a frame on the air, any number from 32 to 32768.
    Payload Bits: of a frame.
    Detection Bits: 0 to 22. A wrong frame passes about once in 2 to this power, or less often. With 0 the code corrects the most errors, but even noise may pass, so use 16 or more if the decoder must drop bad frames or find the frame boundary.

    Both ends of a link need the same three values. They cannot change while the flowgraph runs. To read this code from a code file, use an SD Polar Code.

file_format: 1
