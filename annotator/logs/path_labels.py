"""Labels from the name of a recording, or of the folder that holds it."""

import re

import pandas as pd

from annotator.clock import HOUR, MINUTE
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
    stretches = [(start, end)]
    if set(builder.parts) == {"audio"} and not log_files.last_resort:
        # A clip stands for the minute in which it starts, though it may not cover half of it.
        last = max(part.bounds()[1] for part in builder.parts["audio"])
        stretches = _with_whole_minutes(start, last, end)
    spans = pd.DataFrame(stretches, columns=["start_ns", "end_ns"])
    builder.add_spans(spans.assign(activity=activity, labelled_ns=AFTERWARDS))


def _with_whole_minutes(first_ns: int, last_ns: int, end_ns: int) -> list[tuple[int, int]]:
    """From the starts of the first and the last clip, and the end of the last.

    The clips' own stretch is kept, since it wins over the minute of a clip with another label.
    """
    minutes = (first_ns // MINUTE * MINUTE, (last_ns // MINUTE + 1) * MINUTE)
    return list(dict.fromkeys([minutes, (first_ns, end_ns)]))


def _activity_in_name(name: str) -> str:
    """`walking` from `walking2-2023-06-10_19-26-06.zip`."""
    stem = re.sub(r"(\.[a-z]\w{0,6}|\.3gp)+$", "", name, flags=re.IGNORECASE)
    return re.sub(r"^[\d\W_]+|[\d\W_]+$", "", stem).replace("_", " ")
