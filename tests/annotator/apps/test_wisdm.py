import numpy as np
import pytest

import semctx
from annotator import InputError
from tests.builders import write
from tests.in_pieces import read_logs


def lines(user, activity, start_ns, seconds=20, end=";"):
    return [
        f"{user},{activity},{start_ns + n * 50_000_000},0.25,-0.5,9.75{end}"
        for n in range(20 * seconds)
    ]


def test_bouts_get_a_made_up_clock_even_where_the_phone_restarted(tmp_path):
    rows = [
        *lines("007", "A", 9 * 10**12),
        *lines("007", "Sitting", 10**12),
        *lines("8", "S", 10**12),
    ]
    table = semctx.extract_features(write(tmp_path / "data_accel_phone.txt", *rows), window="10s")
    assert table[["user", "activity"]].drop_duplicates().to_numpy().tolist() == [
        ["007", "walking"],
        ["007", "sitting"],
        ["8", "folding"],
    ]
    assert table["acc.mean_z"].tolist() == [9.75] * 6
    assert table["utc_offset_s"].isna().all()


def test_the_glitches_of_the_2010_file(tmp_path):
    rows = lines("1", "Walking", 10**12)
    rows[3:5] = [rows[3] + rows[4]]
    rows += [
        "1,Walking,0,0,0,0.0;",
        "1,Walking,1020000000000,0.25,-0.5,9.75,;",
        "1,Walking,1020050000000,0.25,-0.5,;",
    ]
    assert len(read_logs(write(tmp_path / "raw.txt", *rows))[0].stream("acc")) == 401


ARFF = (
    "% made up",
    "@relation test",
    '@attribute "UNIQUE_ID" numeric',
    '@attribute "user" {"33", "07"}',
    '@ATTRIBUTE "XAVG" numeric',
    '@attribute class{ "Walking" , "Jogging" }',
    "@data",
)


def test_arff_is_a_feature_table(tmp_path):
    path = write(tmp_path / "set.arff", *ARFF, "1,07,0.5,Walking", "2,07,?,Jogging")
    table = semctx.extract_features(path)
    assert list(table)[4:] == ["activity", "acc.xavg"]
    assert table["user"].tolist() == ["07", "07"]
    np.testing.assert_array_equal(table["acc.xavg"], [0.5, np.nan])
    with pytest.raises(InputError, match="holds features, not sensor readings"):
        semctx.clean(path)


def test_an_arff_row_of_the_wrong_length_is_named(tmp_path):
    with pytest.raises(InputError, match="data row 1: 5 values for 4"):
        semctx.extract_features(write(tmp_path / "set.arff", *ARFF, "1,07,0,5,Walking"))


def test_real_files(data):
    people = read_logs(data / "wisdm_2019")
    assert len(people) == 12
    assert (
        people[0].user,
        len(people[0].stream("acc")),
        people[0].spans["activity"].nunique(),
    ) == ("1600", 64_311, 18)
    assert np.median(np.diff(people[0].stream("acc")["time_ns"])) == pytest.approx(50e6, rel=0.02)
    table = semctx.extract_features(data / "wisdm_2010")
    assert (len(table), table["user"].nunique(), table.filter(like="acc.").shape[1]) == (
        5418,
        36,
        43,
    )


@pytest.mark.parametrize("row", ["1\tA\t{}\t0.25\t0\t9.75;", '"1";"A";"{}";"0,25";"0";"9,75;"'])
def test_lines_that_a_spreadsheet_saved(tmp_path, row):
    [recording] = read_logs(write(tmp_path / "raw.txt", *(row.format(n * 10**8) for n in (1, 2))))
    assert recording.stream("acc")[["x", "z"]].to_numpy().tolist() == [[0.25, 9.75]] * 2
