"""A user's labels and, under derived/, what the service made of their readings."""

import json
from collections.abc import Callable, Iterator
from typing import IO, Any

import pandas as pd

from annotator.clock import LATEST, MINUTE, to_datetimes
from semctx.model.file import model_bytes
from semctx.service.live.contexts import ALL, context_table, stored_contexts
from semctx.service.live.measuring import labelled_spans, measure
from semctx.service.live.models import Models
from semctx.service.store.database import Database
from semctx.service.store.minutes import Minute, stored_minutes, table_of
from semctx.service.store.users import User, clock_of
from semctx.sources.exports import columns_for
from semctx.sources.manifest import FEATURES_ONLY, LABELLED, MANIFEST, WHOLE, Manifest, digest
from semctx.tables.columns import COUNT_COLUMNS, INDEX_COLUMNS, LABELLED_AT, REPORT_COLUMNS
from semctx.tables.writing import as_text

Opener = Callable[[str], IO[bytes]]

_HOUR = 60


def write_tables(
    models: Models, user: User, opener: Opener, reading_files: list[str]
) -> tuple[int, pd.DataFrame]:
    """Returns the number of minutes, and the context."""
    database = models.database

    def write(name: str, content: bytes) -> None:
        with opener(name) as file:
            file.write(content)

    label_files = {}
    for name, table in _what_was_said(database, user).items():
        if len(table):
            label_files[name] = as_text(table).to_csv(index=False).encode()
            write(name, label_files[name])
    context = context_table(database, user, stored_contexts(database, user, ALL))
    for name, table in (_records(database, user) | {"context": context}).items():
        if len(table):
            write(f"derived/{name}.csv", as_text(table).to_csv(index=False).encode())
    minutes = _write_minutes(models, user, opener)
    write("derived/settings.json", user.settings.model_dump_json().encode())
    write("derived/model.semctx", model_bytes(models.of(user)[0]))
    manifest = Manifest(
        config=models.config,
        minutes=minutes,
        reading_files=reading_files,
        label_files={name: digest(content) for name, content in label_files.items()},
    )
    write(f"derived/{MANIFEST}", manifest.model_dump_json(indent=1).encode())
    return minutes, context


def _selected(database: Database, user: User, sql: str, *times: str) -> pd.DataFrame:
    cursor = database.cursor(f"{sql} WHERE user = ? ORDER BY 1", user.id)
    names = [about[0] for about in cursor.description]
    return _timed(database, user, pd.DataFrame(cursor.fetchall(), None, names, object), *times)


def _timed(database: Database, user: User, table: pd.DataFrame, *times: str) -> pd.DataFrame:
    """With the columns of `times` as datetimes, and the local offset at the first of them."""
    stamps = {name: table[name].fillna(pd.NaT.value).to_numpy("int64") for name in times}
    local = {"utc_offset_s": clock_of(database, user).offsets_s(stamps[times[0]])}
    return table.infer_objects().assign(
        **{n: to_datetimes(ns) for n, ns in stamps.items()}, **local
    )


def _what_was_said(database: Database, user: User) -> dict[str, pd.DataFrame]:
    """labels.csv lists the corrections too. corrections.csv says that they override the rest."""
    spans = labelled_spans(database, user, 0, LATEST)
    spans = spans[spans["activity"] != ""].rename(columns={"start_ns": "start", "end_ns": "end"})
    corrections = _selected(
        database,
        user,
        f'SELECT minute * {MINUTE} AS start, (minute + 1) * {MINUTE} AS "end", activity, '
        "json_extract(taught, '$.location') AS location, "
        "json_extract(taught, '$.companions') AS companions "
        "FROM corrections LEFT JOIN minutes USING (user, minute)",
        *("start", "end"),
    )
    labels = [_timed(database, user, spans, "start", "end"), corrections]
    answers = "SELECT time, activity, location, companions, duration, answering_s FROM answers"
    return {
        "answers.csv": _selected(database, user, answers, "time"),
        "labels.csv": pd.concat([t for t in labels if len(t)] or labels).infer_objects(),
        "corrections.csv": corrections.rename(columns={"activity": "corrected_to"}),
    }


def _records(database: Database, user: User) -> dict[str, pd.DataFrame]:
    clips = _selected(database, user, "SELECT time, frames, features FROM clips", "time")
    prompts = "SELECT time, reason, delivery, outcome, answer AS answered_at FROM prompts"
    return {
        "clips": clips.join(pd.DataFrame(map(json.loads, clips.pop("features")))),
        "prompts": _selected(database, user, prompts, "time", "answered_at"),
        "consents": _selected(database, user, "SELECT time, text FROM consents", "time"),
    }


def _write_minutes(models: Models, user: User, opener: Opener) -> int:
    """features.csv has every whole minute, and labelled.csv the labelled ones as training sees
    them. They are written a day at a time."""
    database, count = models.database, 0
    corrections = dict(
        database.rows("SELECT minute, activity FROM corrections WHERE user = ?", user.id)
    )
    heard = {
        m for (m,) in database.rows(f"SELECT time / {MINUTE} FROM clips WHERE user = ?", user.id)
    }
    features = columns_for(models.config)
    labelled: list[bytes] = []

    def text(
        minutes: list[int], rows: list[dict[str, Any]], columns: list[str], first: bool
    ) -> bytes:
        table = table_of(database, user, minutes, rows).reindex(columns=INDEX_COLUMNS + columns)
        if LABELLED_AT in table:
            table[LABELLED_AT] = pd.to_datetime(table[LABELLED_AT], utc=True, format="ISO8601")
        return as_text(table).to_csv(index=False, header=first).encode()

    with opener(f"derived/{WHOLE}") as file:
        for day in _days(models, user):
            rows = [
                json.loads(row.features)
                | {name: getattr(row, name) for name in COUNT_COLUMNS}
                | {FEATURES_ONLY: int(row.expired or row.minute in heard)}
                for row in day
            ]
            columns = [*features, *COUNT_COLUMNS, FEATURES_ONLY]
            file.write(text([row.minute for row in day], rows, columns, not count))
            count += len(day)
            if day := [row for row in day if row.taught or row.minute in corrections]:
                rows = [_as_labelled(row, corrections.get(row.minute)) for row in day]
                minutes = [row.minute for row in day]
                labelled.append(text(minutes, rows, REPORT_COLUMNS + features, not labelled))
    with opener(f"derived/{LABELLED}") as file:
        file.writelines(labelled)
    return count


def _as_labelled(row: Minute, correction: str | None) -> dict[str, Any]:
    corrected = {"activity": correction, LABELLED_AT: None} if correction else {}
    return json.loads(row.taught or row.features) | corrected


def _days(models: Models, user: User) -> Iterator[list[Minute]]:
    """Minutes that still wait for the worker are measured here, so that the last answers count."""
    database = models.database
    days = database.rows(
        "SELECT minute / 1440 FROM minutes WHERE user = ?1 "
        "UNION SELECT minute / 1440 FROM pending WHERE user = ?1 ORDER BY 1",
        user.id,
    )
    for first in (1440 * day for (day,) in days):
        waiting = database.rows(
            "SELECT min(minute), max(minute) FROM pending "
            f"WHERE user = ? AND minute >= ? AND minute < ? GROUP BY minute / {_HOUR}",
            *(user.id, first, first + 1440),
        )
        minutes = stored_minutes(database, user, first, first + 1439)
        for span in waiting:
            minutes |= {row.minute: row for row in measure(database, user, models.config, *span)}
        if minutes:
            yield sorted(minutes.values())
