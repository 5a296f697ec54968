"""A measured minute as the database holds it, and the way back to a feature table."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from annotator.clock import MINUTE, to_datetimes
from semctx.service.store.database import Database
from semctx.service.store.users import User, clock_of
from semctx.tables.columns import INDEX_COLUMNS


class Minute(NamedTuple):
    """A row of the table `minutes`, without its user. The schema describes the fields."""

    minute: int
    features: str
    taught: str | None
    expired: bool
    n_acc: int | None
    n_audio: int | None
    n_gps: int | None
    n_wifi: int | None
    label: str | None


def stored_minutes(database: Database, user: User, first: int, last: int) -> dict[int, Minute]:
    sql = (
        f"SELECT {', '.join(Minute._fields)} FROM minutes WHERE user = ? AND minute BETWEEN ? AND ?"
    )
    return {row[0]: Minute(*row) for row in database.rows(sql, user.id, first, last)}


def table_of(
    database: Database, user: User, minutes: Sequence[int], rows: Sequence[dict[str, Any]]
) -> pd.DataFrame:
    time_ns = np.array(minutes, np.int64) * MINUTE
    offsets_s = clock_of(database, user).offsets_s(time_ns)
    index = (user.name, to_datetimes(time_ns), to_datetimes(time_ns + MINUTE), offsets_s)
    return pd.DataFrame(dict(zip(INDEX_COLUMNS, index, strict=True))).join(pd.DataFrame(rows))
