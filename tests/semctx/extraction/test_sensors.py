import numpy as np
import pytest

import semctx
from tests.builders import ZONE, Launch, plain_acc, stamp, write


def table_of(logs, **options):
    return semctx.extract_features(logs, timezone=ZONE, **options)


def test_a_missing_sensor_loses_no_minute_and_no_column(tmp_path, two_launches):
    Launch(tmp_path).acc(range(60)).clips([70])
    table = table_of(tmp_path)
    measured = table[["acc.mean_z", "audio.zcr_mean", "gps.speed_mean"]].notna()
    assert measured.to_numpy().tolist() == [[True, False, False], [False, True, False]]
    assert list(table) == list(table_of(two_launches))


def test_the_window_can_be_set(tmp_path):
    table = table_of(
        plain_acc(tmp_path / "acc.csv", seconds=30, x=np.repeat([0.0, 1, 2], 100)), window="10s"
    )
    assert table["acc.mean_x"].tolist() == [0, 1, 2]
    assert (table["end"] - table["time"]).dt.seconds.tolist() == [10] * 3


def test_sparse_fixes_give_a_speed_but_not_across_a_break(tmp_path):
    launch = Launch(tmp_path)
    write(
        launch.path("gps"), *(f"{stamp(launch.at(60 * m))},{52 + m / 1000},13" for m in (0, 1, 30))
    )
    np.testing.assert_allclose(
        table_of(tmp_path)["gps.speed_mean"], [np.nan, 111.27 / 60, np.nan], rtol=1e-3
    )


def test_wifi_changes_since_the_last_scan_and_ids_are_hashed(tmp_path):
    launch = Launch(tmp_path)
    rows = [
        (0, "aa:aa,-50"),
        (60, "aa:aa,-50"),
        (60, "bb:bb,-60"),
        (60, "02:00:00:00:00:00,-127"),
        (7200, ","),
    ]
    write(launch.path("wifi"), *(f"{stamp(launch.at(at))},{seen}" for at, seen in rows))
    table = table_of(tmp_path)
    assert table["wifi.count"].tolist() == [1, 2, 0]
    np.testing.assert_array_equal(table["wifi.turnover"], [np.nan, 0.5, np.nan])
    first, second = table["place.access_points"][:2]
    assert first in second
    assert "aa:aa" not in second


def test_place_columns_can_be_left_out(tmp_path):
    Launch(tmp_path).rows("gps", [0], "52.5,13.4")
    assert table_of(tmp_path)["place.latitude"][0] == pytest.approx(52.5)
    assert table_of(tmp_path, config={"features": {"places": False}}).filter(like="place.").empty
