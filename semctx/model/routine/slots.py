"""All that the routine model keeps of a person's days: two numbers for each ten minutes.

A table of slots has `user`, `time` and `utc_offset_s`, and then
- `handled`: the share of the slot's rows in which the phone was moved, or NaN without acceleration;
- `away`: 0 at home, 1 at work or on the way, 0.5 elsewhere, or NaN where that is not known.

Online, a row reads only slots that have ended, and none from more than MEMORY before it. So whoever
predicts a few rows at a time keeps the slots of that long, and hands them to `context_of`.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from annotator.clock import DAY, MINUTE, to_datetimes, to_ns
from semctx.model.everyday.movement import STILL
from semctx.model.whereabouts.people import Located, People, located

SLOT_NS = 10 * MINUTE
RHYTHM_DAYS = 14
MEMORY = pd.Timedelta(days=RHYTHM_DAYS + 1)

_AWAY = {"home": 0.0, "other": 0.5, "work": 1.0}
_HANDLED_G = 0.02  # well above a sensor's noise
_TURNED_G = 0.1  # a turn of about six degrees
_SPREADS = [f"acc.raw_acc_3d_std_{axis}" for axis in "xyz"]
_MEANS = [f"acc.raw_acc_3d_mean_{axis}" for axis in "xyz"]


def slots_of(table: pd.DataFrame, people: People, had_home: Collection[str] = ()) -> pd.DataFrame:
    """The slots of the table's days of which anything is known.

    `had_home` names those who were seen at their home before the table begins.
    """
    slots = empty_slots(table)
    return completed(slots, table, _away(located(people, slots), slots["user"], had_home))


def empty_slots(table: pd.DataFrame) -> pd.DataFrame:
    """Every slot of each UTC day that has a row, and of the next, which a stay may reach into."""
    rows = table[["user", "time", "utc_offset_s"]].sort_values(["user", "time"])
    parts = [rows[:0]]
    for user, own in rows.groupby("user"):
        time_ns = to_ns(own["time"])
        days = np.unique(time_ns // DAY)
        slot_ns = (np.union1d(days, days + 1)[:, None] * DAY + np.arange(0, DAY, SLOT_NS)).ravel()
        latest = (np.searchsorted(time_ns, slot_ns + SLOT_NS) - 1).clip(min=0)
        offset_s = own["utc_offset_s"].to_numpy()[latest]
        columns = {"user": user, "time": to_datetimes(slot_ns), "utc_offset_s": offset_s}
        parts.append(pd.DataFrame(columns))
    slots = pd.concat(parts, ignore_index=True)
    return slots.assign(end=slots["time"] + pd.Timedelta(SLOT_NS))


def completed(slots: pd.DataFrame, table: pd.DataFrame, away: Floats) -> pd.DataFrame:
    """The `empty_slots` of the table with their two numbers. Those that have neither go."""
    handled = np.full(len(slots), np.nan)
    rows_of = table.groupby("user").indices
    for user, own in slots.groupby("user").indices.items():
        rows = table.iloc[rows_of[user]].reindex(columns=["time", *_SPREADS, *_MEANS])
        rows = rows.dropna(subset=_SPREADS).sort_values("time")
        slot = np.searchsorted(slot_numbers(slots.iloc[own]), slot_numbers(rows))
        means = pd.Series(_handled(rows)).groupby(slot).mean()
        handled[own[means.index]] = means
    slots = slots.drop(columns="end").assign(handled=handled, away=away)
    return slots.dropna(subset=["handled", "away"], how="all", ignore_index=True)


def slot_numbers(rows: pd.DataFrame) -> Ints:
    return to_ns(rows["time"]) // SLOT_NS


def away_at(roles: pd.Series) -> Floats:
    return roles.map(_AWAY).to_numpy(float, na_value=np.nan)


def shaking_g(rows: pd.DataFrame) -> Floats:
    return np.linalg.norm(rows.reindex(columns=_SPREADS).to_numpy(float), axis=1)


def _handled(rows: pd.DataFrame) -> Floats:
    """For one person's rows in order. A phone that lies another way was picked up in between."""
    gravity = rows[_MEANS].to_numpy(float)
    turned_g = np.linalg.norm(np.diff(gravity, axis=0, prepend=gravity[:1]), axis=1)
    follows = (rows["time"].diff() <= pd.Timedelta(SLOT_NS)).to_numpy()
    return ((shaking_g(rows) > _HANDLED_G) | (follows & (turned_g > _TURNED_G))).astype(float)


def _away(where: Located, users: pd.Series, had_home: Collection[str]) -> Floats:
    """Journeys count only once a home is known, or else they would be all that is seen."""
    has_home = ((where.roles == "home") | users.isin(had_home)).groupby(users).cummax().to_numpy()
    on_the_way = where.told & (where.movements.argmax(axis=1) != STILL)
    return np.where(on_the_way & has_home, 1, away_at(where.roles))
