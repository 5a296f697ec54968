import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits
from typer.testing import CliRunner

from semctx.cli import app
from semctx.datasets.simulator import simulate
from semctx.model.ensemble import population
from tests.manual import furnish

# Tests run side by side, on tables too small to gain from threads.
for library in ("OMP", "OPENBLAS"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")
threadpool_limits(1)

# Searching the libraries' objects for cycles as often as Python does takes a sixth of the time.
gc.set_threshold(100_000, 50, 100)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SEMCTX_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def small_forest():
    """A training fits up to seven forests, and a few trees are enough for a small table."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(population, "_TREES", 15)
        yield


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("SEMCTX_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("SEMCTX_DATA does not name the folder of public data sets")
    return Path(folder)


@pytest.fixture(scope="session", autouse=True)
def no_real_hub(tmp_path_factory):
    """No test may download the sound model: they name a file, or start a stand-in for the hub."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SEMCTX_SOUND_MODEL", str(tmp_path_factory.mktemp("none") / "yamnet.tflite"))
        yield


@pytest.fixture
def yamnet(data, monkeypatch):
    path = data / "yamnet" / "yamnet.tflite"
    monkeypatch.setenv("SEMCTX_SOUND_MODEL", str(path))
    return path


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    """Two simulated days of one person, `sam`."""
    folder = tmp_path_factory.mktemp("logs") / "sam"
    simulate(folder, days=2, seed=1)
    return folder


@pytest.fixture
def cli():
    return lambda *arguments: CliRunner().invoke(app, [str(argument) for argument in arguments])


@pytest.fixture(scope="session")
def furnished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    furnish(folder)
    return folder


@pytest.fixture
def desk(furnished, tmp_path, monkeypatch):
    """The working folder, with the files that the manual's examples name."""
    monkeypatch.chdir(shutil.copytree(furnished, tmp_path, dirs_exist_ok=True))
    return tmp_path
