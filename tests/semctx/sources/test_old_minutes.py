"""Exports of minutes that the service's first release stored, without the everyday features."""

import json
import shutil
import warnings
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import semctx

FIXTURES = Path(__file__).parents[2] / "fixtures"
EXPORT = FIXTURES / "study" / "export.zip"
EVERYDAY_FEATURES = r"^(acc\.raw_acc_|gps\.location_|gps\.track_)"


def aged_export(folder, share):
    """The released export, with each person's first minutes as a migrated database had them."""
    with zipfile.ZipFile(EXPORT) as export:
        export.extractall(folder)
    for derived in folder.glob("*/derived"):
        times = pd.read_csv(derived / "features.csv")["time"]
        old_times = times[: round(share * len(times))]
        for path in (derived / "features.csv", derived / "labelled.csv"):
            if not path.stat().st_size:
                continue
            table = pd.read_csv(path, dtype="str")
            old = table["time"].isin(old_times)
            table.loc[old, table.filter(regex=EVERYDAY_FEATURES).columns] = None
            for count in table.filter(regex="^n_"):
                table.loc[old & (table[count] != "0"), count] = None
            table.to_csv(path, index=False)
    return folder


@pytest.mark.parametrize("share", [1, 0.5])
def test_what_old_minutes_lack_is_measured_from_their_readings(tmp_path, share):
    aged = aged_export(tmp_path, share)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "An earlier release")
        context = semctx.predict("everyday", aged, probabilities=True)
        table = semctx.extract_features(aged, config="everyday")
    pd.testing.assert_frame_equal(context, semctx.predict("everyday", EXPORT, probabilities=True))
    pd.testing.assert_frame_equal(table, semctx.extract_features(EXPORT, config="everyday"))


def test_old_minutes_without_readings_are_kept_and_counted(tmp_path):
    ann = aged_export(tmp_path, 0.25) / "ann"
    manifest_file = ann / "derived" / "semctx-export.json"
    manifest = json.loads(manifest_file.read_text())
    for name in manifest["reading_files"]:
        (ann / name).unlink()
    manifest_file.write_text(json.dumps(manifest | {"reading_files": []}))
    with pytest.warns(semctx.DataWarning, match="stored 6 minutes of ann without acc.raw"):
        table = semctx.extract_features(ann, config="everyday")
    assert table["acc.raw_acc_magnitude_stats_std"].isna()[:8].tolist() == [True] * 6 + [False] * 2


def test_what_a_manifest_says_that_minutes_lack_is_named_if_it_is_needed(tmp_path):
    (tmp_path / "data").mkdir()
    shutil.copy(FIXTURES / "v1-service.sqlite", tmp_path / "data" / "semctx.sqlite")
    semctx.export(tmp_path / "data", tmp_path / "out")
    # The database has the readings of its last minute alone, and not the fixes before it.
    with pytest.warns(semctx.DataWarning, match="stored 24 minutes of ann without acc.raw"):
        table = semctx.extract_features(tmp_path / "out", config="everyday")
    assert table["acc.raw_acc_magnitude_stats_std"].isna().tolist() == [True] * 23 + [False]
    with warnings.catch_warnings(action="error"):
        assert len(semctx.extract_features(tmp_path / "out")) == 24
