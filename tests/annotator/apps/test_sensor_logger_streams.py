"""Sensor Logger's readings give the same stream, whether they come in a file or as numbers."""

import numpy as np
import pandas as pd
import pytest

from annotator import read_logs
from annotator.apps.sensor_logger import sensors
from annotator.clock import SECOND
from tests.builders import G, ns, write

START = ns("2023-06-02T10:00:50Z")
GRAVITY = {"x": [0.0, 1.0], "y": [0.0, 0.0], "z": [9.0, 8.0]}
CASES = [
    (sensors.TOTAL_ACCELERATION, {"x": [1.0, 2.0], "y": [0.0, 0.5], "z": [9.0, 9.5]}),
    (sensors.ACCELEROMETER, {"x": [1.0, 2.0, 3.0, 4.0], "y": 0.5, "z": 0.1}),
    (sensors.UNCALIBRATED, {"x": [0.1, 0.2], "y": 0.0, "z": -1.0}),
    (sensors.UNCALIBRATED, {"x": [0.1, 0.2], "y": 0.0, "z": G}),
    (sensors.UNCALIBRATED, {"x": [0.1, -0.1], "y": 0.0, "z": 0.0}),
    (sensors.MAGNETOMETER, {"x": [1.0, 2.0], "y": 3.0, "z": 4.0}),
    (sensors.MICROPHONE, {"dbfs": [-160.0, -30.0]}),
    (
        sensors.LOCATION,
        {
            "latitude": [0.0, 33.0, 33.1, 0.0],
            "longitude": [0.0, 35.0, 35.1, 35.2],
            "accuracy_m": [5.0, -1.0, np.nan, 4.0],
            "speed_m_s": [0.0, 1.0, -1.0, 2.0],
        },
    ),
    (
        sensors.WIFI,
        {"network": ["AA:BB", "02:00:00:00:00:00", "cc", ""], "dbm": [-50.0, -60, -127, -70]},
    ),
]


def saved(folder, sensor, values):
    """Readings a second apart, which are also written as the app would."""
    readings = pd.DataFrame(values)
    readings.insert(0, "time_ns", START + readings.index * SECOND + 1)
    table = readings.rename(columns={"time_ns": "time", **sensor.columns})
    table.assign(seconds_elapsed=table.index).to_csv(folder / f"{sensor.name}.csv", index=False)
    return readings


@pytest.mark.parametrize("platform", ["android", "ios"])
@pytest.mark.parametrize(("sensor", "values"), CASES)
def test_numbers_and_files_give_the_same_stream(tmp_path, platform, sensor, values):
    write(tmp_path / "Metadata.csv", "version,device name,platform", f"3,A phone,{platform}")
    readings = saved(tmp_path, sensor, values)
    gravity = saved(tmp_path, sensors.GRAVITY, GRAVITY) if sensor is sensors.ACCELEROMETER else None
    [recording] = read_logs(tmp_path)
    stream = sensors.as_stream(sensor, readings, platform, gravity).reset_index(drop=True)
    assert len(stream)
    pd.testing.assert_frame_equal(stream, recording.stream(sensor.stream), check_exact=True)
