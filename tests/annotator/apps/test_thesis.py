import numpy as np
import pandas as pd
import pytest

import semctx
from annotator import InputError, align
from tests.builders import (
    Launch,
    assert_conserved,
    dropped,
    minutes_of,
    recording_of,
    write,
    zipped,
)
from tests.in_pieces import read_logs


def test_the_reference_logs_give_exactly_the_expected_minutes(data, tmp_path):
    logs = data / "thesis_layout" / "logs"
    expected = pd.read_csv(data / "thesis_layout" / "expected_minutes.csv")
    semctx.clean(logs, tmp_path, timezone="Asia/Beirut")
    semctx.extract_features(logs, tmp_path / "table.csv", timezone="Asia/Beirut")
    minutes, table = (
        pd.read_csv(tmp_path / name).dropna(subset="activity").reset_index(drop=True)
        for name in ("minutes.csv", "table.csv")
    )
    counts = ["time", "activity", "n_acc", "n_audio"]
    values = ["acc.mean_z", "acc.mean_magnitude", "acc.std_magnitude"]
    assert len(expected) == 118
    pd.testing.assert_frame_equal(minutes[counts], expected[counts])
    np.testing.assert_allclose(table[values], expected[values], atol=1e-5)
    np.testing.assert_allclose(table["gps.speed_mean"], expected["speed_m_s"], rtol=0.01, atol=0.01)
    heard = expected["n_audio"] == 1
    assert table["audio.zcr_mean"].notna().equals(heard)
    heard &= expected["tone_hz"] < 4000  # the encoder's low-pass filter took that tone out
    tone_hz = table["audio.zcr_mean"][heard] * 8000
    np.testing.assert_allclose(tone_hz, expected["tone_hz"][heard], rtol=0.03)


@pytest.fixture
def launch(tmp_path):
    return (
        Launch(tmp_path / "ann")
        .acc(range(300))
        .answers((240, "Eating", "0 – 3", 5))
        .clips([70, 130])
    )


def test_a_zip_reads_like_its_folder(launch, tmp_path):
    archive = zipped(launch.folder, tmp_path / "ann.zip")
    pd.testing.assert_frame_equal(minutes_of(archive), minutes_of(launch.folder))


def test_the_right_spelling_of_interaction_is_accepted(launch):
    clean = minutes_of(launch.folder)
    path = launch.path("activity")
    path.write_bytes(path.read_bytes().replace(b"intercation", b"interaction"))
    pd.testing.assert_frame_equal(minutes_of(launch.folder), clean)


@pytest.mark.parametrize("gaps", [(0, 0), (9, 9), (1, 4)])
def test_any_number_of_empty_columns(tmp_path, gaps):
    rows = [f"6/2/2023 12:00:0{n},{',' * gap}0.5,1.5,9.5,," for n, gap in enumerate(gaps)]
    write(Launch(tmp_path).path("accelerometer"), *rows)
    assert (
        recording_of(tmp_path).stream("acc")[["x", "y", "z"]].to_numpy().tolist()
        == [[0.5, 1.5, 9.5]] * 2
    )


def test_local_times_need_a_zone(launch):
    with pytest.raises(InputError, match="--timezone"):
        read_logs(launch.folder)


def test_empty_logs_are_normal(launch):
    write(launch.path("gps"))
    launch.answers()
    assert minutes_of(launch.folder)["n_acc"].sum() == 300


def test_an_unknown_duration_is_named(launch):
    launch.answers((240, "Eating", "ages,", 5))
    with pytest.warns(semctx.SkippedFileWarning, match="data row 1"):
        recording_of(launch.folder)
    launch.answers((240, "Eating", "some", 5))
    with pytest.raises(InputError, match="'some minutes' is not one of"):
        recording_of(launch.folder)


def test_a_clip_without_a_log_row_is_still_used(launch):
    write(launch.path("audio"))
    assert minutes_of(launch.folder)["n_audio"].tolist()[:3] == [0, 1, 1]


@pytest.mark.parametrize(("harm", "reason"), [("remove", "missing"), ("garble", "damaged")])
def test_a_lost_clip_costs_only_itself(launch, harm, reason):
    launch.clip_path(70).unlink()
    if harm == "garble":
        launch.clip_path(70).write_bytes(b"not a sound")
    with pytest.warns(semctx.DataWarning, match=reason):
        windows = align(recording_of(launch.folder))
    assert windows.records()["n_audio"].tolist() == [0, 0, 1, 0, 0]
    assert dropped(windows.recording, "audio") == {f"the clip is {reason}": 1}
    assert_conserved(windows)
