"""Times that were written in UTC, which may or may not be the person's local time."""

import warnings
from collections.abc import Iterator, Sequence

import pandas as pd

from annotator.errors import DataWarning, listed
from semctx.sources.source import Source

_BRIEF = pd.Timedelta(hours=3)  # so short a recording has no home or routine to get wrong


def users_in_utc(source: Source, table: pd.DataFrame) -> list[str]:
    """Those whose logs give every time in UTC, when no zone was named."""
    if source.is_table or source.config.logs.zone:
        return []
    in_utc = table["utc_offset_s"].eq(0).groupby(table["user"]).all()
    times = table.groupby("user")["time"]
    return in_utc.index[in_utc & (times.max() - times.min() >= _BRIEF)].tolist()


def remarks_on_utc(users: Sequence[str]) -> Iterator[str]:
    if users:
        yield (
            f"The times of {listed(users)} are written in UTC, which is taken as the local time. "
            "Elsewhere, the nights and days would be wrong, so give --timezone."
        )


def warn_if_in_utc(source: Source, table: pd.DataFrame) -> None:
    for remark in remarks_on_utc(users_in_utc(source, table)):
        warnings.warn(remark, DataWarning, stacklevel=1)
