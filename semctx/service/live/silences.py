"""The minutes in which an app that dozes at rest, as OwnTracks does, has sent nothing.

They are filled as `backfill --fill-gaps` fills them. Any other app is silent only when it is off.
"""

import json
from collections.abc import Collection

import numpy as np
import pandas as pd

from annotator.clock import DAY, MINUTE, to_ns
from annotator.labels.normaliser import normal_label
from semctx.config import Config
from semctx.model.whereabouts.gaps import gap_rows
from semctx.places.moments import LONGEST_SILENCE_NS
from semctx.service.live.tables import index_table
from semctx.service.store.database import Database
from semctx.service.store.labels import answers_between
from semctx.service.store.minutes import ALL_MINUTES, MeasuredMinute, last_minute
from semctx.service.store.silences import sparse_minutes
from semctx.service.store.users import User
from semctx.tables.columns import LABEL_COLUMNS, LABELLED_AT

LONGEST_SILENCE = LONGEST_SILENCE_NS // MINUTE
# For so long, nobody takes the silence for a phone that has stopped. It allows for a day at home.
LONGEST_DOZE_NS = DAY
_SILENT = MeasuredMinute(0, "{}", None, False, 0, 0, 0, 0, label=None, recipe="silent")


def dozes(database: Database, user: User, before: int = ALL_MINUTES.stop) -> bool:
    """Whether the user's last readings before this minute came from such an app."""
    sparse = sparse_minutes(database, user.id)
    return bool(sparse) and (last_minute(database, user.id, range(before)) or 0) in sparse


def has_silences(database: Database, user: User, minutes: range) -> bool:
    sparse = sparse_minutes(database, user.id)
    overlaps = sparse.start < minutes.stop and minutes.start < sparse.stop
    return overlaps or dozes(database, user, minutes.start)


def silent_rows(
    database: Database, user: User, with_rows: Collection[int], stop: int
) -> pd.DataFrame:
    """The minutes before `stop` that follow these, and that may be filled."""
    minutes = np.array([*(minute for minute in sorted(with_rows) if minute < stop), stop])
    gaps = gap_rows(index_table(database, user, minutes), online=True)
    following = minutes[np.searchsorted(minutes, to_ns(gaps["time"]) // MINUTE) - 1]
    silent = [minute for minute in set(following.tolist()) if dozes(database, user, minute + 1)]
    return gaps[np.isin(following, silent)].reset_index(drop=True)


def answered_in_silence(
    database: Database, user: User, config: Config, minutes: range, *, until_now: bool
) -> dict[int, MeasuredMinute]:
    """A minute without features for each answer that was given while the app dozed.

    If the minutes reach `until_now`, an answer since then stands for the last of them.
    """
    stop = minutes.stop + 2 if until_now else minutes.stop
    rows = {}
    for answer in answers_between(database, user.id, minutes.start * MINUTE, stop * MINUTE):
        minute = min(answer.time_ns // MINUTE, minutes.stop - 1)
        if normal_label(answer.activity, config.logs.final_aliases) and dozes(
            database, user, minute
        ):
            taught = {name: getattr(answer, name) for name in LABEL_COLUMNS}
            taught[LABELLED_AT] = str(pd.Timestamp(answer.time_ns, tz="UTC"))
            rows[minute] = _SILENT._replace(minute=minute, taught=json.dumps(taught))
    return rows


def is_observed(row: MeasuredMinute) -> bool:
    return row.recipe != _SILENT.recipe
