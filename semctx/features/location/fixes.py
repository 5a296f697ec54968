"""GPS fixes as named arrays."""

from typing import NamedTuple

import numpy as np

from annotator.arrays import Floats, Ints, Mask, expand
from annotator.clock import SECOND


class Fixes(NamedTuple):
    """`positions` has shape (n, 2): latitude and longitude, in degrees. The accuracy and the speed
    are the phone's own figures, and NaN where it gives none. The times are kept beside these."""

    positions: Floats
    accuracy_m: Floats
    speed_m_s: Floats

    def take(self, rows: Ints | Mask) -> "Fixes":
        return Fixes(self.positions[rows], self.accuracy_m[rows], self.speed_m_s[rows])


class WindowedFixes(NamedTuple):
    """The fixes of several windows, end to end. A fix that serves two windows is there twice."""

    window: Ints
    time_s: Floats
    fixes: Fixes

    def take(self, rows: Ints | Mask) -> "WindowedFixes":
        return WindowedFixes(self.window[rows], self.time_s[rows], self.fixes.take(rows))


def windowed(
    time_ns: Ints, fixes: Fixes, first: Ints, after: Ints, origin: Ints | None = None
) -> WindowedFixes:
    """Window i gets rows first[i]:after[i], timed from row origin[i] or else from its first."""
    window, rank = expand(after - first)
    rows = first[window] + rank
    origin_ns = time_ns[(first if origin is None else origin)[window]]
    return WindowedFixes(window, np.divide(time_ns[rows] - origin_ns, SECOND), fixes.take(rows))
