"""What is wrong with some rows of a diary."""

from typing import NamedTuple

from annotator.arrays import Mask
from annotator.tables import Table


class RowFault(NamedTuple):
    """`cause` goes on from the cell, as in "is not a time". `key` is the cell's column."""

    key: str
    rows: Mask
    cause: str
    repair: str = ""

    def among(self, rows: Mask) -> "RowFault":
        return self._replace(rows=self.rows & rows)

    def message(self, table: Table) -> str:
        """Whole sentences, about the first of the rows."""
        statement = f"{table.where(self.key, self.rows)} {self.cause}."
        return f"{statement} {self.repair}." if self.repair else statement
