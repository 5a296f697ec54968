"""Raw readings are kept for only so many days."""

import time

from annotator.clock import DAY, MINUTE
from semctx.service.ingest.sensors import ALL
from semctx.service.live.measuring import FEATURES_REACH
from semctx.service.store.database import Database

# Pushes wait while these are deleted.
_MINUTES_AT_ONCE = 10


def delete_old_readings(database: Database, keep_days: float) -> bool:
    """Some of them, in whole minutes that have been measured. Says whether there were any."""
    oldest, deleted = int(time.time_ns() - keep_days * DAY) // MINUTE, 0
    for (user,) in database.rows("SELECT id FROM users WHERE readings > 0"):
        with database.writing() as connection:
            began = time.monotonic()
            waiting = database.value("SELECT min(minute) FROM pending WHERE user = ?", user)
            sql = "SELECT min(time) FROM readings WHERE user = ? AND sensor = ?"
            firsts = [database.value(sql, user, sensor.number) for sensor in ALL]
            first = min(time_ns for time_ns in [*firsts, time.time_ns()] if time_ns) // MINUTE
            measured = waiting - FEATURES_REACH if waiting else oldest
            until = min(oldest, first + _MINUTES_AT_ONCE, measured) * MINUTE
            sql = "DELETE FROM readings WHERE user = ? AND sensor = ? AND time < ?"
            count = connection.executemany(sql, [(user, s.number, until) for s in ALL]).rowcount
            if not count:
                continue
            # The next minutes' features drew on these readings too, so they are also final.
            connection.execute(
                "UPDATE minutes SET expired = 1 "
                "WHERE user = ? AND minute >= ? AND minute < ? AND NOT expired",
                (user, first, until // MINUTE + FEATURES_REACH),
            )
            connection.execute(
                "UPDATE users SET readings = readings - ? WHERE id = ?", (count, user)
            )
        time.sleep(time.monotonic() - began)  # other writers get half of the time
        deleted += count
    return deleted > 0
