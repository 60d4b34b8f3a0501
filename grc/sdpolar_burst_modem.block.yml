# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_burst_modem
label: SD Polar Burst Modem
category: '[SD Polar]'
flags: [show_id, python]

parameters:
-   id: modulation
    label: Modulation
    dtype: raw
    default: "'qpsk'"
    options: ["'bpsk'", "'qpsk'", "'16qam'"]
    option_labels: [BPSK, QPSK, 16-QAM]
-   id: rate
    label: Rate
    dtype: raw
    default: 1/2
    options: [1/8, 1/4, 1/3, 1/2, 2/3, 3/4, 5/6, 9/10]
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: real
    default: '4'
-   id: max_offset
    label: Max Offset (symbol rates)
    dtype: real
    default: '0.05'
-   id: preamble_scale
    label: Preamble Scale
    dtype: real
    default: '1'
    hide: ${ 'part' if preamble_scale == 1 else 'none' }
-   id: list_size
    label: List Size (L)
    dtype: real
    default: '1024'
    hide: part
value: ${ sdpolar.BurstModem(modulation, rate, samples_per_symbol, max_offset, preamble_scale=preamble_scale, list_size=list_size) }

asserts:
- ${ samples_per_symbol in range(2, 17) }
- ${ 0 <= max_offset <= 0.25 }
- ${ preamble_scale in range(1, 17) }
- ${ list_size in [2**power for power in range(13)] }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    var_make: |-
        self.${id} = ${id} = sdpolar.BurstModem(${modulation}, ${rate}, ${samples_per_symbol}, ${max_offset}, preamble_scale=${preamble_scale}, list_size=${list_size})
    callbacks:
    - |-
        <% modem = f'sdpolar.BurstModem({modulation}, {rate}, {samples_per_symbol}, {max_offset}, preamble_scale={preamble_scale}, list_size={list_size})' %>\
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id} == ({modem})")}, globals() | vars(self), 'modem')  # self.${id}: ${' '.join(modem.split())}

documentation: |-
    The settings of a radio link for packets of 1 to 65,535 bytes. Give its ID as the Modem of an SD Polar Modem Transmitter and an SD Polar Modem Receiver.

    Modulation and Rate: only the transmitter uses them, since each burst's header tells the receiver. A lower rate is slower, and works with a weaker signal.
    Samples/Symbol: from 2 to 16. The symbol rate is the sample rate over this, and the signal is 1.35 symbol rates wide.
    Max Offset: how far off frequency the receiver looks, as a fraction of the symbol rate, up to 0.25. A wider search takes more time.
    Preamble Scale: from 1 to 16. It lengthens the preamble and the header, so that they are heard as far as a payload at a low rate. QPSK at 1/2 needs 1, and BPSK at 1/2 needs 2; the modem's advised_preamble_scale gives the others.
    List Size: the most paths that the receiver's decoder keeps, a power of two from 1 to 4096. It tries shorter lists first.

    Both ends of a link need the same symbol rate and Preamble Scale. The settings cannot change while the flowgraph runs.

file_format: 1
