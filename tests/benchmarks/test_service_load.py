"""The load benchmark runs, with one phone and a server of its own on loopback."""

import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "benchmarks" / "service_load.py"


def test_a_small_load_loses_no_reading():
    options = ["--phones", "1", "--seconds", "1", "--leaver-minutes", "1"]
    run = subprocess.run([sys.executable, SCRIPT, *options], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "| readings lost | 0 |" in run.stdout
    assert "| phones with a personal model | 1 |" in run.stdout
