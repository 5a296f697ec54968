"""The one list of feature families."""

from typing import get_args

import numpy as np
import pandas as pd
import pytest

import semctx
from annotator import align
from annotator.clock import MINUTE, SECOND
from annotator.recording.recording import Recording
from semctx.config import FeatureSettings, MotionSet, Sensor, load_config
from semctx.config.files import preset_names
from semctx.extraction.audio import MEASURED_AUDIO
from semctx.extraction.families import FAMILIES, Role, columns_for
from semctx.extraction.sensors import extract
from semctx.features.audio import yaafe
from semctx.features.audio.mel import mel_bank
from semctx.tables.columns import (
    ACCURACY_COLUMN,
    INDEX_COLUMNS,
    PLACE_COLUMNS,
    REPORT_COLUMNS,
    TRACK_COLUMN,
    sensor_of,
)
from tests.builders import ns, plain_acc, tone

NOON = ns("2023-06-02T12:00:00Z")


def test_each_column_has_one_family_and_its_sensors_prefix():
    config = load_config()
    sensors = [(name, family.sensor) for family in FAMILIES for name in family.columns(config)]
    assert len(dict(sensors)) == len(sensors)
    assert [name for name, sensor in sensors if sensor_of(name) != sensor] == []


def test_all_that_a_config_can_name_has_a_family():
    assert {family.sensor for family in FAMILIES} == set(get_args(Sensor))
    assert {family.name for family in FAMILIES} >= set(get_args(MotionSet))
    places = [family for family in FAMILIES if family.role is Role.PLACES]
    names = {name for family in places for name in family.names}
    assert names == {*PLACE_COLUMNS, ACCURACY_COLUMN, TRACK_COLUMN}


@pytest.mark.parametrize("preset", preset_names())
def test_the_columns_are_known_without_measuring(tmp_path, preset):
    table = semctx.extract_features(plain_acc(tmp_path / "acc.csv", seconds=3), config=preset)
    names = [name for name in table if not name.startswith("micro.")]
    assert names == [*INDEX_COLUMNS, *REPORT_COLUMNS, *columns_for(load_config(preset))]


def test_columns_follow_the_configs_order_and_places_come_last():
    features = {
        "sensors": ["wifi", "acc", "gps", "acc"],
        "accelerometer": ["siirtola", "standard"],
        "everyday": True,
    }
    in_order = [
        "wifi.count",
        "acc.siirtola_std",
        "acc.mean_x",
        "acc.raw_acc_3d_mean_x",
        "gps.speed_mean",
        "gps.track_low_speed",
        "place.access_points",
        "place.latitude",
    ]
    names = columns_for(load_config({"features": features}))
    assert [name for name in names if name in in_order] == in_order


def test_measured_clips_are_pooled_and_win_over_loudness():
    sounds = [tone(500, 1), tone(2000, 2)]
    frames = [yaafe.measure_frames(np.float32(sound), mel_bank()) for sound in sounds]
    clips = pd.DataFrame([yaafe.summarise([clip]) for clip in frames], columns=yaafe.NAMES)
    clips["frames"] = [len(clip) for clip in frames]
    clips["time_ns"] = [NOON, NOON + 30 * SECOND]
    loudness = pd.DataFrame({"time_ns": [NOON, NOON + MINUTE], "dbfs": -70.0})
    recording = Recording("ann", {MEASURED_AUDIO: clips, "loudness": loudness})
    table = extract(align(recording), FeatureSettings())[list(yaafe.NAMES)]
    np.testing.assert_allclose(table.iloc[0], yaafe.summarise(frames), rtol=1e-5, atol=1e-9)
    assert table.iloc[1].dropna().to_dict() == {"audio.level_mean": -70, "audio.level_std": 0}
