"""Where a user was seen, what had been learnt from that by each day, and their names for places."""

from collections.abc import Iterable
from typing import NamedTuple

from semctx.service.store.database import Database

_WITHIN = "user = ?1 AND minute >= ?2 AND minute < ?3"


class Sighting(NamedTuple):
    minute: int
    latitude: float | None
    longitude: float | None
    accuracy_m: float | None
    access_points: str | None
    speed_m_s: float | None


class StoredMorning(NamedTuple):
    """`minute` is the local `day`'s first sighting. `basis` is a digest of the settings used."""

    minute: int
    day: int
    basis: str
    known: bytes


class PlaceName(NamedTuple):
    id: int
    name: str
    latitude: float | None
    longitude: float | None
    access_points: str | None


def replace_sightings(
    database: Database, user_id: int, minutes: Iterable[int], sightings: Iterable[Sighting]
) -> None:
    """Those of the minutes that are not among the `sightings` have none."""
    with database.writing():
        sql = "DELETE FROM sightings WHERE user = ? AND minute = ?"
        database.write_each(sql, user_id, ([minute] for minute in minutes))
        sql = "REPLACE INTO sightings VALUES (?, ?, ?, ?, ?, ?, ?)"
        database.write_each(sql, user_id, sightings)


def sightings_in(database: Database, user_id: int, minutes: range) -> list[Sighting]:
    sql = f"SELECT {', '.join(Sighting._fields)} FROM sightings WHERE {_WITHIN} ORDER BY minute"
    return database.named(Sighting, sql, user_id, minutes.start, minutes.stop)


def sighted_minutes(database: Database, user_id: int, minutes: range, *, most: int) -> list[int]:
    """The first so many."""
    sql = f"SELECT minute FROM sightings WHERE {_WITHIN} ORDER BY minute LIMIT ?4"
    return database.column(sql, user_id, minutes.start, minutes.stop, most)


def sighted_before(database: Database, user_id: int, minute: int, *, back: int) -> int:
    """The minute of the sighting that lies so many `back` from this minute, or else 0."""
    sql = (
        "SELECT minute FROM sightings WHERE user = ? AND minute < ? "
        "ORDER BY minute DESC LIMIT 1 OFFSET ?"
    )
    return database.value(sql, user_id, minute, back - 1) or 0


def save_morning(database: Database, user_id: int, morning: StoredMorning, past: bytes) -> None:
    database.write("REPLACE INTO mornings VALUES (?, ?, ?, ?, ?, ?)", user_id, *morning, past)


def mornings_of(database: Database, user_id: int, minutes: range) -> list[StoredMorning]:
    """Those of the days that these minutes lie in, oldest first."""
    sql = f"""SELECT {", ".join(StoredMorning._fields)} FROM mornings
        WHERE user = ?1 AND minute < ?3 AND minute >= (
            SELECT ifnull(max(minute), 0) FROM mornings WHERE user = ?1 AND minute <= ?2
        ) ORDER BY minute"""
    return database.named(StoredMorning, sql, user_id, minutes.start, minutes.stop)


def past_at(database: Database, user_id: int, morning: StoredMorning) -> bytes | None:
    sql = "SELECT past FROM mornings WHERE user = ? AND minute = ?"
    return database.value(sql, user_id, morning.minute)


def forget_mornings(database: Database, user_id: int, since: int) -> None:
    database.write("DELETE FROM mornings WHERE user = ? AND minute >= ?", user_id, since)


def place_names(database: Database, user_id: int) -> list[PlaceName]:
    """Oldest first."""
    sql = f"SELECT {', '.join(PlaceName._fields)} FROM place_names WHERE user = ? ORDER BY id"
    return database.named(PlaceName, sql, user_id)


def add_place_name(database: Database, user_id: int, name: PlaceName) -> None:
    """Its `id` is not used."""
    database.write("INSERT INTO place_names VALUES (NULL, ?, ?, ?, ?, ?)", user_id, *name[1:])


def delete_place_names(database: Database, user_id: int, names: Iterable[PlaceName]) -> None:
    sql = "DELETE FROM place_names WHERE user = ? AND id = ?"
    database.write_each(sql, user_id, ([name.id] for name in names))
