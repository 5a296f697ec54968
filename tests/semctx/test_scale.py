"""Person-days, the cache, processes, a cluster, and a bad file in a study."""

import shutil
import subprocess
import sys
from contextlib import ExitStack
from threading import Thread

import pandas as pd
import pytest

import semctx
from annotator import ReadSettings, align, read_logs
from semctx.api import measuring
from semctx.config import FeatureSettings
from semctx.datasets.simulator import TIMEZONE
from semctx.features import sound
from semctx.features.extract import extract
from tests.builders import feature_rows, plain_acc, write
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


@pytest.mark.filterwarnings("ignore:Sending large graph")
def test_a_cluster_gives_the_local_results_even_if_a_worker_is_killed(cluster, simulated):
    client, workers = cluster
    remote, table = {"scheduler": client.scheduler.address}, feature_rows(noise=1.5)
    options = {"timezone": TIMEZONE, "cache": False}
    pd.testing.assert_frame_equal(
        *(semctx.extract_features(simulated, **options, **way) for way in ({}, remote))
    )
    models = (semctx.train(table, **way) for way in ({}, remote))
    pd.testing.assert_frame_equal(*(semctx.predict(model, table) for model in models))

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
