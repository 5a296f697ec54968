import os
import subprocess
import sys
import warnings
from contextlib import ExitStack
from functools import partial

import pandas as pd
import pytest

import semctx
from semctx.datasets.simulator import TIMEZONE
from semctx.parallel import each, running
from tests.builders import UNTUNED, feature_rows


@pytest.fixture
def cluster(tmp_path):
    """The client of a real scheduler with two workers, on loopback."""
    from distributed import Client

    address_file = tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def start(kind, *arguments):
            common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *common, *arguments]
            command += ["--scheduler-file", address_file]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)

        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "1")
        client = stack.enter_context(Client(scheduler_file=str(address_file), timeout=60))
        client.wait_for_workers(2, timeout=60)
        yield client


def test_a_cluster_gives_the_local_results_even_if_a_worker_is_killed(
    cluster, simulated, tmp_path, monkeypatch
):
    monkeypatch.setattr("semctx.model.ensemble.population._TREES", 100)  # as in the workers
    remote = {"scheduler": cluster.scheduler.address}
    pd.testing.assert_frame_equal(
        semctx.extract_features(simulated, timezone=TIMEZONE),
        semctx.extract_features(simulated, timezone=TIMEZONE, cache=False, **remote),
    )

    with running(**remote), pytest.warns(semctx.DataWarning, match="from afar"):
        each(partial(warnings.warn, category=semctx.DataWarning), ["from afar"], "")

    with running(**remote):  # large items, of which Dask would warn
        assert each(len, [bytes(2**24)], "") == [2**24]

    mark = tmp_path / "died"

    def square_or_die_once(number):
        if number == 3 and not mark.exists():
            mark.touch()
            os._exit(1)
        return number**2

    with running(**remote):
        assert each(square_or_die_once, range(8), "") == [number**2 for number in range(8)]
    assert len(cluster.nthreads()) == 1

    table = feature_rows(days=2, noise=1.5)
    pd.testing.assert_frame_equal(
        semctx.predict(semctx.train(table), table),
        semctx.predict(semctx.train(table, **remote), table),
    )
    compare = partial(semctx.compare, table, learners=["naive-bayes"], config="default")
    pd.testing.assert_frame_equal(compare(), compare(**remote))
    evaluate = partial(semctx.evaluate, table, config=UNTUNED)
    pd.testing.assert_frame_equal(evaluate().predictions, evaluate(**remote).predictions)


def test_workers_hear_the_same_events_with_the_callers_network(cluster, yamnet, data):
    clips = sorted((data / "speech_music" / "speech").iterdir())[:3]
    options = {"config": {"features": {"sound_events": True}}, "cache": False, "user": "ann"}
    local = semctx.extract_features(clips, **options)
    remote = semctx.extract_features(clips, scheduler=cluster.scheduler.address, **options)
    assert local["audio.event_speech"].notna().all()
    pd.testing.assert_frame_equal(local, remote, check_exact=True)
