"""Measured minutes."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from semctx.service.store.database import Database

ALL_MINUTES = range(2**40)
MINUTES_PER_DAY = 1440
_WITHIN = "user = ?1 AND minute >= ?2 AND minute < ?3"


class MeasuredMinute(NamedTuple):
    """`features` and `taught` are rows of the feature table, as JSON without the missing values.

    `features` is of the whole minute. Only a labelled minute has `taught`, with its labels and the
    features of the readings that they cover; `label` repeats its activity. Neither reflects
    corrections. A minute is `expired` once readings are gone that its features drew on. A count is
    None if there were readings, but they were not counted. `recipe` says how it was measured.
    """

    minute: int
    features: str
    taught: str | None
    expired: bool
    n_acc: int | None
    n_audio: int | None
    n_gps: int | None
    n_wifi: int | None
    label: str | None
    recipe: str


class MinuteCoverage(NamedTuple):
    """Whether the minute has readings of each sensor."""

    minute: int
    acc: bool
    audio: bool
    gps: bool
    wifi: bool


_COLUMNS = ", ".join(MeasuredMinute._fields)


def save_minutes(database: Database, user_id: int, rows: Iterable[MeasuredMinute]) -> None:
    places = ", ".join("?" for _ in MeasuredMinute._fields)
    sql = f"REPLACE INTO minutes (user, {_COLUMNS}) VALUES (?, {places})"
    database.write_each(sql, user_id, rows)


def minutes_in(database: Database, user_id: int, minutes: range) -> dict[int, MeasuredMinute]:
    sql = f"SELECT {_COLUMNS} FROM minutes WHERE {_WITHIN} ORDER BY minute"
    rows = database.named(MeasuredMinute, sql, user_id, minutes.start, minutes.stop)
    return {row.minute: row for row in rows}


def latest_minutes(database: Database, user_id: int, most: int) -> range:
    """The stretch that holds so many of the last measured minutes."""
    sql = "SELECT minute FROM minutes WHERE user = ? ORDER BY minute DESC LIMIT 1 OFFSET ?"
    return range(database.value(sql, user_id, most - 1) or 0, ALL_MINUTES.stop)


def training_rows(
    database: Database, user_id: int, minutes: Iterable[int]
) -> Iterator[tuple[int, str]]:
    """Each minute with its `taught` if it has that, and otherwise its `features`."""
    sql = "SELECT minute, ifnull(taught, features) FROM minutes WHERE user = ? AND minute = ?"
    for minute in minutes:
        yield from database.rows(sql, user_id, minute)


def measured_labels(database: Database, user_id: int, minutes: range) -> dict[int, str | None]:
    """Each minute's `label`, read from an index that spares loading the features."""
    sql = f"SELECT minute, label FROM minutes INDEXED BY minutes_in_brief WHERE {_WITHIN}"
    return dict(database.rows(sql, user_id, minutes.start, minutes.stop))


def coverage_of(database: Database, user_id: int) -> list[MinuteCoverage]:
    sql = (
        "SELECT minute, n_acc IS NOT 0, n_audio IS NOT 0, n_gps IS NOT 0, n_wifi IS NOT 0 "
        "FROM minutes INDEXED BY minutes_in_brief WHERE user = ?"
    )
    return database.named(MinuteCoverage, sql, user_id)


def last_minute(database: Database, user_id: int, minutes: range = ALL_MINUTES) -> int | None:
    """The last of these minutes that has been measured."""
    sql = f"SELECT max(minute) FROM minutes WHERE {_WITHIN}"
    return database.value(sql, user_id, minutes.start, minutes.stop)


def first_outdated_minute(
    database: Database,
    user_id: int,
    recipe: str,
    since: int = 0,
    *,
    expired_since: int = ALL_MINUTES.stop,
) -> int | None:
    """The first minute from `since` on that was measured by another recipe.

    An expired one counts only from `expired_since` on.
    """
    # Asking for each side of the recipe by itself skips the current minutes in the index.
    sides = (
        "SELECT min(minute) AS found FROM minutes INDEXED BY minutes_by_recipe "
        f"WHERE user = ?1 AND recipe {side} ?2 AND minute >= ?3 AND (NOT expired OR minute >= ?4)"
        for side in ("<", ">")
    )
    sql = f"SELECT min(found) FROM ({' UNION ALL '.join(sides)})"
    return database.value(sql, user_id, recipe, since, expired_since)


def mark_expired(database: Database, user_id: int, minutes: range) -> None:
    sql = f"UPDATE minutes SET expired = 1 WHERE {_WITHIN} AND NOT expired"
    database.write(sql, user_id, minutes.start, minutes.stop)


def days_with_minutes(database: Database, user_id: int) -> list[range]:
    """Each day of UTC that has a measured or a pending minute."""
    sql = (
        "SELECT minute / ?2 FROM minutes WHERE user = ?1 "
        "UNION SELECT minute / ?2 FROM pending WHERE user = ?1 ORDER BY 1"
    )
    days = database.column(sql, user_id, MINUTES_PER_DAY)
    return [range(day * MINUTES_PER_DAY, (day + 1) * MINUTES_PER_DAY) for day in days]
