import copy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import semctx
from annotator import align
from annotator.recording import day_batches
from annotator.recording.recording import Recording
from semctx.config import Config
from semctx.extraction import audio_worker, batches, cache
from tests.builders import plain_acc, write


@pytest.fixture
def measured_days(monkeypatch, tmp_path):
    """The days that are measured, and not taken from a new cache."""
    days = []
    real = batches.measure_families
    monkeypatch.setenv("SEMCTX_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(batches, "measure_families", lambda *a: days.append(a[1]) or real(*a))
    return days


def test_a_rerun_measures_only_what_is_new_changed_or_damaged(tmp_path, measured_days):
    def run(expected, **options):
        measured_days.clear()
        table = semctx.extract_features(tmp_path / "logs", **options)
        assert len(measured_days) == expected
        return table

    def dense_day(day, **columns):
        path = tmp_path / "logs" / f"acc{day}.csv"
        plain_acc(path, start=f"2023-06-0{day}T12:00Z", seconds=60, rate=50, **columns)

    dense_day(1)
    dense_day(2)
    pd.testing.assert_frame_equal(run(2), run(0))
    dense_day(3)
    run(1)
    dense_day(3, x=0.5)
    assert run(1, user="someone else")["acc.mean_x"].tolist() == [0.25, 0.25, 0.5]
    for entry in (tmp_path / "cache" / "features").iterdir():
        entry.write_bytes(entry.read_bytes()[:-9] + bytes(9))
    pd.testing.assert_frame_equal(run(3), run(3, cache=False))
    run(3, config="movement")


def test_sparse_days_share_a_batch_and_a_new_day_changes_only_the_last(
    tmp_path, measured_days, monkeypatch
):
    def run(days, **options):
        times = pd.date_range("2023-06-01", periods=72 * days, freq="20min")
        rows = (f"{time:%FT%T}Z,{50 + n % 7 / 100},8" for n, time in enumerate(times))
        write(tmp_path / "logs" / "gps.csv", "time,lat,lon", *rows)
        measured_days.clear()
        return semctx.extract_features(tmp_path / "logs", timezone="UTC", **options)

    monkeypatch.setattr(day_batches, "MOST_IN_SEVERAL_DAYS", 300)
    run(6)
    assert sorted(len(windows.start_ns) for windows in measured_days) == [2 * 72, 4 * 72]
    together = run(7)
    assert [len(windows.start_ns) for windows in measured_days] == [3 * 72]
    monkeypatch.setattr(day_batches, "MOST_IN_SEVERAL_DAYS", 0)
    pd.testing.assert_frame_equal(run(7, cache=False), together, check_exact=True)
    assert len(measured_days) == 7


@pytest.mark.parametrize(
    "changed",
    [
        "semctx/features/motion/rhythm.py",
        "semctx/features/location/new/deeper.py",
        "semctx/extraction/sensors.py",
        "annotator/readers/audio.py",
        "models/starter.semctx",
    ],
)
def test_a_change_to_code_at_any_depth_empties_the_cache(tmp_path, monkeypatch, changed):
    root = Path(semctx.__file__).parents[1]
    for folder in ("annotator", "semctx", "models"):
        shutil.copytree(root / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setattr(cache, "__file__", str(tmp_path / "semctx/extraction/cache.py"))
    monkeypatch.setattr(cache.annotator, "__file__", str(tmp_path / "annotator/__init__.py"))
    monkeypatch.setattr(cache, "bundled", lambda folder: tmp_path / folder)
    before = cache._code_digest.__wrapped__()
    assert before == cache._code_digest()
    write(tmp_path / changed, "# changed")
    assert cache._code_digest.__wrapped__() != before


def test_a_damaged_cache_of_the_mel_bank_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("SEMCTX_CACHE", str(tmp_path))
    fresh = audio_worker.cached_mel_bank.__wrapped__()
    [cached] = tmp_path.iterdir()
    np.testing.assert_array_equal(audio_worker.cached_mel_bank.__wrapped__(), fresh)
    cached.write_bytes(cached.read_bytes()[:-9])
    np.testing.assert_array_equal(audio_worker.cached_mel_bank.__wrapped__(), fresh)


@pytest.mark.parametrize(
    ("one", "other"),
    [([1.5], [2.5]), ([True], [False]), (["a"], ["b"]), ([None], [("a", 1)]), ([0], [0.0])],
)
def test_the_key_follows_a_column_of_any_type(one, other):
    def entry(cells):
        readings = pd.DataFrame({"time_ns": [0], "anything": cells})
        return cache.entry_for([], align(Recording("ann", {"new": readings})), Config())

    assert entry(one) == entry(copy.deepcopy(one))
    assert entry(one) != entry(other)
