"""Labels from the name of a recording, or of the folder that holds it."""

import re

import pandas as pd

from annotator.clock import HOUR
from annotator.readers.people import name_of
from annotator.readers.reader import LogFiles
from annotator.recording.builder import RecordingBuilder

LABELS_FROM_PATH = ("folder", "name")


def label_from_path(builder: RecordingBuilder, source: LogFiles, labels: str | None) -> None:
    if labels not in LABELS_FROM_PATH or (extent := builder.extent()) is None:
        return
    name = source.path[-2] if labels == "folder" and len(source.path) > 1 else source.path[-1]
    name = _activity_in_name(name) if labels == "name" else name_of((name,), "")
    start, end = extent
    if source.last_resort:  # a clip with no clock has its windows to itself, however short it is
        end = (end // HOUR + 1) * HOUR
    builder.labels.forget(f"replaced by the {labels} of the recording", builder.audit)
    builder.add_spans(pd.DataFrame({"start_ns": [start], "end_ns": end, "activity": name}))


def _activity_in_name(name: str) -> str:
    """`walking` from `walking2-2023-06-10_19-26-06.zip`."""
    stem = re.sub(r"(\.[a-z]\w{0,6}|\.3gp)+$", "", name, flags=re.IGNORECASE)
    return re.sub(r"^[\d\W_]+|[\d\W_]+$", "", stem).replace("_", " ")
