"""Personal models, and whose labels have changed since theirs was trained."""

import json
import time
from collections.abc import Collection
from typing import NamedTuple

from semctx.service.store.database import Database

_FOR_EVER_NS = 2**63 - 1
# Of a row of `users`. Its one value is the time now.
AWAITS_TRAINING = """labels_version > trained_version AND NOT EXISTS (
    SELECT 1 FROM models WHERE user = id AND rests_until > ? AND NOT learnt_withdrawn)"""


class DueTraining(NamedTuple):
    user_id: int
    labels_version: int


def note_labels_changed(database: Database, user_id: int) -> None:
    database.write("UPDATE users SET labels_version = labels_version + 1 WHERE id = ?", user_id)


def note_withdrawal(database: Database, user_id: int, received_ns: int) -> None:
    """A label is taken back. A model trained since it was received is served no longer."""
    with database.writing():
        note_labels_changed(database, user_id)
        database.write("UPDATE users SET withdrawn_version = labels_version WHERE id = ?", user_id)
        sql = "UPDATE models SET learnt_withdrawn = 1 WHERE user = ? AND stamp >= ?"
        database.write(sql, user_id, received_ns)


def withdrawn_version(database: Database, user_id: int) -> int:
    """The `labels_version` at which the user last took a label back, or 0."""
    return database.value("SELECT withdrawn_version FROM users WHERE id = ?", user_id) or 0


def due_trainings(
    database: Database, *, measured_before: int, failed_before_ns: int
) -> list[DueTraining]:
    """Of users who await one, and have no pending minute before `measured_before`.

    A training that has failed on the same labels is due only if that was long enough ago.
    """
    sql = f"""SELECT id, labels_version FROM users WHERE {AWAITS_TRAINING}
        AND NOT EXISTS (SELECT 1 FROM pending WHERE user = id AND minute < ?)
        AND (labels_version > failed_version OR failed <= ?)"""
    return database.named(DueTraining, sql, time.time_ns(), measured_before, failed_before_ns)


def save_training(
    database: Database, user_id: int, labels_version: int, file: bytes | None
) -> None:
    """Without a `file`, the user is left with no personal model."""
    with database.writing():
        sql = "UPDATE users SET trained_version = ?, training_problem = NULL WHERE id = ?"
        database.write(sql, labels_version, user_id)
        database.write("DELETE FROM models WHERE user = ?", user_id)
        if file:
            # A label may have been taken back while the model was learning it.
            learnt_withdrawn = withdrawn_version(database, user_id) > labels_version
            sql = "INSERT INTO models (user, stamp, file, learnt_withdrawn) VALUES (?, ?, ?, ?)"
            database.write(sql, user_id, time.time_ns(), file, learnt_withdrawn)


def note_failed_training(database: Database, training: DueTraining, problem: str) -> None:
    """It is passed over if the user's data has been deleted since the training began."""
    sql = (
        "UPDATE users SET training_problem = ?3, failed_version = ?2, failed = ?4 "
        "WHERE id = ?1 AND trained_version < ?2"
    )
    database.write(sql, training.user_id, training.labels_version, problem, time.time_ns())


def model_trained_ns(database: Database, user_id: int) -> int | None:
    """None if the user has no personal model that may be served."""
    sql = "SELECT stamp FROM models WHERE user = ? AND NOT learnt_withdrawn"
    return database.value(sql, user_id)


def model_file(database: Database, user_id: int) -> bytes | None:
    return database.value("SELECT file FROM models WHERE user = ?", user_id)


def rest_model(database: Database, user_id: int, rest_ns: int, activities: Collection[str]) -> None:
    """New labels of these activities wait so long for the next training."""
    sql = "UPDATE models SET rests_until = stamp + ?, activities = ? WHERE user = ?"
    database.write(sql, rest_ns, json.dumps(sorted(activities)), user_id)


def activities_of_resting_model(database: Database, user_id: int) -> set[str] | None:
    """None unless a model that the service trained is resting."""
    sql = "SELECT activities FROM models WHERE user = ? AND rests_until > ? AND NOT given"
    text = database.value(sql, user_id, time.time_ns())
    return set(json.loads(text)) if text else None


def end_rest(database: Database, user_id: int) -> None:
    database.write("UPDATE models SET rests_until = 0 WHERE user = ? AND NOT given", user_id)


def save_given_model(database: Database, user_id: int, file: bytes) -> None:
    sql = "REPLACE INTO models (user, stamp, file, rests_until, given) VALUES (?, ?, ?, ?, 1)"
    database.write(sql, user_id, time.time_ns(), file, _FOR_EVER_NS)


def delete_given_model(database: Database, user_id: int) -> None:
    with database.writing():
        if database.write("DELETE FROM models WHERE user = ? AND given", user_id):
            note_labels_changed(database, user_id)


def has_given_model(database: Database, user_id: int) -> bool:
    sql = "SELECT 1 FROM models WHERE user = ? AND given AND NOT learnt_withdrawn"
    return bool(database.value(sql, user_id))
