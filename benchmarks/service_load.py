"""100 simulated phones push 50 Hz of acceleration every second to a server on loopback.

Each has a personal model. Meanwhile one client asks for context 20 times a second, and one more
user with many readings exports and then deletes their data. The run lasts 130 s, so that two
minutes end, and are measured, under load.

Everyone has 60 days of simulated history, with eight answers a day. A few users give a whole day's
answers under the load. As many do so afterwards, which shows what an answer costs the worker.
With --history-days 0, the whole study is exported under the load instead.
"""

import argparse
import json
import multiprocessing
import socket
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from datetime import UTC, datetime
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from common import print_table
from service_history import (
    ANSWERED_MINUTES,
    ANSWERS_A_DAY,
    NOISE_M_S2,
    RATE_HZ,
    give_history,
    readings,
)

import semctx
from semctx.service.store.database import Database

HOST = "127.0.0.1"
DAY_OF_ANSWERS_MINUTES = ANSWERS_A_DAY * ANSWERED_MINUTES
# Without a history, everyone labels so many minutes of each of two activities.
TAUGHT_MINUTES = 6


class Load(NamedTuple):
    """`leaver_minutes` is how long the user who leaves has recorded.

    `answering` users answer under the load, and as many after it.
    """

    phones: int = 100
    seconds: int = 130
    leaver_minutes: int = 720
    history_days: int = 60
    answering: int = 4


def call(
    link: HTTPConnection, token: str, path: str, body: str | None = None, method: str = ""
) -> dict:
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    link.request(method or ("POST" if body else "GET"), path, body, headers)
    reply = link.getresponse()
    if reply.status != 200:
        raise RuntimeError(f"{path}: {reply.status} {reply.read()!r}")
    return {"bytes": len(reply.read())} if path == "/v1/export" else json.loads(reply.read())


def sleep_until(time_s: float) -> None:
    time.sleep(max(time_s - time.time(), 0))


def push_minutes(link: HTTPConnection, token: str, start: int, minutes: int) -> None:
    end = start + 60 * minutes
    for second in range(start, end, 600):
        call(link, token, "/v1/push", readings(second, min(600, end - second)))


def answer(link: HTTPConnection, token: str, activity: str, minutes: int, second: int) -> None:
    given = datetime.fromtimestamp(second, UTC).isoformat()
    body = {"activity": activity, "duration": str(minutes), "time": given}
    call(link, token, "/v1/answers", json.dumps(body))


def teach(link: HTTPConnection, tokens: list[str], start: int) -> None:
    for activity in ("reading", "cooking"):
        body = readings(start, 60 * TAUGHT_MINUTES, NOISE_M_S2[activity])
        start += 60 * TAUGHT_MINUTES
        for token in tokens:
            call(link, token, "/v1/push", body)
            answer(link, token, activity, TAUGHT_MINUTES, start)


def wait_for_worker(port: int, tokens: list[str]) -> None:
    link = HTTPConnection(HOST, port)
    for token in tokens:
        while is_busy(call(link, token, "/v1/status")):
            time.sleep(0.5)


def answer_for_a_day(port: int, tokens: list[str], start: int) -> None:
    """Each round of answers is worked in, with any training, before the next."""
    for number in range(1, ANSWERS_A_DAY + 1):
        link = HTTPConnection(HOST, port)
        for token in tokens:
            answer(link, token, "cooking", ANSWERED_MINUTES, start + 60 * ANSWERED_MINUTES * number)
        wait_for_worker(port, tokens)


def is_busy(status: dict) -> bool:
    if "Training" in (status["problem"] or ""):
        raise RuntimeError(status["problem"])
    return bool(status["training"] or status["pending_minutes"])


def push_all(port: int, tokens: list[str], start: int, seconds: int) -> list[float]:
    """How long each push waited for its reply, counted from when it was due."""
    bodies = [readings(start + second - 1) for second in range(seconds)]

    def phone(number: int) -> list[float]:
        link = HTTPConnection(HOST, port)
        waits = []
        for second, body in enumerate(bodies):
            due = start + second + number / len(tokens)
            sleep_until(due)
            call(link, tokens[number], "/v1/push", body)
            waits.append(time.time() - due)
        return waits

    with ThreadPoolExecutor(len(tokens)) as pool:
        return [wait for waits in pool.map(phone, range(len(tokens))) for wait in waits]


def leave(port: int, token: str, start: int) -> str:
    """When, in seconds of the run, a user's export and then their deletion ended."""
    link = HTTPConnection(HOST, port)
    ends = []
    sleep_until(start + 2)
    for method, path in (("GET", "/v1/export"), ("DELETE", "/v1/data")):
        call(link, token, path, method=method)
        ends.append(f"{time.time() - start:.0f}")
    return ", ".join(ends)


def export_study(data: Path, start: int) -> int:
    sleep_until(start + 2)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "semctx", "export", "--data", data, "-o", f"{folder}/out"]
        subprocess.run(command, check=True, capture_output=True)
    return round(time.time() - start)


def latencies_ms(link: HTTPConnection, tokens: list[str], seconds: float) -> list[float]:
    times = []
    until = time.time() + seconds
    while not times or time.time() < until:
        start = time.perf_counter()
        call(link, tokens[len(times) % len(tokens)], "/v1/context")
        times.append(1000 * (time.perf_counter() - start))
        time.sleep(0.05)
    return times


class Watch(threading.Thread):
    """The server's greatest memory, and the longest that a minute has waited since it ended."""

    def __init__(self, server: psutil.Process, data: Path) -> None:
        super().__init__(daemon=True)
        self.processes = [server, *server.children(recursive=True)]
        self.database = Database(data)
        self.pushed = range(0)
        self.memory_mb = 0.0
        self.wait_s = 0.0
        self.ended = threading.Event()

    def run(self) -> None:
        # An answer or a late push makes a measured minute pending again.
        oldest = """SELECT min(minute) FROM pending WHERE minute >= ? AND minute < ? AND NOT EXISTS
            (SELECT 1 FROM contexts WHERE user = pending.user AND minute = pending.minute)"""
        while not self.ended.wait(0.2):
            memory_mb = sum(process.memory_info().rss for process in self.processes) / 1e6
            self.memory_mb = max(self.memory_mb, memory_mb)
            if minute := self.database.value(oldest, self.pushed.start, self.pushed.stop):
                self.wait_s = max(self.wait_s, time.time() - 60 * (minute + 1))

    def worker_cpu_s(self) -> float:
        return sum(sum(process.cpu_times()[:2]) for process in self.processes[1:])


def cost_of_answers(watch: Watch, port: int, tokens: list[str], start: int) -> dict[str, object]:
    began_ns = time.time_ns()
    cpu_s = watch.worker_cpu_s()
    answer_for_a_day(port, tokens, start)
    answers = ANSWERS_A_DAY * len(tokens)
    trained = watch.database.value("SELECT count(*) FROM models WHERE stamp > ?", began_ns)
    return {
        "answers, and models trained": f"{answers}, {trained}",
        "the worker's CPU for an answer, s": (watch.worker_cpu_s() - cpu_s) / answers,
        "wall time for an answer, s": (time.time_ns() - began_ns) / 1e9 / answers,
    }


def measure(
    server: psutil.Process, port: int, tokens: list[str], data: Path, load: Load, past_end: int
) -> None:
    leaver = semctx.Accounts(data).add("leaver")
    link = HTTPConnection(HOST, port)
    answering = tokens[: 2 * load.answering] if load.history_days else []
    empty_bytes = Database(data).used_bytes()
    push_minutes(link, leaver, past_end - 60 * load.leaver_minutes, load.leaver_minutes)
    for token in answering:
        push_minutes(link, token, past_end, DAY_OF_ANSWERS_MINUTES)
    if load.history_days:  # a minute each, so that every model is in memory
        for token in tokens:
            push_minutes(link, token, past_end + 60 * DAY_OF_ANSWERS_MINUTES, 1)
    else:
        teach(link, tokens, past_end)
    wait_for_worker(port, [*tokens, leaver])
    watch = Watch(server, data)
    watch.start()

    link = HTTPConnection(HOST, port)
    prepared = [call(link, token, "/v1/status")["readings"] for token in [*tokens, leaver]]
    day_mb = (watch.database.used_bytes() - empty_bytes) / sum(prepared) * RATE_HZ * 86_400 / 1e6
    idle = latencies_ms(link, tokens, min(20, load.seconds))
    pusher = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with pusher, ThreadPoolExecutor(2) as others:
        pusher.submit(sleep_until, 0).result()  # its start is not part of the run
        start = int(time.time()) + min(5, load.seconds)
        watch.pushed = range(start // 60, (start + load.seconds) // 60)
        cpu_s = watch.worker_cpu_s()
        phones = pusher.submit(push_all, port, tokens, start, load.seconds)
        left = others.submit(leave, port, leaver, start)
        if load.history_days:
            third = others.submit(answer_for_a_day, port, answering[: load.answering], past_end)
        else:
            third = others.submit(export_study, data, start)
        sleep_until(start)
        loaded = latencies_ms(HTTPConnection(HOST, port), tokens, load.seconds)
    if load.seconds >= 60:  # measuring the last minute must not count as the answers' cost
        sleep_until(60 * ((start + load.seconds) // 60 + 1) + 3)
    wait_for_worker(port, tokens)
    link = HTTPConnection(HOST, port)
    statuses = [call(link, token, "/v1/status") for token in tokens]
    sent = sum(prepared[:-1]) + load.phones * RATE_HZ * load.seconds
    idle_ms = np.percentile(idle, 99)
    loaded_ms = np.percentile(loaded, 99)
    rows = {
        "readings lost": sent - sum(status["readings"] for status in statuses),
        "phones with a personal model": sum(status["model"] == "personal" for status in statuses),
        "longest wait of a push, s": max(phones.result()),
        "median wait of a push, ms": 1000 * np.median(phones.result()),
        "longest wait of a minute for its context, s": watch.wait_s,
        "the worker's CPU under the load, s": watch.worker_cpu_s() - cpu_s,
        "one user's export and deletion ended at, s": left.result(),
        "99th percentile of /v1/context, idle, ms": idle_ms,
        "under load, ms": loaded_ms,
        "ratio": loaded_ms / idle_ms,
        "disk for a phone and day, MB": round(day_mb),
    }
    exported_s = third.result()
    if load.history_days:
        rows |= cost_of_answers(watch, port, answering[load.answering :], past_end)
    else:
        rows["the study's export ended at, s"] = exported_s
    watch.ended.set()
    watch.join()
    rows["greatest memory of the server's processes, MB"] = round(watch.memory_mb)
    print_table(("", "measured"), rows.items())


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    for name, default in Load()._asdict().items():
        arguments.add_argument(f"--{name.replace('_', '-')}", type=int, default=default)
    load = Load(**vars(arguments.parse_args()))
    if load.history_days and not 0 < 2 * load.answering <= load.phones:
        arguments.error("--answering must be from 1 to half of --phones.")
    with socket.create_server((HOST, 0)) as free:
        _, port = free.getsockname()
    with tempfile.TemporaryDirectory() as data:
        tokens = [semctx.Accounts(data).add(f"phone{number}") for number in range(load.phones)]
        past_end = 60 * (int(time.time()) // 60 - DAY_OF_ANSWERS_MINUTES - 5)
        if load.history_days:
            give_history(Path(data), load.history_days, past_end // 60, 2 * load.answering)
        command = [sys.executable, "-m", "semctx", "serve", "--data", data, "--port", str(port)]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                next(line for line in server.stderr if "startup complete" in line)
                measure(psutil.Process(server.pid), port, tokens, Path(data), load, past_end)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
