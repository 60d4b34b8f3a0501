# SPDX-License-Identifier: GPL-3.0-or-later
id: sdpolar_modem_tx
label: SD Polar Modem Transmitter
category: '[SD Polar]'
flags: [python]

parameters:
-   id: modem
    label: Modem
    dtype: raw
    default: modem
-   id: gap
    label: Gap (samples)
    dtype: real
    default: '0'
    hide: ${ 'none' if gap else 'part' }
-   id: len_tag_key
    label: Length Tag Key
    dtype: string
    default: packet_len
-   id: max_backlog
    label: Max Backlog (PDUs)
    dtype: real
    default: '0'
    hide: ${ 'none' if max_backlog else 'part' }

inputs:
-   domain: message
    id: in

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ hasattr(modem, 'modulate') }
- ${ 0 <= gap <= 2**30 and gap % 1 == 0 }
- ${ max_backlog >= 0 and max_backlog % 1 == 0 }

templates:
    imports: |-
        from gnuradio import sdpolar
        from gnuradio.sdpolar import grc_callbacks as sdpolar_callbacks
    make: sdpolar.modem_tx(${modem}, gap=${gap}, len_tag_key=${len_tag_key}, max_backlog=${max_backlog})
    callbacks:
    - |-
        sdpolar_callbacks.check_code('${id}', ${repr(f"{id}.modem == ({modem})")}, globals() | vars(self), 'modem')  # self.${id}: ${' '.join(modem.split())}

documentation: |-
    Sends each PDU of 1 to 65,535 bytes as one burst of complex samples, whose peaks stay under 1. Between PDUs it gives no samples. A malformed PDU is logged and counted.

    Modem: the ID of an SD Polar Burst Modem.
    Gap: the zeros that end each burst, for a later filter or a radio that would hold back its last samples.
    Length Tag Key: the tag that gives each burst's length, gap included. Give the same name to a USRP Sink as its TSB Tag Name, or to a Soapy Sink as its Length Tag Name.
    Max Backlog: PDUs that come faster than they can be sent wait in memory. Beyond this many the oldest are dropped; 0 drops nothing.

    Each burst also has the tags tx_sob and tx_eob, and its PDU's metadata. A USRP Sink sends a burst at the tx_time that it finds there.
    A Function Probe can read frame_count, backlog, dropped_count and fault_count.

file_format: 1
