"""Person-days, the cache, processes, a cluster, and a bad file in a study."""

import shutil
import subprocess
import sys
import warnings
from concurrent.futures import CancelledError
from contextlib import ExitStack
from functools import partial
from threading import Event, Thread, Timer

import pandas as pd
import pytest
import soundfile

import semctx
from annotator import ReadSettings, align, read_logs, stretches
from semctx import table_files
from semctx.api import measuring
from semctx.config import FeatureSettings
from semctx.datasets.simulator import TIMEZONE
from semctx.features import listening, sound
from semctx.features.extract import extract
from semctx.parallel import each, running, streamed
from semctx.parallel.place import Place, placed
from semctx.parallel.processes import in_processes
from tests.builders import feature_rows, ns, plain_acc, tone, write
from tests.in_pieces import small_pieces
from tests.semctx.service.phones import until


def test_days_measured_apart_equal_the_whole_across_midnight(tmp_path):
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


@pytest.mark.parametrize(("window_s", "steps"), [(60, 1), (70, 2), (5400, 1)])
def test_the_table_is_the_same_however_a_day_is_cut(simulated, monkeypatch, window_s, steps):
    monkeypatch.setattr(stretches, "MOST_READINGS", 1)
    config = {"window_s": window_s, "steps_per_window": steps}
    with small_pieces(200_000):
        table = semctx.extract_features(simulated, timezone=TIMEZONE, config=config, cache=False)
    [recording] = read_logs(simulated, ReadSettings(timezone=TIMEZONE))
    shifted = (align(recording, window_s=window_s, shift_s=n * window_s / 2) for n in range(steps))
    whole = pd.concat(extract(windows, FeatureSettings()) for windows in shifted)
    pd.testing.assert_frame_equal(table, whole.sort_values("time", ignore_index=True))


def test_cleaning_is_the_same_however_a_day_is_cut(simulated, monkeypatch):
    by_day = semctx.clean(simulated, timezone=TIMEZONE)
    monkeypatch.setattr(stretches, "MOST_READINGS", 1)
    for name, table in vars(semctx.clean(simulated, timezone=TIMEZONE)).items():
        pd.testing.assert_frame_equal(table, getattr(by_day, name))
    [recording] = read_logs(simulated, ReadSettings(timezone=TIMEZONE))
    pd.testing.assert_frame_equal(by_day.minutes, align(recording).records())


def test_a_recording_through_midnight_is_decoded_once(tmp_path, monkeypatch):
    start = ns("2023-06-02T23:59:00Z")
    rows = (f"{start + second * 10**9},{second},0,0,9.8" for second in range(120))
    write(tmp_path / "TotalAcceleration.csv", "time,seconds_elapsed,x,y,z", *rows)
    soundfile.write(tmp_path / "Microphone.wav", [*tone(500, 60), *tone(2000, 60)], 16_000)
    passes, real = [], listening.decode_pieces
    monkeypatch.setattr(listening, "decode_pieces", lambda *a: passes.append(a) or real(*a))
    table = semctx.extract_features(tmp_path, timezone="UTC", cache=False)
    assert (table["audio.zcr_mean"] * 8000).tolist() == pytest.approx([500, 2000], abs=16)
    assert len(passes) == 1


@pytest.mark.parametrize("name", ["t.csv", "t.csv.gz", "t.parquet"])
def test_a_table_written_in_parts_equals_one_written_whole(simulated, tmp_path, monkeypatch, name):
    monkeypatch.setattr(table_files, "_ROW_GROUP_BYTES", 1)
    table = semctx.extract_features(simulated, tmp_path / "whole" / name, timezone=TIMEZONE)
    rows = semctx.write_features(simulated, tmp_path / "parts" / name, timezone=TIMEZONE)
    assert rows == {"sam": len(table)}
    read = pd.read_parquet if name.endswith("parquet") else pd.read_csv
    pd.testing.assert_frame_equal(*(read(tmp_path / way / name) for way in ("whole", "parts")))


def test_work_is_taken_only_a_little_ahead():
    taken = []
    with running(jobs=2):
        held_back = Event()
        items = (taken.append(n) or n for n in range(50))
        Timer(0.3, lambda: taken.append("go") or held_back.set()).start()
        assert list(streamed(lambda n: held_back.wait() and n, items)) == list(range(50))
    assert taken.index("go") <= 3


def test_stopped_work_does_not_wait_for_the_processes(tmp_path):
    stop, marks = Event(), [tmp_path / str(number) for number in range(50)]
    commands = [[sys.executable, "-c", f"open({str(mark)!r}, 'w')"] for mark in marks]
    with placed(Place(2, stop=stop)):
        results = in_processes(subprocess.call, commands)
        next(results)
        stop.set()
        with pytest.raises(CancelledError):
            next(results)
    with running(jobs=2):  # these queue behind whatever is left
        assert list(in_processes(abs, [-1, -2])) == [1, 2]
    assert not marks[-5].exists()


@pytest.fixture
def measured_days(monkeypatch, tmp_path):
    """The days that are measured, and not taken from a new cache."""
    days, real = [], measuring.sensor_columns
    monkeypatch.setenv("SEMCTX_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(measuring, "sensor_columns", lambda *a: days.append(a[0]) or real(*a))
    return days


def test_a_rerun_measures_only_what_is_new_changed_or_damaged(tmp_path, measured_days):
    def run(expected, **options):
        measured_days.clear()
        table = semctx.extract_features(tmp_path / "logs", **options)
        assert len(measured_days) == expected
        return table

    for day in (1, 2):
        plain_acc(tmp_path / "logs" / f"acc{day}.csv", start=f"2023-06-0{day}T12:00Z")
    pd.testing.assert_frame_equal(run(2), run(0))
    plain_acc(tmp_path / "logs" / "acc3.csv", start="2023-06-03T12:00Z")
    run(1)
    plain_acc(tmp_path / "logs" / "acc3.csv", start="2023-06-03T12:00Z", x=0.5)
    assert run(1, user="someone else")["acc.mean_x"].tolist() == [0.25, 0.25, 0.5]
    for entry in (tmp_path / "cache" / "features").iterdir():
        entry.write_bytes(entry.read_bytes()[:-9] + bytes(9))
    pd.testing.assert_frame_equal(run(3), run(3, cache=False))
    run(3, config="movement")


def test_processes_give_the_values_of_one_core(simulated, monkeypatch):
    monkeypatch.setattr(sound, "_WORTH_PROCESSES_S", 0)
    one, two = (
        semctx.extract_features(simulated, timezone=TIMEZONE, cache=False, jobs=n) for n in (1, 2)
    )
    pd.testing.assert_frame_equal(one, two, check_exact=True)


@pytest.mark.parametrize("command", ["compare", "curves", "sweep", "personalise starter"])
def test_the_studies_go_where_they_are_told_to_work(command, tmp_path, cli):
    plain_acc(logs := tmp_path / "acc.csv")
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
    (logs := tmp_path / "logs").mkdir()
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


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers on loopback: its client, and the workers by name."""
    from distributed import Client

    with ExitStack() as stack:

        def start(kind, *arguments):
            common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *common, *arguments]
            command += ["--scheduler-file", tmp_path / "scheduler.json"]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = {
            name: start("worker", "--no-nanny", "--nthreads", "1", "--name", name) for name in "ab"
        }
        client = stack.enter_context(
            Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=60)
        )
        client.wait_for_workers(2, timeout=60)
        yield client, workers


def test_a_cluster_gives_the_local_results_even_if_a_worker_is_killed(cluster, simulated):
    client, workers = cluster
    remote, table = {"scheduler": client.scheduler.address}, feature_rows(noise=1.5)
    options = {"timezone": TIMEZONE, "cache": False}
    pd.testing.assert_frame_equal(
        *(semctx.extract_features(simulated, **options, **way) for way in ({}, remote))
    )
    models = (semctx.train(table, **way) for way in ({}, remote))
    pd.testing.assert_frame_equal(*(semctx.predict(model, table) for model in models))

    compare = partial(semctx.compare, table, learners=["naive-bayes"], config="default")
    pd.testing.assert_frame_equal(compare(), compare(**remote))

    with running(**remote), pytest.warns(semctx.DataWarning, match="from afar"):
        each(partial(warnings.warn, category=semctx.DataWarning), ["from afar"], "")

    with running(**remote):  # large items, of which Dask would warn
        assert each(len, [bytes(2**24)], "") == [2**24]

    def kill_one_at_work():
        busy = until(
            lambda: [
                address
                for address, keys in client.processing().items()
                if any("on_worker" in k for k in keys)
            ]
        )
        workers[client.scheduler_info()["workers"][busy[0]]["name"]].kill()

    killer = Thread(target=kill_one_at_work)
    killer.start()
    spread = semctx.evaluate(table, **remote)
    killer.join()
    assert len(client.nthreads()) == 1
    pd.testing.assert_frame_equal(spread.predictions, semctx.evaluate(table).predictions)
