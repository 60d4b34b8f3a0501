# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulation's counts, as the user gets them."""

from .._support.files import FilePath
from .counts import Counts
from .result_file import read_results, write_results
from .table import results_table


class Results(Counts):
    """A simulation's settings, and a `Point` for each value and decoder. Print it for a table."""

    def save(self, path: FilePath) -> None:
        """Writes CSV if the name ends in .csv, else JSON."""
        write_results(path, self)

    @staticmethod
    def load(path: FilePath) -> "Results":
        """Reads a file that `save` wrote."""
        counts = read_results(path)
        return Results(counts.settings, counts.points)

    def __str__(self) -> str:
        return results_table(self)
