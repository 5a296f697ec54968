"""Local times, above all on the days when the clocks change."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import semctx
from annotator import InputError
from tests.builders import ZONE, Launch, ns, plain_acc, recording_of, stamp, write


def wall_clock(start_utc, minutes, step="20s"):
    times = pd.date_range(
        start_utc,
        pd.Timestamp(start_utc) + pd.Timedelta(minutes=minutes),
        freq=step,
        inclusive="left",
    )
    return times, times.tz_convert(ZONE).tz_localize(None)


def launch_at(folder, start_utc, minutes):
    times, wall = wall_clock(start_utc, minutes)
    launch = Launch(folder, wall[0])
    write(launch.path("accelerometer"), *(f"{stamp(time)},0,0,9.75" for time in wall))
    return launch, times.as_unit("ns").asi8


@pytest.mark.parametrize("reader", ["plain", "table", "diary"])
def test_local_times_with_no_zone_ask_for_one(tmp_path, reader):
    # Readings in UTC say nothing of the zone that a diary was typed in.
    start = "2023-06-02 12:00" if reader == "plain" else "2023-06-02T10:00Z"
    plain_acc(tmp_path / "acc.csv", start=start)
    write(tmp_path / "diary.csv", "start,end,activity", "2023-06-02 12:00,2023-06-02 12:05,eating")
    table = write(tmp_path / "other" / "table.csv", "user,time,acc.a", "ann,2023-06-02 12:00,1")
    with pytest.raises(InputError, match="--timezone"):
        semctx.extract_features(table if reader == "table" else tmp_path)


@pytest.mark.parametrize("reader", ["thesis", "plain", "table"])
@pytest.mark.parametrize(
    ("midnight", "hours"), [("2023-03-25T23:00Z", 23), ("2023-10-28T22:00Z", 25)]
)
def test_a_short_or_long_day_has_every_minute_once(tmp_path, reader, midnight, hours):
    times, wall = wall_clock(midnight, hours * 60, "min")
    logs = tmp_path / "logs.csv"
    if reader == "thesis":
        logs = launch_at(tmp_path, midnight, hours * 60)[0].folder
    else:
        values = {"acc.a": 1} if reader == "table" else {"x": 0, "y": 0, "z": 9.75}
        pd.DataFrame({"user": "ann", "time": wall, **values}).to_csv(logs, index=False)
    semctx.extract_features(logs, tmp_path / "out.csv", timezone=ZONE)
    assert pd.read_csv(tmp_path / "out.csv")["time"].tolist() == [
        time.isoformat() for time in times.tz_convert(ZONE)
    ]


@pytest.mark.parametrize(
    "launches",
    [
        [("2023-10-28T23:30Z", 80), ("2023-10-29T01:10Z", 20)],
        [("2023-10-28T23:30Z", 40), ("2023-10-29T00:20Z", 25), ("2023-10-29T01:15Z", 70)],
        [("2023-10-29T00:40Z", 40), ("2023-10-29T01:30Z", 20)],
        [("2023-10-29T01:40Z", 40)],
    ],
)
def test_the_repeated_hour_is_settled_across_launches(tmp_path, launches):
    truth = np.concatenate([launch_at(tmp_path, *launch)[1] for launch in launches])
    np.testing.assert_array_equal(recording_of(tmp_path).stream("acc")["time_ns"], truth)


def test_clips_and_answers_in_the_repeated_hour_follow_their_rows(tmp_path):
    launch = launch_at(tmp_path, "2023-10-28T23:50Z", 150)[0]
    launch.clips([40 * 60, 69 * 60 + 45, 12 * 60, 50 * 60], 1)
    rows = (
        launch.path("audio").read_text().replace("03:00:16", "02:00:16")
    )  # logged after the change
    launch.path("audio").write_text(rows)
    launch.answers((60 * 60, "Eating", "0 – 3", 5), (20 * 60, "Walking", "0 – 3", 5))
    recording = recording_of(tmp_path)
    starts = ["00:30:00", "00:59:45", "01:02:00", "01:40:00"]
    assert recording.stream("audio")["time_ns"].tolist() == [
        ns(f"2023-10-29T{at}Z") for at in starts
    ]
    assert recording.interactions[:, 1].tolist() == [
        ns("2023-10-29T00:50Z"),
        ns("2023-10-29T01:10Z"),
    ]


def test_a_time_that_the_clocks_skipped_is_refused(tmp_path):
    with pytest.raises(InputError, match="never happened"):
        recording_of(Launch(tmp_path, datetime(2023, 3, 26, 1, 59)).acc([0, 120]).folder)
