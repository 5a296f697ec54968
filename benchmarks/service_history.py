"""A simulated past for the users of service_load.py, written straight into their database.

Measuring months of readings would take hours. So the service measures a few minutes of each
activity, and every minute of the past is one of those with noise on its features.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from annotator.clock import DAY, MINUTE, SECOND
from semctx.config import load_config
from semctx.service.ingest.intake import adding
from semctx.service.ingest.sensor_logger import Push, batch_of
from semctx.service.live.measuring import measure
from semctx.service.live.models import Models
from semctx.service.store.database import Database
from semctx.service.store.deletion import forget
from semctx.service.store.minutes import MINUTES_PER_DAY, MeasuredMinute, save_minutes
from semctx.service.store.users import User, user_by_id
from semctx.tables.columns import FEATURE_PREFIXES

RATE_HZ = 50
ANSWERS_A_DAY = 8
ANSWERED_MINUTES = 20
NOISE_M_S2 = {
    "sleeping": 0.02,
    "reading": 0.05,
    "working regular": 0.08,
    "in a meeting": 0.1,
    "eating": 0.2,
    "cooking": 0.5,
}
_EXAMPLES = 4


def readings(second: int, seconds: int = 1, noise: float = 0.5) -> str:
    xyz = np.random.default_rng(second).normal([0, 0, 9.8], noise, (seconds * RATE_HZ, 3)).tolist()
    times = range(second * SECOND, (second + seconds) * SECOND, SECOND // RATE_HZ)
    payload = [
        {"name": "totalacceleration", "time": time_ns, "values": {"x": x, "y": y, "z": z}}
        for time_ns, (x, y, z) in zip(times, xyz, strict=True)
    ]
    return json.dumps({"messageId": second, "sessionId": "s", "deviceId": "d", "payload": payload})


def give_history(data: Path, days: int, end_minute: int, in_full: int) -> None:
    """Every user gets the same past, and a model that was trained on it one or two days ago.

    A past takes 450 MB, so only the first users get theirs `in_full`. The others' minutes and
    labels have features only for the last three hours, since only a training reads further back.
    """
    database = Database(data)
    user_ids = database.column("SELECT id FROM users ORDER BY id")
    first, *others = user_ids
    examples = _measured_examples(database, user_by_id(database, first), end_minute)
    minutes = range(end_minute - days * MINUTES_PER_DAY, end_minute)
    save_minutes(database, first, _past(examples, minutes))
    Models(database, load_config("live")).train(user_by_id(database, first), 0)

    database.rows("PRAGMA synchronous = OFF")
    recent = f"minute >= {end_minute - 180}"
    brief: dict[str, object] = {
        "features": f"iif({recent}, features, '{{}}')",
        "taught": f"iif({recent}, taught, NULL)",
    }
    database.rows(f"CREATE TEMP TABLE brief AS {_select(database, 'minutes', first, brief)}")
    for user_id in others:
        source = "minutes" if user_id in user_ids[:in_full] else "brief"
        for table, rows in {"minutes": source, "models": "models"}.items():
            copied = _select(database, rows, first, {"user": user_id})
            database.write(f"INSERT INTO {table} {copied}")
    age = f"(user % 2 + 1) * {DAY}"
    database.write(f"UPDATE models SET stamp = stamp - {age}, rests_until = rests_until - {age}")
    database.empty_log()


def _select(database: Database, table: str, user_id: int, changes: dict[str, object]) -> str:
    """A query for the user's rows, with other values in some columns."""
    names = database.column(f"SELECT name FROM pragma_table_info('{table}')")
    columns = ", ".join(f"{changes.get(name, name)} AS {name}" for name in names)
    return f"SELECT {columns} FROM {table} WHERE {table}.user = {user_id}"


def _measured_examples(database: Database, user: User, end: int) -> dict[str, list[MeasuredMinute]]:
    examples = {}
    for number, (activity, noise) in enumerate(NOISE_M_S2.items(), 1):
        minutes = range(end - number * _EXAMPLES, end - (number - 1) * _EXAMPLES)
        body = json.loads(readings(60 * minutes.start, 60 * _EXAMPLES, noise))
        body["payload"] += _other_sensors(minutes, place=number // 3, level_db=3 * number - 60)
        with adding(database, user) as intake:
            intake.push(batch_of(Push(**body)))
        examples[activity] = measure(database, user, load_config("live"), minutes)
    forget(database, user.id)
    return examples


def _other_sensors(minutes: range, place: int, level_db: float) -> list[dict]:
    values = {
        "location": {"latitude": 50 + place / 100, "longitude": 8.0, "horizontalAccuracy": 10},
        "wifi": {"bssid": f"network {place}", "level": -50},
        "microphone": {"dBFS": level_db},
    }
    times = range(minutes.start * MINUTE, minutes.stop * MINUTE, 10 * SECOND)
    return [{"name": name, "time": at, "values": values[name]} for at in times for name in values]


def _past(examples: dict[str, list[MeasuredMinute]], minutes: range) -> list[MeasuredMinute]:
    """Each activity lasts an hour. The waking day has eight answers, and one in ten is wrong."""
    rng = np.random.default_rng(0)
    waking = list(NOISE_M_S2)[1:]
    rows = []
    for hour, start in enumerate(minutes[::60]):
        is_night = hour % 24 < 8
        activity = "sleeping" if is_night else rng.choice(waking)
        said = str(activity if rng.random() < 0.9 else rng.choice(waking))
        given = str(pd.Timestamp((start + ANSWERED_MINUTES) * MINUTE, tz="UTC"))
        for minute in range(start, start + 60):
            example = examples[activity][rng.integers(_EXAMPLES)]
            cells = _with_noise(json.loads(example.features), rng)
            row = example._replace(minute=minute, features=json.dumps(cells), expired=True)
            if not is_night and hour % 2 and minute < start + ANSWERED_MINUTES:
                taught = json.dumps(cells | {"activity": said, "labelled_at": given})
                row = row._replace(taught=taught, label=said)
            rows.append(row)
    return rows


def _with_noise(cells: dict, rng: np.random.Generator) -> dict:
    features = [name for name in cells if name.startswith(FEATURE_PREFIXES)]
    factors = rng.lognormal(0, 0.3, len(features)).tolist()
    return cells | {name: cells[name] * by for name, by in zip(features, factors, strict=True)}
