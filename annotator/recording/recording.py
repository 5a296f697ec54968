"""Everything that one person's phone logged, in one form whatever app wrote it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from annotator.arrays import Ints
from annotator.audit import Audit
from annotator.clock import Clock
from annotator.labels.spans import no_spans
from annotator.recording.sensors import SENSORS


@dataclass
class Recording:
    """One person's readings and labels: in UTC, in m/s² with gravity, and with Android's signs.

    Attributes
    ----------
    user : str
        Whose they are.
    streams : dict of DataFrame
        Each sensor's readings, sorted by `time_ns`.
    spans : DataFrame
        The labelled stretches [start_ns, end_ns), sorted and never overlapping. Their
        `labelled_ns` is when a prompt was answered. It is the start of 2100 for a label that was
        written afterwards, such as a diary's, and the least int64 for any other label.
    interactions : ndarray of shape (n, 2)
        The first and last instant of each handling of the phone to answer a prompt.
    clock, audit
        The person's time zones, and the record of what was read and dropped.
    corrections : list of DataFrame
        The corrections that `spans` already has, as spans, in the order of their use.

    Examples
    --------
    >>> [recording] = annotator.read_logs("today.zip")
    >>> list(recording.stream("acc"))
    ['time_ns', 'x', 'y', 'z', 'has_gravity']
    """

    user: str
    streams: dict[str, pd.DataFrame] = field(default_factory=dict)
    spans: pd.DataFrame = field(default_factory=no_spans)
    interactions: Ints = field(default_factory=lambda: np.empty((0, 2), np.int64))
    clock: Clock = field(default_factory=Clock)
    audit: Audit = field(default_factory=Audit)
    corrections: list[pd.DataFrame] = field(default_factory=list)

    def stream(self, name: str) -> pd.DataFrame:
        """A stream's readings; an empty table with its columns if the sensor is missing."""
        if name in self.streams:
            return self.streams[name]
        dtypes = {"time_ns": "int64", **SENSORS[name].columns}
        return pd.DataFrame(columns=list(dtypes)).astype(dtypes)
