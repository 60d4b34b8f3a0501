# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_nr_pdcch
label: NR PDCCH Code
category: '[SD Polar]/5G NR'
flags: [show_id, python]

parameters:
-   id: a
    label: Payload Bits (A)
    dtype: real
    default: '39'
-   id: e
    label: Coded Bits (E)
    dtype: real
    default: '432'
-   id: rnti
    label: RNTI
    dtype: real
    default: '0xFFFF'

value: ${ sdpolar.nr.Pdcch(a, e, rnti=rnti) }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    var_make: self.${id} = ${id} = sdpolar.nr.Pdcch(${a}, ${e}, rnti=${rnti})
    callbacks:
    - |-
        <% code = f'sdpolar.nr.Pdcch({a}, {e}, rnti={rnti})' %>\
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id} == ({code})")}, globals() | vars(self))  # self.${id}: ${' '.join(code.split())}

documentation: |-
    5G NR downlink control information, by 3GPP TS 38.212. Put this block's ID in the Code field of an encoder or a decoder.

    Payload Bits: the DCI's size, 1 to 140.
    Coded Bits: 108 times the aggregation level.
    RNTI: the 16-bit identifier that masks the CRC. 0xFFFF is that of system information.

    The soft values must be descrambled (TS 38.211), and positive for 1.

file_format: 1
