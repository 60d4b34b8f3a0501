# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_nr_pbch
label: NR PBCH Code
category: '[SD Polar]/5G NR'
flags: [show_id, python]

value: ${ sdpolar.nr.Pbch() }

templates:
    imports: from gnuradio import sdpolar
    var_make: self.${id} = ${id} = sdpolar.nr.Pbch()

documentation: |-
    The 5G NR broadcast channel of 3GPP TS 38.212: 32 bits to 864. Put this block's ID in the Code field of an encoder or a decoder.

    The soft values must be descrambled (TS 38.211), and positive for 1. sdpolar.nr.Mib.from_bits reads the 32 bits.

file_format: 1
