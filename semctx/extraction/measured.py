"""What the families' measures have in common."""

import weakref
from collections.abc import Callable, Sequence
from functools import wraps
from typing import NamedTuple, TypeVar

from annotator.arrays import Array
from annotator.recording.alignment import Windows

T = TypeVar("T")


class Measured(NamedTuple):
    """`values` has the shape (windows, names). `remarks` tell of files that could not be read."""

    values: Array
    remarks: Sequence[str] = ()


def shared(step: Callable[[Windows], T]) -> Callable[[Windows], T]:
    """For a step that several families need: its result is kept for as long as the windows are."""
    results: dict[int, T] = {}

    @wraps(step)
    def once(windows: Windows) -> T:
        key = id(windows)
        if key not in results:
            results[key] = step(windows)
            weakref.finalize(windows, results.pop, key, None)
        return results[key]

    return once
