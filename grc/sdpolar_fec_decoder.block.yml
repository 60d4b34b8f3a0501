# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_fec_decoder
label: SD Polar Decoder Definition
category: '[SD Polar]'
flags: [show_id, python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: list_size
    label: List Size (L)
    dtype: real
    default: '4'
-   id: symbol_size
    label: Symbol Size (M)
    dtype: real
    default: '8'
    hide: part
-   id: q
    label: Candidates (q)
    dtype: real
    default: '0'
    hide: part
-   id: adaptive
    label: Adaptive
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: precision
    label: Precision
    dtype: enum
    default: auto
    options: [auto, float32, int16, int8]
    option_labels: [Auto, Float32, Int16, Int8]
    hide: part
-   id: ndim
    label: Parallelism
    dtype: enum
    default: '0'
    options: ['0', '1', '2']
-   id: dim1
    label: Dimension 1
    dtype: real
    default: '1'
    hide: ${ 'none' if int(ndim) >= 1 else 'all' }
-   id: dim2
    label: Dimension 2
    dtype: real
    default: '1'
    hide: ${ 'none' if int(ndim) >= 2 else 'all' }
value: ${ sdpolar.fec_decoder(code, list_size, symbol_size=symbol_size, q=q or None, adaptive=adaptive, precision=str(precision)) }

asserts:
- ${ dim1 >= 1 and dim2 >= 1 and dim1 % 1 == dim2 % 1 == 0 }
- ${ list_size in [2**power for power in range(13)] }
- ${ symbol_size in (1, 2, 4, 8) }
- ${ q >= 0 and q % 1 == 0 }
- ${ not adaptive or getattr(code, 'crc_width', 1) > 0 or hasattr(code, 'detection_bits') }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    var_make: |-
        self.${id} = ${id} = ${'[' * int(ndim)}sdpolar.fec_decoder(${code}, list_size=${list_size}, symbol_size=${symbol_size}, \
        q=(${q}) or None, adaptive=${adaptive}, precision='${precision}')\
        % if int(ndim) == 2:
         for _ in range(int(${dim2}))]\
        % endif
        % if int(ndim) >= 1:
         for _ in range(int(${dim1}))]\
        % endif
    callbacks:
    - |-
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id}{'[0]' * int(ndim)}.code == ({code})")}, globals() | vars(self))  # self.${id}: ${' '.join(code.split())}

documentation: |-
    A decoder object for gr-fec's FEC Decoder, Extended, Tagged and Async blocks and its BER Curve Generator, in place of a CC, LDPC or POLAR definition. Positive soft values mean 1, at any scale.

    gr-fec cannot drop or mark a frame that fails its CRC. The SD Polar Decoder can, and is faster.

    Code: the ID of the same code as the sender's.
    List Size: the paths kept, a power of two from 1 to 4096. Longer lists lose fewer frames and take more time; beyond 32, turn Adaptive on.
    Symbol Size: the bits decided at once, 1, 2, 4 or 8.
    Candidates: what each path keeps in the first pruning stage. 0 means the list size, which loses nothing.
    Adaptive: tries shorter lists first, and stops at one that passes the CRC.
    Parallelism: 0 makes one decoder; 1 a list of them, for threads or for the BER Curve Generator; 2 a list of lists. Give each gr-fec block a definition of its own.

file_format: 1
