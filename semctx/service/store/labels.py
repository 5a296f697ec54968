"""What users have said, as they said it: answers, uploaded spans, annotations and corrections."""

import time
from collections.abc import Iterable
from typing import NamedTuple

from annotator.clock import LATEST, NO_TIME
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


class StoredCorrection(NamedTuple):
    """Of one minute. An earlier release kept no times: they are AFTERWARDS and 0."""

    activity: str
    given_ns: int
    received_ns: int


class LabelledSpan(NamedTuple):
    """`labelled_ns` is when it was given, or NO_TIME if that was as it happened."""

    start_ns: int
    end_ns: int
    activity: str
    location: str | None
    companions: str | None
    labelled_ns: int


class Mark(NamedTuple):
    """An annotation. It lasts until the next one, or until its recording ends."""

    time_ns: int
    activity: str


def save_answer(database: Database, user_id: int, answer: StoredAnswer) -> None:
    sql = "REPLACE INTO answers VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
    database.write(sql, user_id, *answer, time.time_ns())


def delete_answer(database: Database, user_id: int, time_ns: int) -> int:
    """Returns when it had been received."""
    its = "FROM answers WHERE user = ? AND time = ?"
    received_ns: int = database.value(f"SELECT received {its}", user_id, time_ns)
    database.write(f"DELETE {its}", user_id, time_ns)
    return received_ns


def add_receipt(database: Database, user_id: int, label_id: str) -> bool:
    """Says whether the sender's id is new."""
    return database.write("INSERT OR IGNORE INTO receipts VALUES (?, ?)", user_id, label_id) > 0


def label_texts(database: Database, user_id: int) -> list[str]:
    """Every activity, location and company that a label of any kind holds."""
    sql = """SELECT activity FROM answers WHERE user = ?1
        UNION SELECT location FROM answers WHERE user = ?1
        UNION SELECT companions FROM answers WHERE user = ?1
        UNION SELECT activity FROM spans WHERE user = ?1
        UNION SELECT location FROM spans WHERE user = ?1
        UNION SELECT companions FROM spans WHERE user = ?1
        UNION SELECT activity FROM marks WHERE user = ?1
        UNION SELECT activity FROM corrections WHERE user = ?1"""
    return [text for text in database.column(sql, user_id) if text]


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
    """One that is uploaded again keeps the time at which it was first given."""
    sql = """INSERT INTO spans VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (user, start, "end")
        DO UPDATE SET
            activity = excluded.activity,
            location = excluded.location,
            companions = excluded.companions,
            given = iif(activity = excluded.activity, min(given, excluded.given), excluded.given)"""
    database.write_each(sql, user_id, spans)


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
            SELECT start, "end", activity, location, companions, given FROM spans WHERE user = ?1
            UNION ALL
            SELECT time, lead(time, 1, last + 1) OVER (PARTITION BY recording ORDER BY time),
                activity, NULL, NULL, ?4
            FROM marks JOIN recordings USING (user, recording) WHERE user = ?1
        ) WHERE "end" > ?2 AND start < ?3 AND "end" > start ORDER BY start"""
    return database.named(LabelledSpan, sql, user_id, start_ns, end_ns, NO_TIME)


def save_corrections(
    database: Database, user_id: int, minutes: range, activity: str, given_ns: int
) -> int:
    """Returns how many minutes changed. One that had this correction already keeps its times."""
    sql = """INSERT INTO corrections (user, minute, activity, given, received)
        VALUES (?, ?, ?, ?, ?) ON CONFLICT (user, minute) DO UPDATE
        SET activity = excluded.activity, given = excluded.given, received = excluded.received
        WHERE activity != excluded.activity"""
    now_ns = time.time_ns()
    rows = ((minute, activity, given_ns, now_ns) for minute in minutes)
    return database.write_each(sql, user_id, rows)


def delete_corrections(database: Database, user_id: int, minutes: range) -> None:
    database.write(f"DELETE {_CORRECTIONS}", user_id, minutes.start, minutes.stop)


def corrections_in(database: Database, user_id: int, minutes: range) -> dict[int, StoredCorrection]:
    sql = f"SELECT minute, activity, given, received {_CORRECTIONS} ORDER BY minute"
    rows = database.rows(sql, user_id, minutes.start, minutes.stop)
    return {minute: StoredCorrection(*values) for minute, *values in rows}
