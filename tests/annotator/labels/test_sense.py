"""The check of sense serves readers whose labels have no rows too."""

import pandas as pd

from annotator.clock import HOUR
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings

NOON = pd.Timestamp("2024-03-04 12:00Z").value


def test_a_label_is_named_by_its_time_and_a_backward_one_is_left_out():
    builder = RecordingBuilder()
    spans = pd.DataFrame({"start_ns": NOON, "end_ns": [NOON - HOUR, NOON + 4 * HOUR]})
    builder.add_spans(spans.assign(activity=["tea", "work"]), stretched=True)
    recording = builder.finish("ida", ReadSettings()).outline
    assert recording.spans["activity"].tolist() == ["work"]
    backward, stretched = (entry.reason for entry in recording.audit.with_outcome("warning"))
    assert backward.startswith("The label at 2024-03-04T12:00:00Z: 'tea' ends before it starts")
    assert "'work' has no end, so it is stretched to 4 h 00 min" in stretched
    assert [recording.audit.total("labels", n) for n in ("read", "kept", "dropped")] == [2, 1, 1]
