"""Day batches, processes, and a bad file in a study."""

import shutil

import pandas as pd
import pytest
import soundfile

import semctx
from annotator import ReadSettings, align, read_logs
from annotator.recording import day_batches
from semctx.config import FeatureSettings
from semctx.datasets.simulator import TIMEZONE
from semctx.extraction import audio, audio_worker
from semctx.extraction.sensors import extract
from semctx.tables import writing
from tests.builders import ns, plain_acc, tone, write
from tests.in_pieces import small_pieces


def test_days_measured_apart_equal_the_whole_across_midnight(tmp_path, monkeypatch):
    monkeypatch.setattr(day_batches, "MOST_IN_SEVERAL_DAYS", 0)
    plain_acc(tmp_path / "acc.csv", start="2023-06-02T23:58:00Z", seconds=240)
    times = ["02T23:58:50", "02T23:59:50", "03T00:00:50", "03T00:01:50"]
    write(
        tmp_path / "gps.csv",
        "time,lat,lon",
        *(f"2023-06-{t}Z,50.00{n},8" for n, t in enumerate(times)),
    )
    write(
        tmp_path / "wifi.csv",
        "time,bssid,dbm",
        *(f"2023-06-{t}Z,ap{n},-50" for n, t in enumerate(times)),
    )
    table = semctx.extract_features(tmp_path, timezone="UTC")
    [recording] = read_logs(tmp_path, ReadSettings(timezone="UTC"))
    pd.testing.assert_frame_equal(table, extract(align(recording), FeatureSettings()))
    assert table.loc[2, "gps.speed_mean"] > 1
    assert table.loc[2, "wifi.turnover"] == 1


@pytest.mark.parametrize(("window_s", "steps"), [(70, 2), (5400, 1)])
def test_the_table_is_the_same_however_a_day_is_cut(two_launches, monkeypatch, window_s, steps):
    monkeypatch.setattr(day_batches, "MOST_READINGS", 1)
    config = {"window_s": window_s, "steps_per_window": steps}
    with small_pieces(200_000):
        table = semctx.extract_features(two_launches, timezone=TIMEZONE, config=config, cache=False)
    [recording] = read_logs(two_launches, ReadSettings(timezone=TIMEZONE))
    shifted = (align(recording, window_s=window_s, shift_s=n * window_s / 2) for n in range(steps))
    whole = pd.concat(extract(windows, FeatureSettings()) for windows in shifted)
    pd.testing.assert_frame_equal(table, whole.sort_values("time", ignore_index=True))


def test_cleaning_is_the_same_however_a_day_is_cut(two_launches, monkeypatch):
    by_day = semctx.clean(two_launches, timezone=TIMEZONE)
    monkeypatch.setattr(day_batches, "MOST_READINGS", 1)
    for name, table in vars(semctx.clean(two_launches, timezone=TIMEZONE)).items():
        pd.testing.assert_frame_equal(table, getattr(by_day, name))
    [recording] = read_logs(two_launches, ReadSettings(timezone=TIMEZONE))
    pd.testing.assert_frame_equal(by_day.minutes, align(recording).records())


def test_a_recording_through_midnight_is_decoded_once(tmp_path, monkeypatch):
    start = ns("2023-06-02T23:59:00Z")
    rows = (f"{start + second * 10**9},{second},0,0,9.8" for second in range(120))
    write(tmp_path / "TotalAcceleration.csv", "time,seconds_elapsed,x,y,z", *rows)
    soundfile.write(tmp_path / "Microphone.wav", [*tone(500, 60), *tone(2000, 60)], 16_000)
    passes = []
    real = audio_worker.decode_pieces
    monkeypatch.setattr(audio_worker, "decode_pieces", lambda *a: passes.append(a) or real(*a))
    table = semctx.extract_features(tmp_path, timezone="UTC", cache=False)
    assert (table["audio.zcr_mean"] * 8000).tolist() == pytest.approx([500, 2000], abs=16)
    assert len(passes) == 1


@pytest.mark.parametrize("name", ["t.csv", "t.csv.gz", "t.parquet"])
def test_a_table_written_in_parts_equals_one_written_whole(
    two_launches, tmp_path, monkeypatch, name
):
    monkeypatch.setattr(writing, "_ROW_GROUP_BYTES", 1)
    table = semctx.extract_features(two_launches, tmp_path / "whole" / name, timezone=TIMEZONE)
    rows = semctx.write_features(two_launches, tmp_path / "parts" / name, timezone=TIMEZONE)
    assert rows == {"sam": len(table)}
    read = pd.read_parquet if name.endswith("parquet") else pd.read_csv
    pd.testing.assert_frame_equal(read(tmp_path / "whole" / name), read(tmp_path / "parts" / name))


def test_processes_give_the_values_of_one_core(two_launches, monkeypatch):
    monkeypatch.setattr(audio, "_WORTH_PROCESSES_S", 0)
    one, two = (
        semctx.extract_features(two_launches, timezone=TIMEZONE, cache=False, jobs=n)
        for n in (1, 2)
    )
    pd.testing.assert_frame_equal(one, two, check_exact=True)


@pytest.mark.parametrize("command", ["compare", "curves", "sweep", "personalise starter"])
def test_the_studies_go_where_they_are_told_to_work(command, tmp_path, cli):
    logs = plain_acc(tmp_path / "acc.csv")
    result = cli(*command.split(), logs, "-o", tmp_path / "out", "--no-cache", "--jobs", 0)
    assert result.exit_code == 1
    assert "jobs must be at least 1" in result.output


def test_a_bad_file_is_reported_and_the_rest_is_finished(tmp_path, cli):
    plain_acc(tmp_path / "study" / "ann" / "acc.csv")
    write(tmp_path / "study" / "bob" / "acc.csv", "time,x,y,z", "noon,1,2,3")
    result = cli("features", tmp_path / "study", "-o", tmp_path / "t.csv")
    assert result.exit_code == 3
    assert "bob/acc.csv" in result.output
    assert "Wrote 1 row" in result.output
    assert pd.read_csv(tmp_path / "t.csv")["user"].tolist() == ["ann"]
    shutil.rmtree(tmp_path / "study" / "ann")
    assert cli("features", tmp_path / "study", "-o", tmp_path / "t.csv").exit_code == 1


@pytest.mark.parametrize("harm", ["header", "middle"])
def test_a_damaged_clip_shows_in_the_exit_status_of_every_run(tmp_path, cli, harm):
    logs = tmp_path / "logs"
    logs.mkdir()
    clips = [logs / f"20230602_120{minute}00.flac" for minute in (0, 1)]
    for clip in clips:
        soundfile.write(clip, tone(500, 5), 16_000)
    data = clips[0].read_bytes()
    clips[0].write_bytes(b"no sound" if harm == "header" else data[:300] + bytes(len(data)))
    for _ in ("first", "from the cache"):
        result = cli("features", logs, "-o", tmp_path / "t.csv", "--timezone", "UTC")
        assert result.exit_code == 3
        assert clips[0].name in result.output
        assert pd.read_csv(tmp_path / "t.csv")["audio.zcr_mean"].count() == 1
