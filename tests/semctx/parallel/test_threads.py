import subprocess
import sys
import time
from concurrent.futures import CancelledError, wait
from contextlib import suppress
from threading import Event, Timer

import pytest

from semctx.parallel import placement, running, streamed
from semctx.parallel.placement import Placement, here, placed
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
    stop = Event()
    marks = [tmp_path / str(number) for number in range(50)]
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


def test_no_thread_is_at_work_once_an_error_leaves_the_block(monkeypatch):
    busy = Event()
    awaited = Event()
    ended = []

    def job(number):
        if number == 0:
            busy.wait(30)
        else:
            busy.set()
            awaited.wait(30)
        ended.append(number)

    # The second job goes on until something waits for it.
    monkeypatch.setattr(placement, "wait", lambda futures: awaited.set() or wait(futures))
    results = streamed(job, range(2))
    with suppress(OSError), running(jobs=2):
        for _ in results:
            raise OSError("The disk is full.")
    assert ended == [0, 1]
    results.close()


def test_processes_whose_results_are_never_read_end_with_the_block():
    with running(jobs=2):
        in_processes(time.sleep, [0.05] * 100)
        futures = here().unfinished.copy()
    assert all(future.done() for future in futures)
    assert any(future.cancelled() for future in futures)
