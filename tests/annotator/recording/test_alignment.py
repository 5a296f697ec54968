"""The six cleaning rules, on logs with one reading a second."""

import pandas as pd
import pytest

from annotator import align
from tests.builders import Launch, assert_conserved, dropped, minutes_of, ns, recording_of


@pytest.fixture
def launch(tmp_path):
    return Launch(tmp_path).acc(range(20 * 60))


def labelled(minutes):
    return minutes["activity"].dropna().to_dict()


@pytest.mark.parametrize(
    ("duration", "policy", "reach"),
    [
        ("0 – 3", "full", 3),
        ("4 – 7", "full", 7),
        ("more than 7", "full", 10),
        ("0 – 3", "certain", 1),
        ("4 - 7", "certain", 4),
        ("More than 7", "certain", 7),
    ],
)
def test_an_answer_speaks_of_the_past(launch, duration, policy, reach):
    launch.answers((15 * 60, "Eating", duration, 5))
    minutes = minutes_of(launch.folder, policy=policy)
    assert labelled(minutes) == {f"12:{minute:02}": "eating" for minute in range(15 - reach, 15)}


def test_an_answer_stops_at_the_one_before_even_across_launches(tmp_path):
    first = Launch(tmp_path).acc(range(310)).answers((300, "Eating", "0 – 3", 5))
    Launch(tmp_path, first.at(320)).acc(range(200)).answers((160, "Walking", "more than 7", 5))
    assert list(labelled(minutes_of(tmp_path)).values()) == ["eating"] * 3 + ["walking"] * 3


def test_readings_from_opening_to_submitting_the_prompt_are_dropped(launch):
    launch.answers((610, "Eating", "0 – 3", 20))
    recording = align(recording_of(launch.folder)).recording
    seconds = set((recording.stream("acc")["time_ns"] - ns("2023-06-02T12:00+02:00")) // 10**9)
    assert set(range(500, 700)) - seconds == set(range(590, 611))
    assert dropped(recording, "acc")["the phone was being handled to answer a prompt"] == 21


@pytest.mark.parametrize(("clip_s", "kept"), [(579, 1), (581, 0), (600, 0), (611, 1)])
def test_a_clip_that_overlaps_the_prompt_is_dropped(launch, clip_s, kept):
    launch.answers((610, "Eating", "0 – 3", 20)).clips([clip_s])
    assert minutes_of(launch.folder)["n_audio"].sum() == kept


@pytest.mark.parametrize(("answer_s", "count"), [(630, 30), (630.5, None), (610, 50)])
def test_a_minute_needs_half_covered_and_then_holds_only_those_readings(launch, answer_s, count):
    launch.answers((answer_s, "Eating", "0 – 3", 5))
    minute = minutes_of(launch.folder).loc["12:07"]
    assert pd.isna(minute["activity"]) == (count is None)
    assert minute["n_acc"] == (count or 60)


def test_other_window_lengths_follow_the_same_rule(launch):
    launch.answers((604, "Eating", "0 – 3", 8))
    records = align(recording_of(launch.folder), window_s=10).records().dropna(subset="activity")
    assert records["n_acc"].tolist() == [6, *[10] * 16, 6]


def test_without_labels_every_window_is_whole(launch):
    launch.answers((610, "Eating", "0 – 3", 20))
    records = align(recording_of(launch.folder), use_labels=False).records()
    assert records["n_acc"].tolist() == [60] * 20
    assert records["activity"].isna().all()


def test_a_clip_belongs_to_the_minute_in_which_it_starts(launch):
    launch.clips([55])
    assert minutes_of(launch.folder)["n_audio"].head(2).tolist() == [1, 0]


def test_labels_are_tidied_and_aliases_resolved(launch):
    launch.answers((300, " other_Food  Shopping ", "0 – 3", 5), (600, "TV", "0 – 3", 5))
    minutes = minutes_of(launch.folder, aliases={"Tv": "Watching TV"})
    assert set(labelled(minutes).values()) == {"food shopping", "watching tv"}
    assert minutes.loc["12:03", ["location", "companions"]].tolist() == ["at home", "2"]


def test_a_minute_with_any_one_sensor_is_kept(tmp_path):
    Launch(tmp_path).acc([0]).rows("gps", [70], "52.5,13.4").rows("wifi", [130], "aa:bb,-50")
    counts = minutes_of(tmp_path)[["n_acc", "n_gps", "n_wifi"]]
    assert counts.to_numpy().tolist() == [[1, 0, 0], [0, 1, 0], [0, 0, 1]]


def test_the_audit_gives_each_drop_its_reason_and_time_range(launch):
    launch.answers((310, "Eating", "0 – 3", 20), (910, "Eating", "0 – 3", 10)).clips([295])
    windows = align(recording_of(launch.folder))
    assert_conserved(windows)
    noon = ns("2023-06-02T12:00+02:00")
    ranges = [
        ((entry.first_ns - noon) / 1e9, (entry.last_ns - noon) / 1e9, entry.count)
        for entry in windows.recording.audit.summary()
        if entry.stream == "acc" and "handled" in entry.reason
    ]
    assert ranges == [(290, 310, 21), (900, 910, 11)]
