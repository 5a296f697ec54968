"""A study gets out of the service whole: its overview, export, vectors and backup."""

import io
import shutil
import sqlite3
import warnings
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import soundfile

import semctx
from semctx.service.study import problems
from tests.builders import UNTUNED, tone
from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import at, batch, exported, history, teach


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Ann's readings have expired, and she has a clip, a correction and a personal model. Bob's are
    there, and his last answer has not been worked in. Eve has sent nothing."""
    folder = tmp_path_factory.mktemp("study")
    service = Service(folder / "data", 'title = "Evenings"\nactivities = ["dancing"]')
    ann, bob, _ = (service.user(name, timezone="Asia/Tokyo") for name in ("ann", "bob", "eve"))
    teach(ann)
    # The answer's span ends within this minute, which once left the minute without any label.
    ann("POST", "corrections", json={"start": at(5), "end": at(7), "activity": "napping"})
    service.settle()
    before = folder / "before.zip"
    before.write_bytes(ann("GET", "export"))
    soundfile.write(clip := io.BytesIO(), tone(440, 1), 16_000, format="WAV")
    ann("POST", "audio", params={"time": at(24)}, content=clip.getvalue())
    for minute in (24, 25):
        ann("POST", "push", json=batch(minute, 3))
    service.settle()
    service.worker.keep_days = 30
    while service.worker.expire():
        pass
    for minute in range(4):
        bob("POST", "push", json=batch(minute))
    service.settle()
    bob("POST", "answers", json={"activity": "=eating", "time": at(4)})
    assert semctx.export(service.data, folder / "out") == {"ann": 26, "bob": 4, "eve": 0}
    return service, ann, folder / "out", before


def labels(table):
    return table["activity"].fillna("").tolist()


def test_an_export_has_the_services_rows_and_labels_after_expiry(study):
    _, ann, out, _ = study
    expected = [*history(ann)["label"].fillna(""), "", *["=eating"] * 3]
    assert expected[4:8] == ["reading", "napping", "napping", "dancing"]
    table, cleaned = semctx.extract_features(out), semctx.clean(out, out.with_name("cleaned"))
    assert labels(table) == labels(cleaned.minutes) == expected
    assert table["user"].tolist() == cleaned.minutes["user"].tolist() == ["ann"] * 26 + ["bob"] * 4
    assert table["audio.mfcc1_mean"].notna().tolist() == [n == 24 for n in range(30)]
    assert cleaned.minutes["n_acc"].tolist() == [600] * 30
    assert semctx.info(out)["labelled_rows"] == 27
    assert semctx.extract_features(out, user="bob")["user"].tolist() == ["bob"] * 4


def test_stored_minutes_equal_those_measured_from_the_raw_readings(study):
    before = study[3]
    stored = semctx.extract_features(before)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("semctx.sources.opening.find_exports", lambda _: [])
        raw = semctx.extract_features(before)
    assert labels(raw) == labels(stored)
    # The service keeps the features of a minute when it is corrected.
    same = raw["activity"] != "napping"
    pd.testing.assert_frame_equal(stored[same], raw[same])


def test_every_command_takes_an_export(study, cli, tmp_path):
    out, model, fast = study[2], tmp_path / "m.semctx", tmp_path / "fast.toml"
    fast.write_text("[population_model]\nlearners = []\n[classifier]\nalso = []\ncalibrate = false")
    assert cli("train", out, "-o", model, "--config", fast).exit_code == 0
    assert semctx.load_model(model).activities == ["=eating", "dancing", "napping", "reading"]
    assert labels(semctx.predict(model, out))[8:12] == ["dancing"] * 4
    reported = semctx.predict("everyday", out, use_labels=True)
    assert (len(reported), reported["reported"].sum()) == (30, 27)
    assert len(semctx.backfill(out, config=UNTUNED | {"extends": "everyday"})) == 30
    semctx.evaluate(out, tmp_path / "scores", config=fast, user="ann")
    assert len(pd.read_csv(tmp_path / "scores" / "predictions.csv")) >= 20


@pytest.mark.parametrize(
    "cause", ["window_s", "answers.csv has been changed", "diary.csv has been added"]
)
def test_what_stored_minutes_cannot_follow_is_measured_again_with_a_warning(study, tmp_path, cause):
    out = shutil.copytree(study[2], tmp_path / "out")
    for user in ("ann", "bob") if "csv" in cause else ():
        if "diary" in cause:
            (out / user / "diary.csv").write_text(f"start,end,activity\n{at(0)},{at(1)},tea\n")
        else:
            answers = out / user / "answers.csv"
            answers.write_text(answers.read_text().replace("'=eating", "tea").replace("Read", "W"))
    with pytest.warns(semctx.DataWarning, match=f"{cause}.* 26 minutes of ann"):
        table = semctx.extract_features(out, window="30s" if cause == "window_s" else None)
    assert set(table["user"]) == {"bob"}
    assert len(table) == 8 if cause == "window_s" else "tea" in labels(table)


def test_an_export_as_a_zip_without_readings_and_with_a_renamed_folder(study, cli, tmp_path):
    service, _, out, _ = study
    result = cli("export", "--data", service.data, "-o", tmp_path / "s.zip", "--no-readings")
    assert "30 minutes of 3 users" in result.output
    with warnings.catch_warnings(action="error"):
        expected = semctx.extract_features(out)
        pd.testing.assert_frame_equal(semctx.extract_features(tmp_path / "s.zip"), expected)
    assert labels(semctx.clean(tmp_path / "s.zip").minutes) == labels(expected)
    assert set(semctx.extract_features(shutil.copytree(out / "ann", tmp_path / "p1"))["user"]) == {
        "p1"
    }
    assert "not empty" in cli("export", "--data", service.data, "-o", out).output


def test_live_vectors_equal_offline_ones_and_keep_their_names(study, tmp_path):
    service, ann, *_ = study
    reply = ann("GET", "context?history=100&vector=true")
    live = pd.DataFrame(minute["vector"] for minute in reply["history"])
    assert [minute["model"] for minute in reply["history"]] == ["starter"] * 24 + ["personal"] * 2
    assert reply["history"][0]["model_id"] == "everyday" != reply["model_id"]
    derived = exported(ann, tmp_path)[1]
    offline = semctx.vectors(derived / "model.semctx", derived / "context.csv")
    assert list(offline)[-len(live.columns) :] == list(live)
    np.testing.assert_allclose(offline[list(live)], live, equal_nan=False)
    for prefix in ("p.", "p_group."):
        np.testing.assert_allclose(live.loc[:, live.columns.str.startswith(prefix)].sum(axis=1), 1)
    assert (live["p.other"][0], live["p.dancing"].iloc[-1] > 0.5) == (0, True)
    assert ann("GET", "context?history=0&vector=true")["vector"] == reply["vector"]
    assert reply["vector"]["minutes_in_activity"] > 1
    bob = service.caller(service.accounts.new_token("bob", "context"))
    assert list(bob("GET", "context?vector=true")["vector"]) == list(live)


def test_the_overview_counts_each_persons_minutes_and_shows_no_positions(study, cli):
    service = study[0]
    overview = service.caller(service.accounts.new_study_token("researcher"))("GET", "study")
    ann, _, eve = overview["users"]
    assert overview == semctx.status(service.data)
    counts = dict.fromkeys(("acc", "audio", "gps", "wifi"), 26) | {"labels": 24}
    assert ann["coverage"] == {"2024-05-13": counts}
    reported = {name: minutes["reported"] for name, minutes in ann["activities"].items()}
    assert reported.items() >= {"reading": 11, "dancing": 11, "napping": 2}.items()
    assert sum(minutes["served"] for minutes in ann["activities"].values()) == 26
    assert (eve["last_seen"], eve["problems"]) == (None, ["No readings have arrived yet."])
    assert "latitude" not in str(overview)
    text = cli("status", "--data", service.data).output
    assert "Evenings has 3 participants." in text
    assert "accelerometer ▁  26 minutes" in text


def test_health_says_when_measuring_is_behind_or_the_disk_is_full(service, set_time, monkeypatch):
    monkeypatch.setattr(problems, "_LEAST_FREE_BYTES", 0)
    set_time(at(1))
    service.user()("POST", "push", json=batch(0))
    assert service.caller(None)("GET", "/health") == {"ok": True, "problems": []}
    set_time(at(15))
    monkeypatch.setattr(problems, "_LEAST_FREE_BYTES", 10**18)
    disk, behind = service.caller(None)("GET", "/health", 503)["problems"]
    assert ("disk" in disk, "behind" in behind) == (True, True)


def test_a_backup_made_during_a_write_restores_all_that_was_acknowledged(study, cli, tmp_path):
    service, ann, *_ = study
    token, key = service.accounts.new_token("ann"), ann("GET", "notifications")
    with closing(sqlite3.connect(service.data / "semctx.sqlite")) as writer:
        writer.execute("DELETE FROM minutes")  # never committed
        assert cli("backup", "--data", service.data, "-o", tmp_path / "copy").exit_code == 0
    assert cli("restore", tmp_path / "copy", "--data", tmp_path / "new").exit_code == 0
    restored = Service(tmp_path / "new").caller(token)
    pd.testing.assert_frame_equal(history(restored), history(ann))
    assert (restored("GET", "status")["title"], restored("GET", "notifications")) == (
        "Evenings",
        key,
    )
    assert "not empty" in cli("restore", tmp_path / "copy", "--data", service.data).output
    damaged = tmp_path / "copy" / "semctx.sqlite"
    damaged.write_bytes(damaged.read_bytes()[:50_000])
    assert "cannot be copied" in cli("restore", damaged.parent, "--data", tmp_path / "x").output
    assert not (tmp_path / "x").exists()
