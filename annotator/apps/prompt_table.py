"""Answered prompts as a plain table, as the service exports them."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from annotator.clock import DAY, NO_TIME, SECOND
from annotator.errors import counted
from annotator.files.file import File
from annotator.files.uses import note_use
from annotator.labels.spans import ANSWER_COLUMNS
from annotator.readers.reader import LogFiles, Reader
from annotator.readers.surveys import add_answers
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.tables import Table, header_of, read_table
from annotator.times import read_times
from annotator.user_ids import USER_COLUMNS

_TEXT = "|".join([USER_COLUMNS, *ANSWER_COLUMNS])
_KNOWN = f"time|answering_s|{_TEXT}"


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    for file in files:
        if {"time", "activity", "answering_s"} <= set(header_of(file, _KNOWN, settings.encoding)):
            yield LogFiles(file.path, [file])


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    whole = read_table(log_files.files[0], _KNOWN, text=_TEXT, encoding=settings.encoding)
    note_use(whole.source, "labels")
    user_key = whole.find("user", USER_COLUMNS)
    for user, table in whole.split(user_key) if user_key else [(None, whole)]:
        builder = RecordingBuilder(user)
        _add_table(builder, table, settings)
        yield builder


def _add_table(builder: RecordingBuilder, table: Table, settings: ReadSettings) -> None:
    missed = (table.text("activity") == "") & (table.text("answering_s") == "")
    table = table.take(~missed.to_numpy())
    answering_s, _ = table.loose_numbers("answering_s")
    time_ns = read_times(table, "time", settings).ns
    has_time = time_ns != NO_TIME
    has_length = (answering_s >= 0) & (answering_s <= DAY / SECOND)
    good = has_time & has_length
    for key, faulty, problem in (
        ("time", ~has_time, "is not a time"),
        ("answering_s", ~has_length, "is not the seconds that answering took"),
    ):
        if not faulty.any():
            continue
        if not good.any():
            table.fail(key, faulty, problem)
        rows = counted(int(faulty.sum()), "row")
        builder.audit.warn("labels", f"{table.where(key, faulty)} {problem}; {rows} left out.")
    builder.audit.read("labels", time_ns[~good])
    builder.audit.drop("labels", "a cell cannot be read", time_ns[~good])
    answers = pd.DataFrame({key: table.text(key) if key in table else "" for key in ANSWER_COLUMNS})
    answering_ns = np.round(answering_s[good] * SECOND).astype(np.int64)
    add_answers(
        builder, answers[good].reset_index(drop=True), time_ns[good], answering_ns, settings
    )
    for remark in table.remarks():
        builder.audit.warn("labels", remark)


READER = Reader("answers", find, read)
