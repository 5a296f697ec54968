"""The load benchmark runs, with two phones and a server of its own on loopback."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "benchmarks" / "service_load.py"


@pytest.mark.parametrize("days", ["0", "1"])
def test_a_small_load_loses_no_reading(days):
    options = ["--phones", "2", "--seconds", "1", "--leaver-minutes", "1", "--answering", "1"]
    command = [sys.executable, SCRIPT, *options, "--history-days", days]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "| readings lost | 0 |" in run.stdout
    assert "| phones with a personal model | 2 |" in run.stdout
    assert ("| answers, and models trained | 8, 1 |" in run.stdout) == (days == "1")
