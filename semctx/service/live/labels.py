"""What a user has reported, as the labels of their minutes."""

import json

import pandas as pd

from annotator.clock import MINUTE, to_ns
from annotator.labels.normaliser import normal_labels
from semctx.config import Config
from semctx.service.store.database import Database
from semctx.service.store.users import User
from semctx.tables.columns import LABEL_COLUMNS, LABELLED_AT, REPORT_COLUMNS
from semctx.tables.contract import with_tidy_activities

# An answer speaks for the last minute with readings, if that is no older than this.
RECENT_MINUTES = 3


def reports_of(
    database: Database,
    user: User,
    config: Config,
    labelled: dict[int, str | None],
    *,
    current: bool,
) -> pd.DataFrame:
    """The REPORT_COLUMNS for each minute of `labelled`, which has their stored labelled rows.

    If the last minute is the `current` one, it may use all that has been said since it ended.
    """
    minutes = sorted(labelled)
    rows = [json.loads(labelled[minute] or "{}") for minute in minutes]
    table = pd.DataFrame(rows, minutes, REPORT_COLUMNS, dtype="str")
    given = pd.to_datetime(table[LABELLED_AT], utc=True, format="ISO8601").dt.as_unit("ns")
    table[LABELLED_AT], used = given, set(to_ns(given).tolist())
    answers = database.rows(
        f"SELECT time, {', '.join(LABEL_COLUMNS)} FROM answers "
        "WHERE user = ? AND time >= ? AND time < ? ORDER BY time",
        *(user.id, minutes[0] * MINUTE, (minutes[-1] + 1 + RECENT_MINUTES) * MINUTE),
    )
    # An answer right after another covers too little to label a minute, but is the latest word.
    for time_ns, *labels in answers:
        minute = table.index[table.index <= time_ns // MINUTE][-1]
        later = table.loc[minute, LABELLED_AT] > pd.Timestamp(time_ns, tz="UTC")
        if time_ns not in used and time_ns // MINUTE - minute <= RECENT_MINUTES and not later:
            tidied = normal_labels(pd.Series(labels), config.logs.final_aliases)
            table.loc[minute, REPORT_COLUMNS] = [*tidied, pd.Timestamp(time_ns, tz="UTC")]
    sql = "SELECT minute, activity FROM corrections WHERE user = ? AND minute BETWEEN ? AND ?"
    corrected = pd.Series(dict(database.rows(sql, user.id, minutes[0], minutes[-1])), dtype="str")
    corrected = corrected.reindex(minutes)
    table["activity"] = corrected.fillna(table["activity"])
    table[LABELLED_AT] = table[LABELLED_AT].mask(corrected.notna())
    if current:
        end = pd.Timestamp((minutes[-1] + 1) * MINUTE, tz="UTC")
        table[LABELLED_AT] = table[LABELLED_AT].mask(table[LABELLED_AT] > end, end)
    return with_tidy_activities(table, config).reset_index(drop=True)
