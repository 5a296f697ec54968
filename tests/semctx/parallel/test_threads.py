import subprocess
import sys
from concurrent.futures import CancelledError
from threading import Event, Timer

import pytest

from semctx.parallel import running, streamed
from semctx.parallel.placement import Placement, placed
from semctx.parallel.processes import in_processes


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
    with placed(Placement(2, stop=stop)):
        results = in_processes(subprocess.call, commands)
        next(results)
        stop.set()
        with pytest.raises(CancelledError):
            next(results)
    with running(jobs=2):  # these queue behind whatever is left
        assert list(in_processes(abs, [-1, -2])) == [1, 2]
    assert not marks[-5].exists()
