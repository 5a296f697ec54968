import subprocess
import sys
import warnings
from contextlib import ExitStack
from functools import partial
from threading import Thread

import pandas as pd
import pytest

import semctx
from semctx.datasets.simulator import TIMEZONE
from semctx.parallel import each, running
from tests.builders import UNTUNED, feature_rows
from tests.semctx.service.phones import until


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
    spread = semctx.evaluate(table, config=UNTUNED, **remote)
    killer.join()
    assert len(client.nthreads()) == 1
    local = semctx.evaluate(table, config=UNTUNED)
    pd.testing.assert_frame_equal(spread.predictions, local.predictions)
