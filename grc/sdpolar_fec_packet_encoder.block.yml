# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_fec_packet_encoder
label: SD Polar Packet Encoder Definition
category: '[SD Polar]'
flags: [show_id, python]

parameters:
-   id: rate
    label: Rate
    dtype: real
    default: 1/2
value: ${ sdpolar.fec_encoder(rate=rate) }

asserts:
- ${ 1 / 8 <= rate <= 9 / 10 }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    var_make: |-
        self.${id} = ${id} = sdpolar.fec_encoder(rate=${rate})
    callbacks:
    - |-
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id}.fraction == sdpolar.PacketCode({rate}).fraction")}, globals() | vars(self))  # self.${id}: ${' '.join(rate.split())}

documentation: |-
    An encoder object for gr-fec's Tagged and Async blocks, and for GNU Radio's Packet Tx, in place of a CC definition. It carries packets of any number of whole bytes, up to the block's MTU. One that is not whole bytes is dropped and logged.

    Rate: the payload bits for each bit sent, from 1/8 to 9/10. The receiver needs an SD Polar Packet Decoder Definition with the same rate.

    Give each gr-fec block a definition of its own.

file_format: 1
