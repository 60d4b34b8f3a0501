# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_nr_uci
label: NR UCI Code
category: '[SD Polar]/5G NR'
flags: [show_id, python]

parameters:
-   id: a
    label: Payload Bits (A)
    dtype: real
    default: '64'
-   id: e
    label: Coded Bits (E)
    dtype: real
    default: '216'

value: ${ sdpolar.nr.Uci(a, e) }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    var_make: self.${id} = ${id} = sdpolar.nr.Uci(${a}, ${e})
    callbacks:
    - |-
        <% code = f'sdpolar.nr.Uci({a}, {e})' %>\
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id} == ({code})")}, globals() | vars(self))  # self.${id}: ${' '.join(code.split())}

documentation: |-
    5G NR uplink control information, by 3GPP TS 38.212. Put this block's ID in the Code field of an encoder or a decoder.

    Payload Bits: 12 to 1706. The CRC, the parity-check bits and the segments follow from the two sizes.
    Coded Bits: of all segments together.

    The soft values must be descrambled (TS 38.211), and positive for 1.

file_format: 1
