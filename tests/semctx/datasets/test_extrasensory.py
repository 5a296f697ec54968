import pandas as pd
import pytest

import semctx
from semctx.config import load_config
from semctx.tables.columns import feature_columns


@pytest.fixture
def folder(tmp_path):
    """Made-up minutes in ExtraSensory's layout."""
    minutes = [
        {"SLEEPING", "RELAXING"},
        {"WALKING", "EATING"},
        {"RELAXING", "AT_WORK"},
        {"RELAXING"},
        set(),
    ]
    rules = load_config().extrasensory.rules
    names = {name for rule in rules for name in (*rule.any_of, *rule.together_with)}
    time = {"timestamp": [1_444_000_007 + 61 * n for n in range(5)]}
    labels = {
        f"original_label:{name}": [int(name in minute) for minute in minutes] for name in names
    }
    features = {
        "raw_acc:3d:mean_x": 0.5,
        "proc_gyro:3d:mean_x": 1,
        "discrete:wifi_status:missing": 0,
        "label:EATING": 1,
    }
    pd.DataFrame(time | labels)[::-1].to_csv(tmp_path / "AB-12.original_labels.csv.gz", index=False)
    pd.DataFrame(time | features).to_csv(tmp_path / "AB-12.features_labels.csv.gz", index=False)
    return tmp_path


def test_the_first_matching_rule_labels_a_minute(folder):
    table = semctx.extract_features(folder)
    assert table["activity"].fillna("").tolist() == [
        "",
        "walking",
        "taking a break",
        "relaxing",
        "",
    ]
    assert feature_columns(table) == ["acc.raw_acc_3d_mean_x", "wifi.discrete_wifi_status_missing"]
    assert table.loc[0, ["user", "time", "utc_offset_s"]].tolist() == [
        "AB-12",
        pd.Timestamp(1_444_000_007, unit="s", tz="UTC"),
        -7 * 3600,
    ]


def test_the_mapping_can_be_replaced(folder):
    config = {"extrasensory": {"rules": [{"activity": "asleep", "any_of": ["SLEEPING"]}]}}
    assert semctx.extract_features(folder, config=config)["activity"].dropna().tolist() == [
        "asleep"
    ]


def test_missing_original_labels_are_named(folder):
    (folder / "AB-12.original_labels.csv.gz").unlink()
    with pytest.raises(semctx.InputError, match=r"AB-12\.original_labels"):
        semctx.extract_features(folder)


def test_the_real_data_has_its_stated_size(data):
    table = semctx.extract_features(data / "extrasensory")
    sizes = (
        table["user"].nunique(),
        len(table),
        table["activity"].count(),
        len(feature_columns(table)),
    )
    assert sizes == (25, 114_748, 43_860, 75)
