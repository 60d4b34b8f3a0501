# SPDX-License-Identifier: GPL-3.0-or-later
"""List pruning: from the messages of shape (paths, candidates) to the survivors, best first.

Both functions give each survivor's row and column. Ties go to the lower row, then the lower column.
Only candidates that are true in `allowed` take part.
"""

import numpy as np

Survivors = tuple[np.ndarray, np.ndarray]


def prune(messages: np.ndarray, list_size: int, allowed: np.ndarray | None = None) -> Survivors:
    """The L most reliable of all candidates: sortPDecrement in Algorithms 2 and 3."""
    rows, columns = np.nonzero(np.ones(messages.shape, bool) if allowed is None else allowed)
    best = np.argsort(-messages[rows, columns], kind="stable")[:list_size]
    return rows[best], columns[best]


def prune_in_two_stages(
    messages: np.ndarray, list_size: int, q: int, allowed: np.ndarray | None = None
) -> Survivors:
    """The q most reliable candidates of each path, then the L most reliable of those.

    For q >= L this equals `prune`: no path can have more than L among the best L.
    """
    allowed = np.ones(messages.shape, bool) if allowed is None else allowed
    first_stage = np.lexsort((-messages, ~allowed))[:, :q]
    kept = np.zeros(messages.shape, bool)
    np.put_along_axis(kept, first_stage, True, axis=1)
    return prune(messages, list_size, kept & allowed)
