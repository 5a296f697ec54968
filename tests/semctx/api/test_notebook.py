"""Data that is already in memory gives what its files give, and a wrong type a clear error."""

import inspect
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import annotator
import semctx
from semctx import InputError, features
from tests.builders import feature_rows

TIMES = pd.date_range("2024-05-13 09:00", periods=6000, freq="50ms")
XYZ = np.outer(9.81 + np.sin(2 * np.pi * 2 * np.arange(6000) / 20), [0, 0, 1])
READINGS = pd.DataFrame(XYZ, columns=[*"xyz"]).assign(time=TIMES)
FIXES = pd.DataFrame({"time": TIMES[::20], "latitude": 50 + np.arange(300) * 1e-5, "longitude": 8})
DIARY = pd.DataFrame(
    {"start": TIMES[[0, 3600]], "end": TIMES[[2400, 4800]], "activity": ["walking", "tea"]}
)
PARIS = {"timezone": "Europe/Paris", "user": "me"}


def in_paris(table):
    times = table.select_dtypes("datetime")
    return table.assign(**{name: times[name].dt.tz_localize("Europe/Paris") for name in times})


@pytest.mark.parametrize(
    ("readings", "diary"),
    [
        (READINGS, DIARY),
        (in_paris(READINGS).set_index("time"), in_paris(DIARY)),
        (READINGS.set_index("time").rename_axis(None), DIARY.astype(str)),
        (READINGS, DIARY.assign(duration=DIARY["end"] - DIARY["start"]).drop(columns="end")),
    ],
)
def test_frames_of_readings_and_labels_equal_their_files(readings, diary, tmp_path):
    for name, table in {"acc": READINGS, "gps": FIXES, "diary": DIARY}.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    acc = tmp_path / "acc.csv"
    gps = tmp_path / "gps.csv"
    expected = semctx.extract_features([acc, gps], labels=tmp_path / "diary.csv", **PARIS)
    assert expected["activity"].fillna("").tolist() == ["walking", "walking", "", "tea", ""]
    for logs in ([readings, FIXES], (path for path in (readings, gps))):
        pd.testing.assert_frame_equal(
            semctx.extract_features(logs, labels=diary, **PARIS), expected
        )


def test_every_kind_of_call_takes_frames(tmp_path):
    given = {"labels": DIARY, "timezone": "Europe/Paris"}
    cleaning = semctx.clean(READINGS, tmp_path / "cleaned", **given)
    assert repr(cleaning) == "<Cleaning of me: 5 minutes, 3 labelled, 0 suspect stretches>"
    assert semctx.info(READINGS, **given)["labelled_rows"] == 3
    model = semctx.train(READINGS, config="movement", **given)
    assert (model.activities, model.config.logs.labels) == (["tea", "walking"], None)
    assert model.predict(READINGS, use_labels=True, **given)["reported"].sum() == 18
    assert (
        len(annotator.read_logs(READINGS, annotator.ReadSettings(**PARIS))[0].stream("acc")) == 6000
    )
    with pytest.warns(semctx.DataWarning, match="The DataFrame of labels.*row 2"):
        semctx.clean(
            READINGS, labels=DIARY.astype(str).assign(end=[str(TIMES[2400]), "?!"]), **PARIS
        )


def test_lists_of_tables_and_of_contexts_are_joined(tmp_path):
    table = feature_rows()
    table[:10].to_csv(tmp_path / "first.csv", index=False)
    assert semctx.info([tmp_path / "first.csv", table[10:]])["rows"] == len(table)
    with pytest.raises(InputError, match="twice"):
        semctx.info([tmp_path / "first.csv", table])
    context = semctx.predict("everyday", READINGS, **PARIS)
    assert len(semctx.episodes([context[:2], context[2:]], max_gap=timedelta(minutes=1))) == 1


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    home = tmp_path / "home"
    home.mkdir()
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.chdir(tmp_path)
    READINGS.to_csv(home / "acc.csv", index=False)
    DIARY.to_csv(home / "diary.csv", index=False)
    (home / "my.toml").write_text('[logs]\ntimezone = "UTC"\nlabels = "~/diary.csv"')
    assert (
        semctx.clean(["~/acc.csv"], "~/cleaned", config="~/my.toml").minutes["activity"].count()
        == 3
    )
    semctx.load_model("everyday").save("~/m.semctx")
    semctx.predict("~/m.semctx", "~/acc.csv", "~/c.csv", labels="~/diary.csv", **PARIS)
    semctx.write_report("~/c.csv", "~/r.html")
    semctx.Accounts("~/live").add("ann")
    semctx.backup("~/live", "~/copy")
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
    assert {"cleaned", "r.html", "copy"} < {path.name for path in home.iterdir()}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: semctx.clean(5), "type int"),
        (lambda: semctx.train(None), "not None"),
        (lambda: semctx.train({"x": [1]}), "type dict"),
        (lambda: semctx.info(XYZ), "type ndarray"),
        (lambda: semctx.clean(READINGS, READINGS), "`out` must be a path"),
        (lambda: semctx.clean(READINGS, labels=["walking"]), "`labels` must be"),
        (lambda: semctx.clean(READINGS, config=7), "config"),
        (lambda: semctx.clean(READINGS, timezone=2), "`timezone` must be"),
        (lambda: semctx.clean(DIARY), "needs the columns time, x, y, z"),
        (lambda: semctx.predict(READINGS, "everyday"), "model.*DataFrame"),
        (lambda: semctx.predict("evryday", READINGS), "everyday, routine or starter"),
        (lambda: semctx.predict("everyday", READINGS, online="no"), "True or False"),
        (lambda: semctx.predict("everyday", READINGS, precision="high"), "a number"),
        (lambda: semctx.extract_features(READINGS, jobs="2"), "a whole number"),
        (lambda: semctx.extract_features(READINGS, window=[1]), "length of time"),
        (
            lambda: semctx.enrich(DIARY.rename(columns={"start": "time"}), [1], **PARIS),
            "The events",
        ),
        (lambda: semctx.episodes(3.5), "A context must be"),
        (lambda: semctx.plot_timeline(DIARY, Figure()), "matplotlib axis"),
        (lambda: semctx.Reranker().fit("plays.csv"), "DataFrame"),
        (lambda: semctx.Accounts(None), "must be a path"),
        (lambda: features.accelerometer_features(np.arange(6000) * 50, XYZ), "milliseconds"),
        (lambda: features.accelerometer_features([1.7e12], XYZ[:1]), "milliseconds"),
        (lambda: features.gps_features(np.arange(60) * 1000, 50, 8), "milliseconds"),
        (lambda: features.accelerometer_features(["noon"], XYZ[:1]), "numbers"),
        (lambda: features.accelerometer_features(TIMES, READINGS), "numbers"),
        (lambda: features.audio_features("clip.wav", 16_000), "numbers"),
        (lambda: features.wifi_features({"home": -50}), "list of dictionaries"),
    ],
)
def test_a_wrong_type_is_an_input_error(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize(
    "times",
    [
        TIMES,
        TIMES.as_unit("ms"),
        pd.Series(TIMES.tz_localize("Asia/Tokyo")),
        list(TIMES.to_pydatetime()),
        TIMES - TIMES[0],
    ],
)
def test_the_extractors_take_datetimes(times):
    expected = features.accelerometer_features(np.arange(6000) / 20, XYZ)
    assert features.accelerometer_features(times, XYZ) == pytest.approx(expected)
    speed = features.gps_features(times[::20], FIXES["latitude"], 8)["gps.speed_mean"]
    assert speed == pytest.approx(1.11, abs=0.01)


def test_results_are_short_and_signatures_are_spelt_out():
    assert len(repr(semctx.evaluate(feature_rows(), config="thesis-one-level"))) < 120
    own, shared = (inspect.signature(f).parameters for f in (semctx.Model.predict, semctx.predict))
    assert [(p.name, p.default) for p in own.values()][1:] == [
        (p.name, p.default) for p in shared.values()
    ][1:]
    assert "timezone" in inspect.signature(semctx.train).parameters
