"""Array types, and index arithmetic on runs of rows."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Mask: TypeAlias = NDArray[np.bool_]


def changes(values: Array) -> Mask:
    """True for the first element and for each that differs from the one before."""
    changed = np.ones(len(values), bool)
    changed[1:] = values[1:] != values[:-1]
    return changed


def after_gaps(times: Array, longest: float) -> Mask:
    """True for the first time and for each that comes more than `longest` after the one before."""
    late = np.ones(len(times), bool)
    late[1:] = np.diff(times) > longest
    return late


def run_edges(starts_run: Mask) -> Ints:
    """The n + 1 edges of n runs: run i is rows edges[i]:edges[i + 1]."""
    return np.append(np.flatnonzero(starts_run), len(starts_run))


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Each item's owner and rank, if owner i has counts[i]: [2, 1] gives [0, 0, 1], [0, 1, 0]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
