"""The column `sound`, and models that learn from sound files or from loudness."""

import shutil
import sys
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import soundfile
from playwright.sync_api import expect

import semctx
from semctx import DataWarning, InputError
from semctx.extraction import cache, families
from semctx.features.audio import events
from semctx.model.sounds import sound_names
from tests.browser import chromium
from tests.builders import plain_acc, tone, write

EVENTS = {"features": {"sound_events": True}}
UTC = {"timezone": "UTC"}


def clip_path(folder, minute, second=5, suffix=".wav"):
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"20240513_10{minute:02}{second:02}{suffix}"


@pytest.fixture
def study(data, yamnet, tmp_path):
    """Ann has two minutes of speech, one of music and a quiet one. Bob has no clips."""
    speech, music = (min((data / "speech_music" / k).iterdir()) for k in ("speech", "music"))
    for minute, clip in enumerate([speech, speech, music]):
        shutil.copy(clip, clip_path(tmp_path / "logs" / "ann", minute, suffix=".m4a"))
    hush = np.random.default_rng(0).normal(0, 3e-4, 48_000)
    soundfile.write(clip_path(tmp_path / "logs" / "ann", 3), hush, 16_000)
    for user in ("ann", "bob"):
        plain_acc(tmp_path / "logs" / user / "acc.csv", start="2024-05-13T10:00Z", seconds=300)
    return tmp_path / "logs"


@pytest.fixture
def folders(tmp_path):
    """Six clips of two seconds for each of a loud and a soft activity."""
    noise = np.random.default_rng(0).normal(0, 1e-3, (12, 32_000))
    for minute in range(12):
        name, hz, size = ("eating", 3000, 0.5) if minute % 2 else ("reading", 200, 0.01)
        sound = tone(hz, 2, size=size * (1 + minute / 50)) + noise[minute]
        soundfile.write(clip_path(tmp_path / "clips" / name, minute, 59), sound, 16_000)
    return tmp_path / "clips"


def test_the_first_name_that_fits_is_given():
    rows = [
        {"speech": 0.4, "music": 0.9},
        {"speech": 0.9, "television": 0.3},
        {"singing": 0.5},
        {"typing": 0.5},
        {"road": 0.5},
        {"speech": 0.2},
        {},
    ]
    scores = pd.DataFrame(rows).reindex(columns=list(events.KINDS)).fillna(0)
    table = np.log10(scores + 0.01).add_prefix(events.PREFIX)
    table = table.assign(**{"audio.level_mean": -70, "audio.level_std": [1] * 5 + [20, 1]})
    names = ["speech", "television", "music", "typing", "traffic", "other", "quiet"]
    assert sound_names(table).tolist() == names
    assert sound_names(table.filter(like="level")).isna().all()


def test_sounds_add_one_column_and_change_no_other(study):
    with pytest.warns(DataWarning, match="`sound` is empty for bob"):
        context = semctx.predict("everyday", study, sounds=True, **UTC)
    heard = ["speech", "speech", "music", "quiet"]
    assert context["sound"].fillna("").tolist() == heard + [""] * 6
    plain = semctx.predict("everyday", study, **UTC)
    pd.testing.assert_frame_equal(context.drop(columns="sound"), plain)
    table = semctx.extract_features(study, config={"extends": "everyday", **EVENTS}, **UTC)
    assert semctx.predict("everyday", table, sounds=True)["sound"].equals(context["sound"])


def test_events_leave_the_other_features_as_they_are(study):
    table = semctx.extract_features(study, config=EVENTS, **UTC)
    plain = semctx.extract_features(study, **UTC)
    pd.testing.assert_frame_equal(table.drop(columns=list(events.NAMES)), plain)


def test_another_network_has_another_cache(study, monkeypatch):
    stored = []
    monkeypatch.setattr(cache, "store", lambda entry, _: stored.append(entry))
    monkeypatch.setattr(cache, "load", lambda _: None)
    semctx.extract_features(study, config=EVENTS, **UTC)
    first = set(stored)
    changed = [replace(f, identity="other") if f.identity else f for f in families.FAMILIES]
    monkeypatch.setattr(families, "FAMILIES", changed)
    semctx.extract_features(study, config=EVENTS, **UTC)
    assert len(set(stored)) == 2 * len(first)


def test_a_timeline_counts_and_shows_them(study, cli, tmp_path):
    out = tmp_path / "days"
    assert cli("timeline", study, "-o", out, "--sounds", "--timezone", "UTC").exit_code == 0
    days = pd.read_csv(out / "days.csv")[["heard_minutes", "speech_minutes", "music_minutes"]]
    np.testing.assert_array_equal(days, [[4, 2, 1], [0, np.nan, np.nan]])
    assert pd.read_parquet(out / "context.parquet")["sound"].count() == 4
    with chromium() as browser:
        page = browser.new_page()
        page.goto((out / "report.html").as_uri())
        expect(page.locator("#sounds tr").first).to_have_text("speech2 min50.0%")
        page.select_option("#who", "bob")
        expect(page.locator("#sounds")).to_be_hidden()


def test_a_model_with_events_says_when_they_are_missing(folders, yamnet, monkeypatch, tmp_path):
    model = semctx.train(folders, tmp_path / "m.semctx", labels="folder", config=EVENTS, **UTC)
    assert set(events.NAMES) < set(model.features)
    plain = semctx.extract_features(folders, labels="folder", **UTC)
    with pytest.raises(InputError, match="trained with sound events, which the table lacks"):
        model.predict(plain)
    with pytest.warns(DataWarning, match="no labelled row has sound events"):
        semctx.train(plain, config=EVENTS)
    monkeypatch.setitem(sys.modules, "ai_edge_litert", None)
    with pytest.warns(DataWarning, match="trained with sound events.*`sounds` extra"):
        semctx.load_model(tmp_path / "m.semctx")


def test_a_folder_labels_its_clips_however_short(folders):
    with warnings.catch_warnings(action="error"):
        table = semctx.extract_features(folders, labels="folder", **UTC)
    assert table["activity"].tolist() == ["reading", "eating"] * 6


def test_a_model_can_learn_from_loudness_alone(folders, tmp_path):
    start_ns = pd.Timestamp("2024-06-01T12:00Z").value
    levels = [f"{start_ns + s * 10**9},{s},{-42 if s < 60 else -8}" for s in range(120)]
    live = write(tmp_path / "live" / "Microphone.csv", "time,seconds_elapsed,dBFS", *levels).parent
    with pytest.warns(DataWarning, match="Sensor Logger has only loudness"):
        model = semctx.train(folders, labels="folder", **UTC)
    with pytest.warns(DataWarning, match="2 of 2 rows have only loudness"):
        model.predict(live)

    config = {"features": {"loudness_only": True, "time_of_day": False}}
    with warnings.catch_warnings(record=True, action="always") as said:
        model = semctx.train(folders, labels="folder", config=config, **UTC)
        assert model.predict(live)["activity"].tolist() == ["reading", "eating"]
    assert not [warning for warning in said if "loudness" in str(warning.message)]
