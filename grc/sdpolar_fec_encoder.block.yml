# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_fec_encoder
label: SD Polar Encoder Definition
category: '[SD Polar]'
flags: [show_id, python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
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
value: ${ sdpolar.fec_encoder(code) }

asserts:
- ${ dim1 >= 1 and dim2 >= 1 and dim1 % 1 == dim2 % 1 == 0 }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    var_make: |-
        self.${id} = ${id} = ${'[' * int(ndim)}sdpolar.fec_encoder(${code})\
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
    An encoder object for gr-fec's FEC Encoder, Extended, Tagged and Async blocks and its BER Curve Generator, in place of a CC, LDPC or POLAR definition.

    A packet may hold any number of whole frames. One of another size is dropped and logged: for those, use an SD Polar Packet Encoder Definition.

    Code: the ID of an SD Polar Code or Tuned Code.
    Parallelism: 0 makes one encoder; 1 a list of them, for threads or for the BER Curve Generator; 2 a list of lists. Give each gr-fec block a definition of its own.

file_format: 1
