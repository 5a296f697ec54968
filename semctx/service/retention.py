"""Raw readings are kept for only so many days."""

import json
import time

from annotator.clock import DAY, MINUTE
from semctx.service.database import Database
from semctx.service.sensors import ALL
from semctx.tables.columns import sensor_of

# Among a minute's features, it says that the readings behind them are gone.
EXPIRED = "expired"

_MINUTES_AT_ONCE = 60


def delete_old_readings(database: Database, keep_days: float) -> bool:
    """Some of them, in whole minutes that have been measured. Says whether there were any."""
    oldest, deleted = int(time.time_ns() - keep_days * DAY) // MINUTE, 0
    for (user,) in database.rows("SELECT id FROM users WHERE readings > 0"):
        with database.writing() as connection:
            waiting = database.value("SELECT min(minute) FROM pending WHERE user = ?", user)
            sql = "SELECT min(time) FROM readings WHERE user = ? AND sensor = ?"
            firsts = [database.value(sql, user, sensor.number) for sensor in ALL]
            first = min(time_ns for time_ns in [*firsts, time.time_ns()] if time_ns) // MINUTE
            until = min(oldest, first + _MINUTES_AT_ONCE, waiting or oldest) * MINUTE
            sql = "DELETE FROM readings WHERE user = ? AND sensor = ? AND time < ?"
            count = connection.executemany(sql, [(user, s.number, until) for s in ALL]).rowcount
            connection.execute(
                f"UPDATE minutes SET features = json_set(features, '$.{EXPIRED}', 1) "
                "WHERE user = ? AND minute >= ? AND minute < ?",
                (user, first, until // MINUTE),
            )
            connection.execute(
                "UPDATE users SET readings = readings - ? WHERE id = ?", (count, user)
            )
        deleted += count
    return deleted > 0


def with_expired_features(measured: str, stored: str) -> str | None:
    """What a minute keeps when it is measured again after its readings were deleted, or else None.

    Only a sensor that it never had is taken from the new measurement.
    """
    new, old = json.loads(measured), json.loads(stored)
    had = set(map(sensor_of, old))
    # Earlier releases marked nothing, but then a sensor's features would vanish.
    if EXPIRED not in old and had - {None} <= set(map(sensor_of, new)):
        return None
    added = {name: value for name, value in new.items() if sensor_of(name) not in had}
    return json.dumps(old | added) if added else stored
