"""Answered prompts as a plain table, as the service exports them."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from annotator.builder import RecordingBuilder
from annotator.clock import SECOND
from annotator.readers.files import File
from annotator.readers.prompts import add_answers
from annotator.readers.source import Reader, Source
from annotator.readers.tables import header_of, read_table
from annotator.readers.times import read_times, require_times
from annotator.recording import LABEL_COLUMNS
from annotator.settings import ReadSettings

_TEXT = "|".join(["user", *LABEL_COLUMNS])
_KNOWN = f"time|answering_s|{_TEXT}"


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[Source]:
    for file in files:
        if {"time", "activity", "answering_s"} <= set(header_of(file, _KNOWN, settings.encoding)):
            yield Source(file.path, [file])


def read(source: Source, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    whole = read_table(source.files[0], _KNOWN, text=_TEXT, encoding=settings.encoding)
    for user, table in whole.split("user") if "user" in whole else [(None, whole)]:
        builder, answering_s = RecordingBuilder(user), table.numbers("answering_s")
        if (odd := ~((answering_s >= 0) & (answering_s <= 86_400))).any():
            table.fail("answering_s", odd, "is not the seconds that answering took")
        time_ns = require_times(table, read_times(table, "time", settings))
        labels = {key: table.text(key) if key in table else "" for key in LABEL_COLUMNS}
        answering_ns = np.round(answering_s * SECOND).astype(np.int64)
        add_answers(builder, pd.DataFrame(labels), time_ns, answering_ns, settings)
        for remark in table.remarks():
            builder.audit.warn("labels", remark)
        yield builder


READER = Reader("answers", find, read)
