"""The feature table: a plain DataFrame, checked once on entry.

It has user, time and end (UTC), utc_offset_s (NaN if unknown), any labels, then the features.
Its labels are normalised on entry, as those of logs are, so nothing later needs to tidy them.
"""

import re
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from annotator.clock import MINUTE, NO_TIME, to_datetimes
from annotator.errors import DataWarning, InputError, listed
from annotator.labels.normaliser import normal_labels, with_normal_labels
from annotator.settings import ReadSettings
from annotator.tables import Table
from annotator.tables.table import is_text
from annotator.times import read_times, require_times
from annotator.user_ids import matching_user
from semctx.config import Config
from semctx.tables.columns import (
    ACCURACY_COLUMN,
    FEATURE_PREFIXES,
    FINGERPRINT_COLUMN,
    LABEL_COLUMNS,
    LABELLED_AT,
    MICRO_PREFIX,
    POSITION_COLUMNS,
    TRACK_COLUMN,
)
from semctx.tables.tracks import FORM, malformed_tracks

TEXT_COLUMNS = "user|activity|location|companions|place.access_points|place.track"
_FEATURE = f"({'|'.join(map(re.escape, FEATURE_PREFIXES))}).*"
KNOWN_COLUMNS = f"time|end|labelled_at|{TEXT_COLUMNS}|{_FEATURE}"
_MOST_DEGREES = {"place.latitude": 90, "place.longitude": 180}


def index_of(table: Table, settings: ReadSettings) -> pd.DataFrame:
    """The INDEX_COLUMNS of any table of windows."""
    table.require(["time"] if settings.user else ["user", "time"])
    user = _users(table, settings)
    times = read_times(table, "time", settings)
    start = require_times(table, times)
    end = start + MINUTE
    if "end" in table:
        end = require_times(table, read_times(table, "end", settings))
    if (end <= start).any():
        table.fail("end", end <= start, "is not after the row's time")
    offset_s = times.offsets_s()
    if "utc_offset_s" in table:
        stated = table.numbers("utc_offset_s")
        # An empty cell means that the local time is unknown, unless a time zone was given.
        offset_s = np.where(np.isnan(stated), offset_s, stated) if settings.zone else stated
    for remark in table.remarks():
        warnings.warn(remark, DataWarning, stacklevel=1)
    return pd.DataFrame(
        {
            "user": user,
            "time": to_datetimes(start),
            "end": to_datetimes(end),
            "utc_offset_s": offset_s,
        }
    )


def feature_table(table: Table, settings: ReadSettings) -> pd.DataFrame:
    """A table from a file or a user's DataFrame, in the form described above."""
    if not any(key.startswith(FEATURE_PREFIXES) for key in table.names):
        raise InputError(
            f"{table.source} has no features: their names start with {listed(FEATURE_PREFIXES)} "
            f"Its columns are {listed(table.names.values())}."
        )
    if not len(table):
        raise InputError(f"{table.source} has no rows.")
    labels = {key: table.text(key) for key in LABEL_COLUMNS if key in table}
    measurements = _measurements(table)
    if LABELLED_AT in table:
        labels[LABELLED_AT] = _labelled_at(table, settings)
    frame = index_of(table, settings).join(pd.DataFrame({**labels, **measurements}))
    frame = with_normal_labels(frame, settings.final_aliases)
    return of_user(frame, settings.user, table.source)


def of_user(table: pd.DataFrame, user: str | None, source: str) -> pd.DataFrame:
    """`user` picks one of several people, or says whose the rows are."""
    if user is None:
        return table
    users = table["user"].unique()
    if len(users) == 1:
        return table.assign(user=user)
    return table[table["user"] == chosen_user(user, users, source)].reset_index(drop=True)


def chosen_user(user: str, users: Sequence[str], source: str) -> str:
    """The one of the source's users whom the name means."""
    meant = matching_user(user, users)
    if meant is None:
        raise InputError(f"{source} has no user {user!r}. It has {listed(users)}.")
    if meant != user:
        warnings.warn(f"The user {user} is taken to be {meant}.", DataWarning, stacklevel=1)
    return meant


def with_merged_activities(table: pd.DataFrame, config: Config) -> pd.DataFrame:
    """Activities joined as the taxonomy says. Call it once: a second merge could move one again."""
    activity = table.get("activity", pd.Series(None, table.index, "str"))
    return table.assign(activity=normal_labels(activity, config.classifier.taxonomy.merge))


def with_labels(table: pd.DataFrame, config: Config, *, required: bool = True) -> pd.DataFrame:
    """The table sorted by user and time, `with_merged_activities`."""
    table = with_merged_activities(table, config)
    if required and table["activity"].isna().all():
        if "location" in table and table["location"].notna().any():
            raise InputError(
                "The labels are locations alone, and there are no activities to learn from. Add "
                "an `activity` column. To name places from the locations, no training is needed: "
                "give them to `semctx predict everyday` with --use-labels."
            )
        raise InputError(
            "There are no labels to learn from. Give --labels with a diary (start, end, activity), "
            "or --labels folder if each recording's folder is named after its activity. Answered "
            "prompts and an `activity` column are labels too. A label must cover half of a "
            "window, so for short recordings, try --window 10s."
        )
    return table.sort_values(["user", "time"], kind="stable", ignore_index=True)


def _users(table: Table, settings: ReadSettings) -> pd.Series:
    if "user" not in table:
        return pd.Series([settings.user] * len(table), dtype="str")
    user = table.text("user")
    if (user == "").any():
        table.fail("user", (user == "").to_numpy(), "names no user")
    return user


def _measurements(table: Table) -> dict[str, Floats | pd.Series]:
    """The features, then the columns of micro activities, then those of places."""
    features = [key for key in table.names if key.startswith(FEATURE_PREFIXES)]
    micro = [key for key in table.names if key.startswith(MICRO_PREFIX)]
    positions = [key for key in (*POSITION_COLUMNS, ACCURACY_COLUMN) if key in table]
    numbers = {key: _measured(table, key) for key in features + micro + positions}
    for key in sorted(_MOST_DEGREES.keys() & positions):
        beyond = np.abs(numbers[key]) > _MOST_DEGREES[key]
        if beyond.any():
            table.fail(key, beyond, "is out of range. Are latitude and longitude swapped")
    keys = [key for key in (FINGERPRINT_COLUMN, TRACK_COLUMN) if key in table]
    texts = {key: table.text(key).replace("", None) for key in keys}
    if TRACK_COLUMN in texts and (malformed := malformed_tracks(texts[TRACK_COLUMN])).any():
        problem = f"is not a track. Write each fix as {FORM}, with a space between fixes"
        table.fail(TRACK_COLUMN, malformed, problem)
    return {**numbers, **texts}


def _labelled_at(table: Table, settings: ReadSettings) -> pd.Series:
    column = table.column(LABELLED_AT)
    time_ns = np.full(len(table), NO_TIME)
    stated = np.asarray(table.text(LABELLED_AT) != "" if is_text(column) else column.is_valid())
    if stated.any():
        time_ns = read_times(table, LABELLED_AT, settings).ns
    if (unread := stated & (time_ns == NO_TIME)).any():
        table.fail(LABELLED_AT, unread, "is not a time. Write it like the `time` column")
    return pd.Series(to_datetimes(time_ns))


def _measured(table: Table, key: str) -> Floats:
    values = table.numbers(key)
    if (infinite := np.isinf(values)).any():
        warnings.warn(
            f"{table.where(key, infinite)} counts as not measured.", DataWarning, stacklevel=1
        )
    return np.where(infinite, np.nan, values)
