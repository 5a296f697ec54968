"""What a feature family's measure returns."""

from collections.abc import Sequence
from typing import NamedTuple

from annotator.arrays import Array


class Measured(NamedTuple):
    """`values` has the shape (windows, names). `remarks` tell of files that could not be read."""

    values: Array
    remarks: Sequence[str] = ()
