"""A table's rows as unbroken sequences in time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask, changes, run_edges
from annotator.clock import SECOND, to_ns


@dataclass(frozen=True)
class Sequences:
    """`order` sorts the rows by person and time. In that order, `begins` marks each sequence's
    first row, and `waited_s` is the time since the start of the row before."""

    order: Ints
    begins: Mask
    waited_s: Floats

    @classmethod
    def of(cls, table: pd.DataFrame, max_gap_s: float) -> Self:
        """A sequence ends with the person, or where no row covers more than `max_gap_s`."""
        user, _ = pd.factorize(table["user"])
        start = to_ns(table["time"])
        order = np.lexsort((start, user))
        start, end = start[order], to_ns(table["end"])[order]
        begins = changes(user[order])
        begins[1:] |= start[1:] - end[:-1] > max_gap_s * SECOND
        return cls(order, begins, np.diff(start, prepend=start[:1]) / SECOND)

    def steps(self, *, backwards: bool = False) -> Iterator[Ints]:
        """The second rows of all sequences, then the third rows, and so on."""
        edges = run_edges(self.begins)
        longest_first = np.argsort(-np.diff(edges), kind="stable")
        firsts = edges[longest_first]
        lengths = np.diff(edges)[longest_first]
        ranks = np.arange(1, lengths.max(initial=1))
        if backwards:
            ranks = ranks[::-1]
        for rank, count in zip(ranks, np.searchsorted(-lengths, -ranks), strict=True):
            yield firsts[:count] + rank

    def unsorted(self, values: Floats) -> Floats:
        """Back in the table's order."""
        restored = np.empty_like(values)
        restored[self.order] = values
        return restored
