"""Users, the state of their data, and the time zones that they have been in."""

import time
from dataclasses import dataclass
from typing import NamedTuple

from annotator.clock import EARLIEST, MINUTE, Clock, zone_named
from semctx.service.settings import UserSettings
from semctx.service.store.database import Database
from semctx.service.store.models import AWAITS_TRAINING

_USERS = "SELECT id, name, settings, generation FROM users"


@dataclass(frozen=True)
class User:
    """`settings` has the user's own choices; `Study.settings_for` adds the study's.

    `generation` rises when their data is deleted.
    """

    id: int
    name: str
    settings: UserSettings
    generation: int


class UserState(NamedTuple):
    """A time is 0 if there has been no such event."""

    readings: int = 0
    last_push_ns: int = 0
    newest_reading_ns: int = 0
    refused_ns: int = 0
    refusal: str | None = None
    snoozed_until_ns: int = 0
    awaits_training: bool = False
    problem: str | None = None
    training_problem: str | None = None


def add_user(database: Database, name: str, settings: UserSettings) -> bool:
    """Says whether the name was free."""
    with database.writing():
        if user_named(database, name):
            return False
        database.write("INSERT INTO users (name, settings) VALUES (?, ?)", name, settings.stored())
    return True


def all_users(database: Database) -> list[User]:
    return database.named(_user, f"{_USERS} ORDER BY name")


def user_by_id(database: Database, user_id: int) -> User | None:
    return database.first(_user, f"{_USERS} WHERE id = ?", user_id)


def user_named(database: Database, name: str) -> User | None:
    return database.first(_user, f"{_USERS} WHERE name = ?", name)


def user_exists(database: Database, user_id: int) -> bool:
    return bool(database.value("SELECT 1 FROM users WHERE id = ?", user_id))


def still_has_data(database: Database, user: User) -> bool:
    """False if the user's data has been deleted since `user` was read."""
    sql = "SELECT generation FROM users WHERE id = ?"
    return bool(database.value(sql, user.id) == user.generation)


def state_of(database: Database, user_id: int) -> UserState:
    sql = (
        "SELECT readings, ifnull(seen, 0), ifnull(newest, 0), ifnull(refused, 0), refusal, "
        f"snoozed_until, {AWAITS_TRAINING}, problem, training_problem "
        "FROM users WHERE id = ?"
    )
    return database.first(UserState, sql, time.time_ns(), user_id) or UserState()


def save_settings(database: Database, user_id: int, settings: UserSettings) -> None:
    database.write("UPDATE users SET settings = ? WHERE id = ?", settings.stored(), user_id)


def note_push(database: Database, user_id: int, now_ns: int) -> None:
    database.write("UPDATE users SET seen = ? WHERE id = ?", now_ns, user_id)


def note_newest_reading(database: Database, user_id: int, time_ns: int) -> None:
    sql = "UPDATE users SET newest = max(ifnull(newest, 0), ?) WHERE id = ?"
    database.write(sql, time_ns, user_id)


def note_refusal(database: Database, user_id: int, now_ns: int, reason: str) -> None:
    sql = "UPDATE users SET refused = ?, refusal = ? WHERE id = ?"
    database.write(sql, now_ns, reason, user_id)


def set_problem(database: Database, user_id: int, problem: str | None) -> None:
    database.write("UPDATE users SET problem = ? WHERE id = ?", problem, user_id)


def set_snooze(database: Database, user_id: int, until_ns: int) -> None:
    database.write("UPDATE users SET snoozed_until = ? WHERE id = ?", until_ns, user_id)


def clock_of(database: Database, user: User) -> Clock:
    """Each minute keeps the zone that the user was in at the time."""
    sql = "SELECT until, timezone FROM past_zones WHERE user = ? ORDER BY until"
    past = dict(database.rows(sql, user.id))
    starts = [EARLIEST, *past]
    names = [*past.values(), user.settings.timezone]
    zones = ((start, zone_named(name)) for start, name in zip(starts, names, strict=True) if name)
    return Clock(tuple(zones)).without_repeats()


def leave_zone(database: Database, user: User, since_ns: int) -> None:
    """The user's next time zone holds from `since_ns`. Their first one holds for all the past."""
    since_ns = since_ns // MINUTE * MINUTE
    later = "FROM past_zones WHERE user = ? AND until >= ?"
    with database.writing():
        zone_then = database.value(f"SELECT timezone {later} ORDER BY until", user.id, since_ns)
        zone = zone_then or user.settings.timezone
        database.write(f"DELETE {later}", user.id, since_ns)
        if zone:
            database.write("INSERT INTO past_zones VALUES (?, ?, ?)", user.id, since_ns, zone)


def _user(user_id: int, name: str, settings: str, generation: int) -> User:
    return User(user_id, name, UserSettings.model_validate_json(settings), generation)
