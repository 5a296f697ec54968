"""Labels from the name of a recording, or of the folder that holds it."""

import re

import pandas as pd

from annotator.clock import HOUR
from annotator.labels.spans import AFTERWARDS
from annotator.readers.people import name_of
from annotator.readers.reader import LogFiles
from annotator.recording.builder import RecordingBuilder

LABELS_FROM_PATH = ("folder", "name")


def label_from_path(builder: RecordingBuilder, log_files: LogFiles, labels: str | None) -> None:
    if labels not in LABELS_FROM_PATH or (extent := builder.extent()) is None:
        return
    own_name = log_files.path[-1]
    if labels == "name":
        activity = _activity_in_name(own_name)
    else:
        folders = log_files.path[:-1]
        activity = name_of(folders, fallback=own_name)
    start, end = extent
    if log_files.last_resort:  # a clip with no clock has its windows to itself, however short
        end = (end // HOUR + 1) * HOUR
    builder.labels.forget(f"replaced by the {labels} of the recording", builder.audit)
    spans = pd.DataFrame({"start_ns": [start], "end_ns": end, "activity": activity})
    builder.add_spans(spans.assign(labelled_ns=AFTERWARDS))


def _activity_in_name(name: str) -> str:
    """`walking` from `walking2-2023-06-10_19-26-06.zip`."""
    stem = re.sub(r"(\.[a-z]\w{0,6}|\.3gp)+$", "", name, flags=re.IGNORECASE)
    return re.sub(r"^[\d\W_]+|[\d\W_]+$", "", stem).replace("_", " ")
