"""The benchmark of sound events, on a few clips."""

import shutil

import pytest


@pytest.fixture
def few_clips(data, recordings, yamnet, tmp_path):
    for name in ("esc10", "motionsense"):
        shutil.copytree(recordings / name, tmp_path / name)
    (tmp_path / "yamnet").mkdir()
    shutil.copy(yamnet, tmp_path / "yamnet")
    for kind in ("kitchen/blender", "kitchen/plates", "speech_music/speech", "speech_music/music"):
        (tmp_path / kind).mkdir(parents=True)
        by_source = {clip.name.split("-")[0]: clip for clip in sorted((data / kind).iterdir())}
        for clip in list(by_source.values())[:4]:
            shutil.copy(clip, tmp_path / kind)
    return tmp_path


def test_sounds(run, few_clips):
    rows = {row["name"]: row for row in run("sounds", few_clips, FOLDS=2)}
    assert float(rows["all"]["speech and music named"]) > 0.8
    assert all(0 <= float(rows[name]["with events"]) <= 1 for name in ("kitchen", "motionsense"))
    [timing] = run("sounds", few_clips, "--time", MOST_DAYS=2)
    assert float(timing["ratio"]) > 0
