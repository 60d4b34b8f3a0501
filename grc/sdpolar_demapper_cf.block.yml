# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_demapper_cf
label: SD Polar Soft Demapper
category: '[SD Polar]'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: digital.constellation_qpsk()
-   id: noise_power
    label: Noise Power (N0)
    dtype: real
    default: '0'
    hide: ${ 'none' if noise_power else 'part' }
-   id: pre_diff_code
    label: Apply Symbol Map
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   domain: stream
    label: in
    dtype: complex
-   domain: stream
    label: gain
    dtype: complex
    optional: true

outputs:
-   domain: stream
    dtype: float

asserts:
- ${ noise_power >= 0 }

templates:
    imports: |-
        from gnuradio import digital
        from gnuradio import sdpolar
    make: sdpolar.demapper_cf(${constellation}, noise_power=(${noise_power}) or None, pre_diff_code=${pre_diff_code})
    callbacks:
    - set_noise_power((${noise_power}) or None)

documentation: |-
    Turns symbols into log-likelihood ratios, top bit first and positive for 1. Use it in place of the Constellation Soft Decoder, whose output is not proportional to them.

    Constellation: the ID of a Constellation Object, or a list of points in the order of their values. For QAM the signal must have the points' scale.
    Noise Power: the variance of the complex noise, for exact LLRs. 0 gives max-log values, which need no estimate and are as good for the decoder.
    Apply Symbol Map: Yes behind a Constellation Modulator. No if the sender is Chunks to Symbols or a Constellation Encoder, which ignore the object's symbol map.

    The optional gain input takes the channel gain that an equaliser divided out of each symbol, so that faded symbols count for less.

    Tags keep their values. If a length tag counts symbols, follow this block with a Tagged Stream Multiply Length Tag.

file_format: 1
