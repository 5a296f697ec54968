"""What users have said, as they said it: answers, uploaded spans, annotations and corrections."""

from collections.abc import Iterable
from typing import NamedTuple

from annotator.clock import LATEST
from semctx.service.store.database import Database

_ANSWERS = (
    "SELECT time, activity, location, companions, duration, answering_s FROM answers "
    "WHERE user = ? AND time >= ? AND time < ?"
)
_CORRECTIONS = "FROM corrections WHERE user = ? AND minute >= ? AND minute < ?"


class StoredAnswer(NamedTuple):
    time_ns: int
    activity: str
    location: str
    companions: str
    duration: str
    answering_s: float


class LabelledSpan(NamedTuple):
    start_ns: int
    end_ns: int
    activity: str
    location: str | None
    companions: str | None


class Mark(NamedTuple):
    """An annotation. It lasts until the next one, or until its recording ends."""

    time_ns: int
    activity: str


def save_answer(database: Database, user_id: int, answer: StoredAnswer) -> None:
    database.write("REPLACE INTO answers VALUES (?, ?, ?, ?, ?, ?, ?)", user_id, *answer)


def delete_answer(database: Database, user_id: int, time_ns: int) -> None:
    database.write("DELETE FROM answers WHERE user = ? AND time = ?", user_id, time_ns)


def answers_between(
    database: Database, user_id: int, start_ns: int = 0, end_ns: int = LATEST, *, most: int = -1
) -> list[StoredAnswer]:
    """Oldest first."""
    sql = f"{_ANSWERS} ORDER BY time LIMIT ?"
    return database.named(StoredAnswer, sql, user_id, start_ns, end_ns, most)


def latest_answers(
    database: Database, user_id: int, start_ns: int, end_ns: int, *, most: int
) -> list[StoredAnswer]:
    """Newest first."""
    sql = f"{_ANSWERS} ORDER BY time DESC LIMIT ?"
    return database.named(StoredAnswer, sql, user_id, start_ns, end_ns, most)


def count_answers(database: Database, user_id: int) -> dict[str, int]:
    """How often each text was given as the activity."""
    sql = "SELECT activity, count(*) FROM answers WHERE user = ? GROUP BY activity"
    return dict(database.rows(sql, user_id))


def save_spans(database: Database, user_id: int, spans: Iterable[LabelledSpan]) -> None:
    database.write_each("REPLACE INTO spans VALUES (?, ?, ?, ?, ?, ?)", user_id, spans)


def add_marks(database: Database, user_id: int, recording: str, marks: Iterable[Mark]) -> int:
    """Returns how many were new."""
    rows = ((recording, *mark) for mark in marks)
    return database.write_each("INSERT OR IGNORE INTO marks VALUES (?, ?, ?, ?)", user_id, rows)


def extend_recording(database: Database, user_id: int, recording: str, last_ns: int) -> None:
    sql = (
        "INSERT INTO recordings VALUES (?, ?, ?) "
        "ON CONFLICT (user, recording) DO UPDATE SET last = max(last, excluded.last)"
    )
    database.write(sql, user_id, recording, last_ns)


def recording_end_ns(database: Database, user_id: int, recording: str) -> int | None:
    """The time of its last reading, if it has any."""
    sql = "SELECT last FROM recordings WHERE user = ? AND recording = ?"
    return database.value(sql, user_id, recording)


def spans_between(
    database: Database, user_id: int, start_ns: int = 0, end_ns: int = LATEST
) -> list[LabelledSpan]:
    """The uploaded spans and the annotations that touch this time."""
    sql = """SELECT * FROM (
            SELECT start, "end", activity, location, companions FROM spans WHERE user = ?1
            UNION ALL
            SELECT time, lead(time, 1, last + 1) OVER (PARTITION BY recording ORDER BY time),
                activity, NULL, NULL
            FROM marks JOIN recordings USING (user, recording) WHERE user = ?1
        ) WHERE "end" > ?2 AND start < ?3 AND "end" > start ORDER BY start"""
    return database.named(LabelledSpan, sql, user_id, start_ns, end_ns)


def save_corrections(database: Database, user_id: int, minutes: range, activity: str) -> None:
    rows = ((minute, activity) for minute in minutes)
    database.write_each("REPLACE INTO corrections VALUES (?, ?, ?)", user_id, rows)


def delete_corrections(database: Database, user_id: int, minutes: range) -> int:
    """Returns how many of the minutes had a correction."""
    return database.write(f"DELETE {_CORRECTIONS}", user_id, minutes.start, minutes.stop)


def corrections_in(database: Database, user_id: int, minutes: range) -> dict[int, str]:
    sql = f"SELECT minute, activity {_CORRECTIONS} ORDER BY minute"
    return dict(database.rows(sql, user_id, minutes.start, minutes.stop))
