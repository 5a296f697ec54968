import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import annotator
import semctx
from tests.builders import feature_rows

ROOT = Path(__file__).parents[1]


def python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_imports_point_one_way():
    code = "from importlinter.cli import lint_imports_command as lint; lint(['--no-cache'])"
    assert " kept, 0 broken" in python("-c", code, cwd=ROOT).stdout


def test_help_loads_no_heavy_library():
    imported = python("-X", "importtime", "-m", "semctx", "--help").stderr
    assert "typer" in imported
    assert not [name for name in ("pandas", "sklearn", "numpy") if name in imported]


def test_predicting_and_enriching_load_nothing_that_only_training_needs(desk):
    rows = feature_rows()
    semctx.train(rows, "m.semctx")
    rows.to_csv("table.csv", index=False)
    code = """
import sys, semctx
libraries = ("sklearn", "hmmlearn", "librosa", "matplotlib", "geopy", "av")
semctx.enrich("context.csv", "events.csv")
print("scipy" in sys.modules)
for model in ("starter", "everyday", "routine", "m.semctx"):
    semctx.predict(model, "table.csv" if "." in model else "today.zip", use_labels=True)
print([name for name in libraries if name in sys.modules])
"""
    semctx.predict("everyday", "today.zip", "context.csv")
    assert python("-c", code).stdout.split() == ["False", "[]"]


@pytest.mark.parametrize("package", [annotator, semctx])
def test_every_public_name_exists(package):
    assert [getattr(package, name).__name__ for name in package.__all__] == package.__all__


def test_the_wheel_works_outside_the_checkout(tmp_path):
    python("-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=ROOT)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert {
        path.name for path in (tmp_path / "site").iterdir() if "dist-info" not in path.name
    } == {"annotator", "semctx"}
    assert (tmp_path / "site" / f"semctx-{semctx.__version__}.dist-info").is_dir()
    feature_rows().to_csv(tmp_path / "table.csv", index=False)
    code = "import semctx as s; s.evaluate('table.csv', 'out', config='thesis'); print(s.__file__)"
    done = python("-c", code, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path / "site")})
    assert done.stdout.startswith(str(tmp_path / "site"))
    assert (tmp_path / "out" / "report.html").exists()
