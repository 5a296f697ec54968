"""The outcome of cleaning a study: its minutes, its audit, and what to review."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

import numpy as np
import pandas as pd

from annotator.clock import NO_TIME, to_datetimes
from annotator.errors import counted, listed
from annotator.recording.recording import Recording


@dataclass(frozen=True)
class Cleaning:
    """What `semctx.clean` found.

    Attributes
    ----------
    minutes : DataFrame
        Every minute that has a reading, with its labels and its number of readings.
    audit : DataFrame
        What was read, kept and dropped, and why.
    suspects : DataFrame
        The stretches in which the sensors contradict the label, the likeliest mistakes first.
    unchecked : DataFrame
        Each person's labels that could not be checked, with their minutes and the reason.

    Examples
    --------
    >>> int(semctx.clean("today.zip").minutes["n_acc"].sum())
    1300
    """

    minutes: pd.DataFrame
    audit: pd.DataFrame
    suspects: pd.DataFrame
    unchecked: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        users = listed(self.minutes["user"].unique(), 3)
        minutes = counted(len(self.minutes), "minute")
        suspects = counted(len(self.suspects), "suspect stretch", "suspect stretches")
        labelled = self.minutes["activity"].count()
        return f"<Cleaning of {users}: {minutes}, {labelled:,} labelled, {suspects}>"


def audit_table(people: Sequence[Recording]) -> pd.DataFrame:
    """The rows of audit.csv."""
    tables = []
    for recording in people:
        entries = pd.DataFrame(map(asdict, recording.audit.summary()))
        if entries.empty:
            continue
        first, last = entries["first_ns"].to_numpy(), entries["last_ns"].to_numpy()
        offset_s = np.where(first == NO_TIME, np.nan, recording.clock.offsets_s(first))
        entries.insert(0, "user", recording.user)
        entries = entries[["user", "stream", "outcome", "count", "reason"]]
        tables.append(
            entries.assign(start=to_datetimes(first), end=to_datetimes(last), utc_offset_s=offset_s)
        )
    return pd.concat(tables, ignore_index=True)
