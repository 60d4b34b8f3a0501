# SPDX-License-Identifier: GPL-3.0-or-later
"""Sorts the packets that are heard by their transfers, and chooses the one to keep."""

from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from ..modem.band import Heard
from .numbering import name_of, unpack
from .reassembly import Transfer

#: Other transfers that are named on the terminal.
_SHOWN = 10


class TransferChooser:
    """Keeps the transfer named `wanted`, else the first that is whole, else the one with most packets.

    A whole id serves as a name too. Once bytes of a transfer have been taken, it stays the choice.
    """

    def __init__(self, spool: IO[bytes], wanted: int | None = None) -> None:
        self.chosen: Transfer | None = None
        self._spool, self._wanted = spool, wanted
        self._transfers: dict[tuple[int, bytes, int], Transfer] = {}
        #: The count of each transfer's packets, and the sums of their SNRs and frequencies.
        self._sums: dict[Transfer, np.ndarray] = {}
        self._foreign = 0
        self._taken = False

    def add(self, packets: Iterable[Heard]) -> None:
        for packet in packets:
            if not (part := unpack(packet.data)):
                self._foreign += 1
                continue
            key = part.version, part.id, part.packet_size
            transfer = self._transfers.setdefault(key, Transfer(*key, self._spool))
            if not transfer.fits(part):
                self._foreign += 1
                continue
            self._sums[transfer] = self._sums.get(transfer, 0) + np.array(
                [1, packet.snr_db, packet.frequency]
            )
            transfer.add(part)
            names = int(name_of(part.id), 16), int(part.id.hex(), 16)
            if self._wanted in (None, *names) and self._is_better(transfer):
                self.chosen = transfer

    def take(self, final: bool) -> Iterator[bytes]:
        """The next bytes of the chosen file."""
        for data in self.chosen.take(final) if self.chosen else ():
            self._taken = True
            yield data

    def progress(self) -> str:
        return _share(self.chosen) if self.chosen else "listening"

    def summary(self) -> str:
        assert self.chosen
        count, snr_db, frequency = self._sums[self.chosen]
        size = "" if self.chosen.length is None else f" ({self.chosen.length} bytes)"
        return (
            f"received {_share(self.chosen)} of transfer {name_of(self.chosen.id)}{size}\n"
            f"SNR {snr_db / count:.1f} dB, frequency offset {round(frequency / count, 1) + 0:+.1f} Hz"
        )

    def others(self) -> Iterator[str]:
        """What else was heard."""
        others = [transfer for transfer in self._transfers.values() if transfer is not self.chosen]
        for other in sorted(others, key=lambda transfer: -transfer.heard)[:_SHOWN]:
            if self.chosen and other.id == self.chosen.id:
                yield f"ignored {_share(other)} of the same file, sent with --packet-size {other.packet_size}"
            else:
                name = name_of(other.id)
                if self.chosen and name == name_of(self.chosen.id):
                    name = other.id.hex()
                yield f"ignored {_share(other)} of another file; to keep it, use --transfer {name}"
        if len(others) > _SHOWN:
            yield f"ignored packets of {len(others) - _SHOWN} more files"
        if self._foreign:
            yield f"ignored packets that are not from `sdpolar send`: {self._foreign}"

    def _is_better(self, transfer: Transfer) -> bool:
        if not self.chosen:
            return True
        return not (self._taken or self.chosen.whole) and (
            transfer.whole or transfer.heard > self.chosen.heard
        )


def _share(transfer: Transfer) -> str:
    if transfer.count is None:
        return f"{transfer.heard} packet{'s' * (transfer.heard != 1)}"
    return f"{transfer.heard} of {transfer.count} packet{'s' * (transfer.count != 1)}"
