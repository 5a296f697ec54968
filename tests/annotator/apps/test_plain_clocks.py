"""The clocks, signs and old fixes of Physics Toolbox and SensorLog."""

import numpy as np
import pandas as pd
import pytest

from tests.builders import ZONE, G, recording_of, write

STEPS = pd.to_timedelta(np.arange(40) * 250, "ms")
CLOCKS = {
    "milliseconds": lambda t: f"{t:%H:%M:%S:%f}"[:-3],
    "four digits": lambda t: f"{t:%H:%M:%S:%f}"[:-2],
    "padded milliseconds": lambda t: f"{t:%H:%M:%S}:{t.microsecond // 1000:04}",
    "twelve hours": lambda t: f"{t:%I:%M:%S:%f}"[:-3],
}


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(
    ("start", "name"),
    [
        ("2024-03-04 15:20:00", "2024-03-0415.20.00"),
        ("2024-03-04 12:59:55", "2024-03-04 12.59.55"),
        ("2024-03-04 23:59:55", "2024-03-0423.59.55"),
        ("2024-03-04 23:59:55", "2024-03-0500.00.20"),
    ],
)
def test_times_of_day_take_their_date_from_the_name(clock, start, name, tmp_path):
    times = pd.Timestamp(start, tz=ZONE) + STEPS
    lines = [f"{CLOCKS[clock](time)};0,1;0;0,99;1" for time in times]
    recording = recording_of(write(tmp_path / f"{name}.csv", "time;gFx;gFy;gFz;TgF", *lines))
    assert recording.streams["acc"]["time_ns"].tolist() == [time.value for time in times]


@pytest.mark.parametrize(("total", "z"), [("gFTotal", -1), ("TgF", 1)])
def test_a_phone_that_lies_face_up_has_a_positive_z(total, z, tmp_path):
    lines = [f"{time},0,0,{z},1" for time in pd.Timestamp("2024-03-04 10:00") + STEPS]
    recording = recording_of(write(tmp_path / "sensor.csv", f"time,gFx,gFy,gFz,{total}", *lines))
    np.testing.assert_allclose(recording.streams["acc"]["z"], G, rtol=0.001)


@pytest.mark.parametrize("with_motion", [True, False])
def test_a_repeated_fix_is_read_once_at_its_own_time(with_motion, tmp_path):
    start = pd.Timestamp("2024-03-04 10:00", tz=ZONE)
    fixes_s = start.timestamp() + np.array([-1800, 4.5, 7])
    columns = {
        "loggingTime(txt)": start + STEPS,
        "locationTimestamp_since1970(s)": np.repeat([0, *fixes_s], 10),
        "locationLatitude(WGS84)": np.repeat([0, 48.1, 48.2, 48.2], 10),
        "locationLongitude(WGS84)": np.repeat([0, 11.5, 11.5, 11.5], 10),
    }
    if with_motion:
        columns |= {f"accelerometerAcceleration{axis}(G)": -0.577 for axis in "XYZ"}
    pd.DataFrame(columns).to_csv(tmp_path / "log.csv", index=False)
    recording = recording_of(tmp_path / "log.csv")
    assert (recording.streams["gps"]["time_ns"] / 1e9).tolist() == pytest.approx(fixes_s, abs=0.001)
    assert recording.streams["gps"]["latitude"].tolist() == [48.1, 48.2, 48.2]
