"""What must hold for any logs."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from annotator import align
from annotator.audit import Audit
from annotator.labels.precedence import without_overlaps
from annotator.labels.spans import as_spans, span_at
from tests.builders import ZONE, Launch, assert_conserved, ns, recording_of, write

NOON = ns("2023-06-02T12:00+02:00")
SECONDS = st.lists(st.integers(0, 900), min_size=1, max_size=60)
ACTIVITY = st.sampled_from(["eating", "walking", "running"])
DURATION = st.sampled_from(["0 – 3", "4 – 7", "more than 7"])
ANSWERS = st.lists(
    st.tuples(st.integers(0, 3600).map(lambda n: n / 4), ACTIVITY, DURATION, st.integers(0, 200)),
    max_size=6,
)


@given(SECONDS, SECONDS, ANSWERS, st.sampled_from([7, 60, 300]))
def test_readings_are_conserved_and_none_survives_an_interaction(acc, gps, answers, window_s):
    with tempfile.TemporaryDirectory() as folder:
        Launch(Path(folder)).acc(acc).rows("gps", gps, "52,13").answers(*answers).clips(gps[:3], 2)
        windows = align(recording_of(folder), window_s=window_s)
    recording = windows.recording
    assert_conserved(windows)
    assert recording.audit.total("acc", "read") == len(acc)
    assert windows.records()["n_acc"].sum() == len(recording.stream("acc"))
    for name, readings in recording.streams.items():
        first = (readings["time_ns"] - NOON) / 1e9
        last = first + (1.999 if name == "audio" else 0)
        assert not any(((first <= at) & (last >= at - taken)).any() for at, _, _, taken in answers)
    assert (
        recording.spans["start_ns"].to_numpy()[1:] >= recording.spans["end_ns"].to_numpy()[:-1]
    ).all()


@given(
    st.lists(SECONDS, min_size=2, max_size=3).flatmap(
        lambda files: st.tuples(st.just(files), st.permutations(files))
    )
)
def test_the_order_of_the_files_does_not_matter(orders):
    streams = []
    for files in orders:
        with tempfile.TemporaryDirectory() as folder:
            for name, seconds in zip("abc", files, strict=False):
                rows = [f"{1685700000 + second // 50},{second % 3},0,9.75" for second in seconds]
                write(Path(folder, f"{name}.csv"), "time,x,y,z", *rows)
            streams.append(recording_of(folder, timezone=ZONE).stream("acc"))
    pd.testing.assert_frame_equal(*streams)


@given(
    st.lists(st.tuples(st.integers(0, 30), st.integers(1, 15), ACTIVITY), min_size=1, max_size=6)
)
def test_spans_never_overlap_and_undisputed_time_keeps_its_label(given_spans):
    frame = pd.DataFrame(
        [(a, a + n, name) for a, n, name in given_spans], columns=["start_ns", "end_ns", "activity"]
    )
    spans = without_overlaps(as_spans(frame), Audit())
    assert (np.diff(spans[["start_ns", "end_ns"]].to_numpy().ravel()) >= 0).all()
    for instant, row in enumerate(span_at(spans, np.arange(46))):
        claims = {name for start, length, name in given_spans if start <= instant < start + length}
        label = {spans["activity"][row]} if row >= 0 else set()
        assert label == claims if len(claims) <= 1 else label < claims
