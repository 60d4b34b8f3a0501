# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_latency_sidecar
label: SD Polar Latency Sidecar
category: '[SD Polar]'
flags: [python]

parameters:
-   id: processing_units
    label: Processing Units (P)
    dtype: real
    default: '64'
-   id: clock_mhz
    label: Clock (MHz)
    dtype: real
    default: '500'
-   id: pcms
    label: PCMS
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: bit_rate
    label: Link Rate (coded bit/s)
    dtype: real
    default: '0'
    hide: ${ 'none' if bit_rate else 'part' }
-   id: deadline_us
    label: Deadline (us)
    dtype: real
    default: '0'
    hide: part
-   id: csv_path
    label: CSV File
    dtype: file_save
    default: ''
    hide: part
-   id: report_interval
    label: Report Interval (s)
    dtype: real
    default: '0'
    hide: part

inputs:
-   domain: stream
    label: stream
    dtype: byte
    vlen: 64
    optional: true
-   domain: message
    id: status
    optional: true

outputs:
-   domain: stream
    label: cycles
    dtype: float
    optional: true
-   domain: message
    id: report
    optional: true

asserts:
- ${ processing_units in [2**power for power in range(21)] }
- ${ 1e-6 <= clock_mhz <= 1e6 }
- ${ bit_rate >= 0 }
- ${ deadline_us == 0 or (deadline_us > 0 and bit_rate > 0) }
- ${ report_interval >= 0 }

templates:
    imports: from gnuradio import sdpolar
    make: |-
        sdpolar.latency_sidecar(processing_units=${processing_units}, clock_mhz=${clock_mhz}, pcms=${pcms},
        bit_rate=${bit_rate}, deadline_us=${deadline_us}, csv_path=${csv_path}, report_interval=${report_interval})

documentation: |-
    Says how long the hardware decoder of Xiong, Lin and Yan would have taken for each frame: cycles and microseconds, split into B-TRANS, S-COMBS and pruning. These are modelled figures, not this computer's.

    Connect an SD Polar Decoder's status output to stream, or an SD Polar PDU Decoder's to status. The code and the list size come with the status.

    Processing Units: a power of two, at least the symbol size and half the list size.
    PCMS: the pre-computation memory-saving scheme, which also saves the first stage's cycles.
    Link Rate: above 0, the queue in front of the chip is modelled too: wait, total latency, utilisation and missed deadlines.
    Deadline: the most that a frame's wait and decoding may take. 0 means the frame's own air time.
    CSV File: gets a row for each frame.
    Report Interval: the least time between dictionaries on report. 0 reports every frame; use 0.1 or more with a display.

file_format: 1
