"""Whatever is given is opened once, and has the same views."""

import numpy as np
import pandas as pd
import pytest

import semctx
from annotator.recording import day_batches
from semctx.sources import people
from semctx.sources.opening import open_source
from semctx.sources.options import LogOptions
from tests.builders import UNTUNED, feature_rows, plain_acc

START = pd.Timestamp("2023-06-02T12:00+02:00")


def test_whole_windows_have_every_reading_and_trimmed_ones_those_of_their_label(tmp_path):
    logs = plain_acc(tmp_path / "acc.csv", seconds=120, x=np.repeat([1.0, 4.0, 7.0], 400))
    diary = pd.DataFrame(
        {"start": [START], "end": [START + pd.Timedelta("40s")], "activity": "Tea"}
    )
    source = open_source(logs, "default", LogOptions(labels=diary))
    whole = source.whole_table()
    trimmed = source.trimmed_table()
    assert whole["acc.mean_x"].tolist() == pytest.approx([2, 6])
    assert trimmed["acc.mean_x"].tolist() == pytest.approx([1, 6])
    assert whole["activity"].fillna("").tolist() == ["tea", ""]
    pd.testing.assert_frame_equal(whole.filter(regex=r"^\w+$"), trimmed.filter(regex=r"^\w+$"))


def test_windows_come_by_person_and_batch(tmp_path, monkeypatch):
    monkeypatch.setattr(day_batches, "MOST_IN_SEVERAL_DAYS", 30)
    for user in ("ann", "bob"):
        for day in (2, 3):
            start = f"2023-06-0{day}T12:00+02:00"
            plain_acc(tmp_path / user / f"acc{day}.csv", start=start, activity=f"{user} {day}")
    source = open_source(tmp_path, {"window_s": 1})
    for parts in (source.whole_windows(), source.trimmed_windows()):
        found = [part["activity"].tolist() for part in parts]
        assert found == [[label] * 2 for label in ("ann 2", "ann 3", "bob 2", "bob 3")]


def test_a_table_is_both_its_views():
    source = open_source(feature_rows(), "default")
    assert len(source.whole_table()) == len(feature_rows())
    pd.testing.assert_frame_equal(source.whole_table(), source.trimmed_table())


@pytest.mark.parametrize(
    "call",
    [
        lambda: semctx.personalise("everyday", "logs", config=UNTUNED | {"extends": "movement"}),
        lambda: semctx.sweep("logs", windows=["10s", "20s"], learners=["knn"]),
        lambda: semctx.evaluate("logs", config="thesis-one-level"),
    ],
    ids=["personalise", "sweep", "evaluate"],
)
def test_logs_are_read_once(call, desk, monkeypatch):
    opened = []
    open_logs = people.open_logs

    def counting(path, *arguments):
        opened.append(str(path))
        return open_logs(path, *arguments)

    monkeypatch.setattr(people, "open_logs", counting)
    call()
    assert opened == ["logs"]
