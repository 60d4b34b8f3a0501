# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_packet_code
label: SD Polar Packet Code
category: '[SD Polar]'
flags: [show_id, python]

parameters:
-   id: rate
    label: Rate
    dtype: real
    default: 1/2
-   id: interleave
    label: Interleave
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: version
    label: Version
    dtype: raw
    default: '1'
    options: ['1', '2']
    option_labels: ['1', 2 (for long lists)]
value: ${ sdpolar.PacketCode(rate, interleave, version) }

asserts:
- ${ 1 / 8 <= rate <= 9 / 10 }
- ${ version in (1, 2) }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    var_make: |-
        self.${id} = ${id} = sdpolar.PacketCode(${rate}, ${interleave}, ${version})
    callbacks:
    - |-
        <% code = f'sdpolar.PacketCode({rate}, {interleave}, {version})' %>\
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id} == ({code})")}, globals() | vars(self))  # self.${id}: ${' '.join(code.split())}

documentation: |-
    A code for packets of 1 to 65,535 bytes, whose length may change every time. Give its ID as the Code of the encoder and the decoder, on a tagged stream or on PDUs. The receiver finds each packet's exact length from its coded length.

    Rate: from 1/8 to 9/10.
    Interleave: spreads bursts and fades over the packet.
    Version: 2 sends as many bits as 1, and works with a weaker signal. In the decoder it needs List Size 1024 and Adaptive. Choose it for a new link.

    Both ends of a link need the same three values. They cannot change while the flowgraph runs.

file_format: 1
