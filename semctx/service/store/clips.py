"""The features of sound clips. No sound is kept."""

import json
from typing import NamedTuple

from annotator.clock import LATEST, MINUTE
from semctx.service.store.database import Database


class StoredClip(NamedTuple):
    """`frames` is the clip's weight among those of its minute."""

    time_ns: int
    frames: int
    features: dict[str, float]


def save_clip(database: Database, user_id: int, clip: StoredClip) -> None:
    sql = "REPLACE INTO clips VALUES (?, ?, ?, ?)"
    database.write(sql, user_id, clip.time_ns, clip.frames, json.dumps(clip.features))


def clips_between(
    database: Database, user_id: int, start_ns: int = 0, end_ns: int = LATEST
) -> list[StoredClip]:
    sql = (
        "SELECT time, frames, features FROM clips "
        "WHERE user = ? AND time >= ? AND time < ? ORDER BY time"
    )
    rows = database.rows(sql, user_id, start_ns, end_ns)
    return [StoredClip(time_ns, frames, json.loads(text)) for time_ns, frames, text in rows]


def minutes_with_clips(database: Database, user_id: int) -> set[int]:
    return set(database.column(f"SELECT time / {MINUTE} FROM clips WHERE user = ?", user_id))


def count_clips(database: Database, user_id: int) -> int:
    return database.value("SELECT count(*) FROM clips WHERE user = ?", user_id)
