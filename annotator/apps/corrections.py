"""A person's corrections, as the service exports them. They override all other labels."""

from collections.abc import Iterator, Sequence

import pandas as pd

from annotator.files.file import File
from annotator.files.uses import note_use
from annotator.labels.spans import AFTERWARDS
from annotator.readers.reader import LogFiles, Reader
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.tables import header_of, read_table
from annotator.times import read_times, require_times

_LABELS = {"activity": "corrected_to", "location": "location", "companions": "companions"}
_TEXT = "|".join(_LABELS.values())
_KNOWN = f"start|end|{_TEXT}"


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    for file in files:
        if {"start", "end", "corrected_to"} <= set(header_of(file, _KNOWN, settings.encoding)):
            yield LogFiles(file.path, [file])


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    table = read_table(log_files.files[0], _KNOWN, text=_TEXT, encoding=settings.encoding)
    note_use(table.source, "labels")
    start = require_times(table, read_times(table, "start", settings))
    end = require_times(table, read_times(table, "end", settings))
    if (end <= start).any():
        table.fail("end", end <= start, "is not after the row's start")
    labels = {name: table.text(key) for name, key in _LABELS.items() if key in table}
    builder = RecordingBuilder()
    spans = pd.DataFrame({"start_ns": start, "end_ns": end, **labels})
    builder.add_spans(spans.assign(labelled_ns=AFTERWARDS), overriding=True)
    for remark in table.remarks():
        builder.audit.warn("labels", remark)
    yield builder


READER = Reader("corrections", find, read)
