"""Each event gets the context that was known when it happened."""

import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from annotator.arrays import Ints
from annotator.clock import NO_TIME, SECOND, to_ns
from annotator.errors import DataWarning, counted, listed
from annotator.settings import ReadSettings
from annotator.tables import Table
from annotator.times import Times, read_times
from annotator.user_ids import matching_users
from semctx.recommend.context_table import warn_of_spellings
from semctx.recommend.events import Events
from semctx.tables.columns import INDEX_COLUMNS


def context_columns(
    context: pd.DataFrame, events: Events, max_age_s: float, settings: ReadSettings
) -> pd.DataFrame:
    """The columns to add to the events, row for row."""
    users = event_users(events, settings)
    time_ns = event_times(events, settings).ns
    if timeless := int((time_ns == NO_TIME).sum()):
        remark = f"No context is added to {counted(timeless, 'event')} without a time."
        warnings.warn(remark, DataWarning, stacklevel=3)
    added = context_at(context, users, time_ns, max_age_s)
    taken = [name for name in added if name in events.table]
    for remark in _remarks(added, taken, events.table, list(context["user"].unique())):
        warnings.warn(remark, DataWarning, stacklevel=3)
    return added.rename(columns={name: _free_name(name, events.table) for name in taken})


def context_at(
    context: pd.DataFrame, names: pa.ChunkedArray, time_ns: Ints, max_age_s: float
) -> pd.DataFrame:
    """For each user's name and time, the latest window that had ended, and its `context_age_s`."""
    owner, users = pd.factorize(context["user"])
    user = _user_numbers(names, users.tolist())
    end_ns = to_ns(context["end"])
    row = _latest_ended(owner, end_ns, user, time_ns)
    age_s = (time_ns - np.append(end_ns, 0)[row]) / SECOND
    row[age_s > max_age_s] = -1

    added = context.drop(columns=INDEX_COLUMNS)
    added = added.astype(dict.fromkeys(added.select_dtypes(bool), "boolean"))
    added = pd.DataFrame(
        {name: values.array.take(row, allow_fill=True) for name, values in added.items()}
    )
    return added.assign(context_age_s=np.where(row < 0, np.nan, age_s))


def event_users(events: Events, settings: ReadSettings) -> pa.ChunkedArray:
    if settings.user and "user" not in events.keys:
        return pa.chunked_array([pa.repeat(settings.user, len(events.table))])
    return events.table.unguarded(events.key_for("user"))


def event_times(events: Events, settings: ReadSettings) -> Times:
    """An empty cell gives NO_TIME. Any other cell must be a time."""
    key = events.key_for("time")
    times = read_times(events.table, key, settings)
    timeless = times.ns == NO_TIME
    if timeless.any() and (unread := np.asarray(timeless & (events.table.text(key) != ""))).any():
        events.table.fail(key, unread, "is not a time. Write it like 2024-03-31T14:05:00Z")
    return times


def _user_numbers(names: pa.ChunkedArray, users: list[str]) -> Ints:
    """Each event's user, as a number in `users`; -1 for those who are not there."""
    typed = pc.unique(names)
    meant = matching_users(typed.to_pylist(), users)
    respelt = [f"{name} as {user}" for name, user in meant.items() if user not in (name, None)]
    if respelt:
        remark = f"The events' users are matched to those in the context: {listed(respelt)}."
        warnings.warn(remark, DataWarning, stacklevel=1)
    strangers = [name for name, user in meant.items() if user is None]
    if strangers and any(meant.values()):
        remark = (
            f"The context has no rows of {listed(map(repr, strangers))}, so their events get none."
        )
        warnings.warn(remark, DataWarning, stacklevel=1)
    warn_of_spellings(users)
    numbers = pd.Index(users).get_indexer(list(meant.values()))
    return numbers[np.asarray(pc.index_in(names, typed))]


def _latest_ended(owner: Ints, end_ns: Ints, user: Ints, time_ns: Ints) -> Ints:
    """For each event, the row of its user's last window that had ended; -1 if there is none."""
    ends, rank = np.unique(end_ns, return_inverse=True)
    # One sorted key holds both the user and the end, so that one search serves all users.
    width = np.int64(len(ends) + 1)
    keys = owner * width + rank + 1
    order = np.argsort(keys, kind="stable")
    wanted = user.astype(np.int64) * width + np.searchsorted(ends, time_ns, side="right")
    row = np.append(order, -1)[np.searchsorted(keys[order], wanted, side="right") - 1]
    return np.where(np.append(owner, -2)[row] == user, row, -1)


def _free_name(name: str, events: Table) -> str:
    return _free_name(f"context_{name}", events) if name in events else name


def _remarks(added: pd.DataFrame, taken: list[str], events: Table, users: list[str]) -> list[str]:
    remarks = events.remarks()
    leaky = int(added["uses_future"].sum()) if "uses_future" in added else 0
    if leaky:
        remarks.append(
            f"The context of {counted(leaky, 'event')} was made with later minutes (uses_future), "
            "which leaks the future into a recommender. Make it with `semctx backfill`, or "
            "`predict --online`."
        )
    if taken:
        remarks.append(
            f"The events already have the columns {listed(taken)}, so the context's columns of "
            "those names get the prefix context_."
        )
    if len(added) and added["context_age_s"].isna().all():
        remarks.append(
            "No event has a context. Check the time zone, --max-age, and that the events are of "
            f"the context's users: {listed(users)}."
        )
    return remarks
