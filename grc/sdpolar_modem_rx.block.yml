# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_modem_rx
label: SD Polar Modem Receiver
category: '[SD Polar]'
flags: [python]

parameters:
-   id: modem
    label: Modem
    dtype: raw
    default: modem
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: '0'
    hide: ${ 'none' if sample_rate else 'part' }
-   id: max_delay
    label: Max Delay (s)
    dtype: real
    default: '0'
-   id: threads
    label: Threads
    dtype: real
    default: '1'
    hide: part
-   id: show_symbols
    label: Symbol Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    label: symbols
    dtype: complex
    optional: true
    hide: ${ not show_symbols }
-   domain: message
    id: out
    optional: true
-   domain: message
    id: fail
    optional: true
-   domain: message
    id: status
    optional: true

asserts:
- ${ hasattr(modem, 'receiver') }
- ${ sample_rate >= 0 }
- ${ max_delay >= 0 }
- ${ threads in range(1, 257) }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    make: sdpolar.modem_rx(${modem}, sample_rate=(${sample_rate}) or None, max_delay=(${max_delay}) or None, threads=${threads})
    callbacks:
    - |-
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id}.modem == ({modem})")}, globals() | vars(self), 'modem')  # self.${id}: ${' '.join(modem.split())}

documentation: |-
    Finds the bursts of an SD Polar Modem Transmitter in complex samples at any level, and gives their packets as PDUs. Connect it straight to the radio: it needs no gain control, matched filter or synchroniser in front. A packet goes to out if it passes the CRC, else to fail.

    Modem: the ID of an SD Polar Burst Modem with the sender's symbol rate and Preamble Scale.
    Sample Rate: only for working out each packet's rx_time from the stream's rx_time tag. 0 takes it from the rx_rate tag.
    Max Delay: for a live link, such as 0.1. Lists over 32 then get only the time that is left over, and no packet is later than this. 0 never looks at the clock. A Function Probe can read cut_short_count.
    Threads: with more, the work on different bursts overlaps. The packets are the same.
    Symbol Output: adds a port with each payload's corrected symbols, for a QT GUI Constellation Sink.

    A packet's metadata has crc_ok, snr_db (Es/N0), frequency (the offset in symbol rates), start (the index of its first sample), modulation and rate.
    Connect status to the message input of an SD Polar Latency Sidecar.
    A Function Probe can read frame_count, failure_count, frame_error_rate and fault_count, and the last burst's snr_db and frequency. A burst that is too weak to be found is in none of the counts.

file_format: 1
