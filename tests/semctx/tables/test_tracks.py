"""The column place.track."""

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx import InputError
from semctx.tables.tracks import parse_tracks
from tests.builders import write
from tests.journeys import journey


def test_it_holds_the_most_accurate_fix_of_each_ten_seconds(tmp_path):
    logs = write(
        tmp_path / "gps.csv",
        "time,latitude,longitude,accuracy",
        "2024-05-13T09:00:01Z,-33.5,151.25,30",
        "2024-05-13T09:00:04.5Z,-33.50001,151.25,4.5",
        "2024-05-13T09:00:08Z,-33.50002,151.25,9",
        "2024-05-13T09:00:59.99Z,-33.50003,151.25,",
        "2024-05-13T09:01:00Z,-33.50004,151.25,5",
    )
    tracks = semctx.extract_features(logs, config="everyday")["place.track"]
    assert tracks.tolist() == [
        "4.5,-33.50001,151.25,4.5 59.9,-33.50003,151.25,",
        "0,-33.50004,151.25,5",
    ]
    row, fixes = parse_tracks(tracks)
    assert row.tolist() == [0, 0, 1]
    np.testing.assert_array_equal(fixes.accuracy_m, [4.5, np.nan, 5])


@pytest.mark.parametrize(
    "config", ["default", {"extends": "everyday", "features": {"places": False}}]
)
def test_it_is_left_out_with_the_places_and_where_no_model_reads_it(config, tmp_path):
    table = semctx.extract_features(journey(tmp_path, ("walking", 1)), config=config)
    assert "place.track" not in table


@pytest.mark.parametrize("name", ["table.csv", "table.parquet"])
def test_a_written_table_gives_the_answers_of_its_logs(name, tmp_path):
    logs = journey(tmp_path / "ann", ("walking", 3), ("biking", 3), sensors=["gps"])
    semctx.extract_features(logs, tmp_path / name, config="everyday")
    from_logs, from_table = (semctx.predict("everyday", s) for s in (logs, tmp_path / name))
    pd.testing.assert_series_equal(from_table["confidence"], from_logs["confidence"])


@pytest.mark.parametrize("text", ["1,45,7", "1,45,7,5;2,45,7,5", "1,95,7,5", "-1,45,7,5", "here"])
def test_other_text_is_refused(text, tmp_path):
    table = semctx.extract_features(journey(tmp_path, ("walking", 2)), config="everyday")
    table.loc[1, "place.track"] = text
    with pytest.raises(InputError, match=r"is not a track\. Write each fix as seconds,latitude"):
        semctx.predict("everyday", table)
