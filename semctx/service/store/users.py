"""A user, and the time zones that they have been in."""

import sqlite3
from dataclasses import dataclass

from annotator.clock import EARLIEST, MINUTE, Clock, zone_named
from semctx.service.settings import UserSettings
from semctx.service.store.database import Database


@dataclass(frozen=True)
class User:
    """`settings` has the user's own choices; `Study.settings_for` adds the study's."""

    id: int
    name: str
    settings: UserSettings
    generation: int


def all_users(database: Database) -> list[User]:
    return _users(database, "ORDER BY name")


def user_by_id(database: Database, user: int) -> User | None:
    return next(iter(_users(database, "WHERE id = ?", user)), None)


def _users(database: Database, clause: str, *values: object) -> list[User]:
    rows = database.rows(f"SELECT id, name, settings, generation FROM users {clause}", *values)
    return [
        User(number, name, UserSettings.model_validate_json(settings), generation)
        for number, name, settings, generation in rows
    ]


def clock_of(database: Database, user: User) -> Clock:
    """Each minute keeps the zone that the user was in at the time."""
    past = database.rows(
        "SELECT until, timezone FROM past_zones WHERE user = ? ORDER BY 1", user.id
    )
    since = [EARLIEST, *(until for until, _ in past)]
    names = [*(name for _, name in past), user.settings.timezone]
    zones = ((start, zone_named(name)) for start, name in zip(since, names, strict=True) if name)
    return Clock(tuple(zones)).without_repeats()


def leave_zone(connection: sqlite3.Connection, user: User, since_ns: int) -> None:
    """The user's next time zone holds from `since_ns`. Their first one holds for all the past."""
    since_ns, own = since_ns // MINUTE * MINUTE, "FROM past_zones WHERE user = ? AND until >= ?"
    later = connection.execute(f"SELECT timezone {own} ORDER BY until", (user.id, since_ns))
    [zone] = later.fetchone() or [user.settings.timezone]
    connection.execute(f"DELETE {own}", (user.id, since_ns))
    if zone:
        connection.execute("INSERT INTO past_zones VALUES (?, ?, ?)", (user.id, since_ns, zone))
