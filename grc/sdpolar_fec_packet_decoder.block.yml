# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_fec_packet_decoder
label: SD Polar Packet Decoder Definition
category: '[SD Polar]'
flags: [show_id, python]

parameters:
-   id: rate
    label: Rate
    dtype: real
    default: 1/2
-   id: list_size
    label: List Size (L)
    dtype: real
    default: '8'
-   id: adaptive
    label: Adaptive
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
value: ${ sdpolar.fec_decoder(rate=rate, list_size=list_size, adaptive=adaptive) }

asserts:
- ${ 1 / 8 <= rate <= 9 / 10 }
- ${ list_size in [2**power for power in range(13)] }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    var_make: |-
        self.${id} = ${id} = sdpolar.fec_decoder(rate=${rate}, list_size=${list_size}, adaptive=${adaptive})
    callbacks:
    - |-
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id}.fraction == sdpolar.PacketCode({rate}).fraction")}, globals() | vars(self))  # self.${id}: ${' '.join(rate.split())}

documentation: |-
    A decoder object for gr-fec's Tagged and Async blocks, and for GNU Radio's Packet Rx, in place of a CC definition. It decodes the packets of an SD Polar Packet Encoder Definition, at any length. Positive soft values mean 1, at any scale.

    gr-fec cannot drop a damaged packet, so keep your own CRC.

    Rate: the same as the sender's. Unless it is 1/2, 1/3, ... or 1/8, make the block's MTU a byte more than the longest packet, and use an Async Decoder only with Packed on.
    List Size: the paths kept, a power of two from 1 to 4096. Longer lists lose fewer packets and take more time; beyond 32, turn Adaptive on.
    Adaptive: tries shorter lists first, and stops at one that is sure of the packet.

    Give each gr-fec block a definition of its own.

file_format: 1
