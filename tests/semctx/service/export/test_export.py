"""A study gets out of the service whole."""

import shutil
import warnings

import pandas as pd
import pytest

import semctx
from semctx.service.routes import account
from tests.builders import UNTUNED
from tests.semctx.service.phones import at, history, labels


def test_an_export_has_the_services_rows_and_labels_after_expiry(study):
    ann = study.ann
    out = study.export
    expected = [*history(ann)["label"].fillna(""), "", *["=eating"] * 3]
    assert expected[4:8] == ["reading", "napping", "napping", "dancing"]
    table = semctx.extract_features(out)
    cleaned = semctx.clean(out, out.with_name("cleaned"))
    assert labels(table) == labels(cleaned.minutes) == expected
    assert table["user"].tolist() == cleaned.minutes["user"].tolist() == ["ann"] * 26 + ["bob"] * 4
    assert table["audio.mfcc1_mean"].notna().tolist() == [n == 24 for n in range(30)]
    assert cleaned.minutes["n_acc"].tolist() == [600] * 30
    assert semctx.info(out)["labelled_rows"] == 27
    assert semctx.extract_features(out, user="bob")["user"].tolist() == ["bob"] * 4


def test_stored_minutes_equal_those_measured_from_the_raw_readings(study):
    before = study.early_export
    stored = semctx.extract_features(before)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("semctx.sources.opening.find_exports", lambda _: [])
        raw = semctx.extract_features(before)
    assert labels(raw) == labels(stored)
    # The service keeps the features of a minute when it is corrected.
    same = raw["activity"] != "napping"
    pd.testing.assert_frame_equal(stored[same], raw[same])


def test_every_command_takes_an_export(study, cli, tmp_path):
    out = study.export
    model = tmp_path / "m.semctx"
    fast = tmp_path / "fast.toml"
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
    out = shutil.copytree(study.export, tmp_path / "out")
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
    service = study.service
    out = study.export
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


def test_no_export_leaves_its_zip_behind(service, monkeypatch):
    call = service.user()
    assert call("GET", "export", headers={"Range": "bytes=999999999-"})[:2] == b"PK"
    monkeypatch.setattr(account, "write_zip", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        call("GET", "export")
    assert not list(service.app.state.scratch.iterdir())


@pytest.mark.filterwarnings("ignore::annotator.errors.DataWarning")
def test_corrections_reach_stored_minutes_and_override_the_service(study, tmp_path):
    """Ann's minute has no readings any more, and the service has corrected it already."""
    before = semctx.extract_features(study.export)
    rows = [(before["activity"] == "napping").idxmax(), (before["user"] == "bob").idxmax()]
    corrections = before.loc[rows, ["user", "time", "end"]].assign(corrected_to=["tea", "cake"])
    expected = before["activity"].copy()
    expected[rows] = ["tea", "cake"]
    assert semctx.extract_features(study.export, corrections=corrections)["activity"].equals(
        expected
    )
    bobs = semctx.extract_features(study.export, corrections=corrections, user="bob")
    assert bobs["activity"][0] == "cake"

    with pytest.warns(semctx.DataWarning, match="the export has only features, which readings"):
        cleaning = semctx.clean(study.export, tmp_path, readings=True, corrections=corrections)
    labelled = cleaning.minutes.query("activity in ['tea', 'cake']")
    assert sorted(labelled["time"]) == sorted(corrections["time"])
    kept = cleaning.audit.query("stream == 'corrections' and outcome == 'kept'")
    assert kept.set_index("user")["count"].to_dict() == {"ann": 1, "bob": 1}
    assert semctx.extract_features(tmp_path, user="bob")["activity"][0] == "cake"
