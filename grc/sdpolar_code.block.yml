# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_code
label: SD Polar Code
category: '[SD Polar]'
flags: [show_id, python]

parameters:
-   id: source
    label: Source
    dtype: enum
    default: design
    options: [design, file]
    option_labels: [Parameters, Code File]
    hide: part
-   id: path
    label: Code File
    dtype: file_open
    default: ''
    hide: ${ 'none' if source == 'file' else 'all' }
-   id: n
    label: Length (n)
    dtype: real
    default: '1024'
    hide: ${ 'none' if source == 'design' else 'all' }
-   id: k
    label: Payload Bits (k)
    dtype: real
    default: '480'
    hide: ${ 'none' if source == 'design' else 'all' }
-   id: crc
    label: CRC
    dtype: raw
    default: "'crc32c'"
    options: ["'crc32c'", "'crc32'", "'crc24a'", "'crc24b'", "'crc24c'", "'crc16'", "'crc16ibm'", "'crc11'", "'crc8'", "'crc6'", "'crc4'", 'None']
    option_labels: [CRC-32C, CRC-32, CRC-24A, CRC-24B, CRC-24C, CRC-16, CRC-16 IBM, CRC-11, CRC-8, CRC-6, CRC-4, No CRC]
    hide: ${ 'none' if source == 'design' else 'all' }
-   id: crc_initial
    label: CRC Start Value
    dtype: raw
    default: 'None'
    options: ['None', '0']
    option_labels: [All Ones, Zero (3GPP)]
    hide: ${ 'all' if source == 'file' else 'part' if crc_initial is None else 'none' }
-   id: crc_final_xor
    label: CRC Final XOR
    dtype: real
    default: '0'
    hide: ${ 'all' if source == 'file' else 'none' if crc_final_xor else 'part' }
-   id: construction
    label: Construction
    dtype: raw
    default: 'None'
    options: ['None', sdpolar.Bhattacharyya(0.3), sdpolar.GaussianApproximation(0.0), sdpolar.PolarizationWeight(), sdpolar.NrSequence()]
    option_labels: [Default, Bhattacharyya 0.3 (the paper), Gaussian Approximation 0 dB, Polarization Weight, 5G NR Sequence]
    hide: ${ 'part' if source == 'design' else 'all' }
-   id: frozen
    label: Frozen Positions
    dtype: raw
    default: 'None'
    hide: ${ 'part' if source == 'design' else 'all' }
-   id: frozen_values
    label: Frozen Values
    dtype: raw
    default: 'None'
    hide: ${ 'part' if source == 'design' else 'all' }
-   id: systematic
    label: Systematic
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'part' if source == 'design' else 'all' }
-   id: bit_reversed
    label: Bit-Reversed
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'part' if source == 'design' else 'all' }
value: ${ sdpolar.PolarCode.load(path) if source == 'file' else sdpolar.PolarCode(n, k, sdpolar.code.as_crc(crc, crc_initial, crc_final_xor or None), construction, frozen, systematic, bit_reversed, frozen_values) }

asserts:
- ${ source == 'file' or n in [2**power for power in range(3, 16)] }
- ${ source == 'file' or 1 <= k <= n }
- ${ source == 'file' or construction is None or frozen is None }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    var_make: |-
        % if source == 'file':
        self.${id} = ${id} = sdpolar.PolarCode.load(${path})
        % else:
        self.${id} = ${id} = sdpolar.PolarCode(${n}, ${k}, sdpolar.code.as_crc(${crc}, ${crc_initial}, (${crc_final_xor}) or None), ${construction}, ${frozen}, ${systematic}, ${bit_reversed}, ${frozen_values})
        % endif
    callbacks:
    - |-
        <% code = f'sdpolar.PolarCode.load({path})' if source == 'file' else f'sdpolar.PolarCode({n}, {k}, sdpolar.code.as_crc({crc}, {crc_initial}, ({crc_final_xor}) or None), {construction}, {frozen}, {systematic}, {bit_reversed}, {frozen_values})' %>\
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id} == ({code})")}, globals() | vars(self))  # self.${id}: ${' '.join(code.split())}

documentation: |-
    A CRC-polar code of a fixed size. Give its ID as the Code of the encoder and the decoder. Both ends of a link need the same parameters.

    Length: a power of two from 8 to 32768.
    Payload Bits: without the CRC. With it, they must fit the length.
    CRC: choose one, or type sdpolar.Crc(width, polynomial).
    CRC Start Value: the register's first value. Choose one, or type a number. The CRCs of 3GPP start from zero.
    CRC Final XOR: XORed onto the CRC, such as 0xFFFF for a sender that inverts a 16-bit CRC.
    Construction: what chooses the frozen positions. Choose one, or type one with your own design point.
    Frozen Positions: a list of them, in place of a construction; or None.
    Frozen Values: the bit at each frozen position, as in gr-fec's POLAR definitions; or None for zeros.
    Code File: from `sdpolar construct`, in place of all the above. It may hold a tuned code.

    A code cannot change while the flowgraph runs. If a variable or a slider changes one of these values, the log says so.

    Other blocks can use code.k, code.coded_length and code.rate. For an expression that a slider changes,
    copy them into a Variable first.

file_format: 1
