"""The outcome of cleaning a study: its minutes, its audit, and what to review."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from annotator.clock import NO_TIME, to_datetimes
from annotator.recording import Recording


@dataclass(frozen=True)
class Cleaning:
    """`minutes` and `audit` are the content of minutes.csv and audit.csv. `suspects` lists the
    stretches in which the sensors contradict the label."""

    minutes: pd.DataFrame
    audit: pd.DataFrame
    suspects: pd.DataFrame


def audit_table(people: Sequence[Recording]) -> pd.DataFrame:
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
