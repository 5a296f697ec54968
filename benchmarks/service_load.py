"""100 simulated phones push 50 Hz of acceleration every second to a server on loopback.

Each has a personal model. Meanwhile one client asks for context 20 times a second, the study is
exported, and one more user with many readings exports and then deletes their data. The run lasts
130 s, so that two minutes end, and are measured, under load.
"""

import argparse
import json
import socket
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from datetime import UTC, datetime
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from common import print_table

import semctx

HOST = "127.0.0.1"
RATE_HZ = 50
# Everyone labels so many minutes of each of two activities.
TAUGHT_MINUTES = 6
NOISE_M_S2 = {"reading": 0.05, "cooking": 0.5}


class Load(NamedTuple):
    """`leaver_minutes` is how long the user who leaves has recorded."""

    phones: int = 100
    seconds: int = 130
    leaver_minutes: int = 720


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


def readings(second: int, seconds: int = 1, noise: float = 0.5) -> str:
    xyz = np.random.default_rng(second).normal([0, 0, 9.8], noise, (seconds * RATE_HZ, 3)).tolist()
    times = range(second * 10**9, (second + seconds) * 10**9, 10**9 // RATE_HZ)
    payload = [
        {"name": "totalacceleration", "time": time_ns, "values": {"x": x, "y": y, "z": z}}
        for time_ns, (x, y, z) in zip(times, xyz, strict=True)
    ]
    return json.dumps({"messageId": second, "sessionId": "s", "deviceId": "d", "payload": payload})


def prepare(port: int, tokens: list[str], leaver: str, load: Load) -> None:
    """Everyone labels two activities, and the run waits for their models."""
    link = HTTPConnection(HOST, port)
    start = (int(time.time()) // 60 - 20) * 60
    for second in range(start - 60 * load.leaver_minutes, start, 600):
        call(link, leaver, "/v1/push", readings(second, min(600, start - second)))
    for activity, noise in NOISE_M_S2.items():
        body = readings(start, 60 * TAUGHT_MINUTES, noise)
        start += 60 * TAUGHT_MINUTES
        given = datetime.fromtimestamp(start, UTC).isoformat()
        answer = {"activity": activity, "duration": str(TAUGHT_MINUTES), "time": given}
        for token in tokens:
            call(link, token, "/v1/push", body)
            call(link, token, "/v1/answers", json.dumps(answer))
    for token in [*tokens, leaver]:
        while is_busy(call(link, token, "/v1/status")):
            time.sleep(0.5)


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


def memory_mb(server: psutil.Process) -> float:
    return sum(p.memory_info().rss for p in [server, *server.children(recursive=True)]) / 1e6


def measure(server: psutil.Process, port: int, tokens: list[str], data: Path, load: Load) -> None:
    leaver = semctx.Accounts(data).add("leaver")
    prepare(port, tokens, leaver, load)
    link = HTTPConnection(HOST, port)
    prepared = sum(call(link, token, "/v1/status")["readings"] for token in [*tokens, leaver])
    day_mb = (data / "semctx.sqlite").stat().st_size / prepared * RATE_HZ * 86_400 / 1e6
    idle = latencies_ms(link, tokens, min(20, load.seconds))
    start = int(time.time()) + min(5, load.seconds)
    loaded = []
    memory = []
    with ProcessPoolExecutor(3) as others:
        phones = others.submit(push_all, port, tokens, start, load.seconds)
        left = others.submit(leave, port, leaver, start)
        exported = others.submit(export_study, data, start)
        sleep_until(start)
        for _ in range(4):
            loaded += latencies_ms(link, tokens, load.seconds / 4)
            memory.append(f"{memory_mb(server):.0f}")
    link = HTTPConnection(HOST, port)
    statuses = [call(link, token, "/v1/status") for token in tokens]
    sent = load.phones * RATE_HZ * (load.seconds + 60 * TAUGHT_MINUTES * len(NOISE_M_S2))
    idle_ms = np.percentile(idle, 99)
    loaded_ms = np.percentile(loaded, 99)
    rows = {
        "readings lost": sent - sum(status["readings"] for status in statuses),
        "phones with a personal model": sum(status["model"] == "personal" for status in statuses),
        "longest wait of a push, s": max(phones.result()),
        "median wait of a push, ms": 1000 * np.median(phones.result()),
        "most minutes of one phone not yet measured": max(s["pending_minutes"] for s in statuses),
        "one user's export and deletion ended at, s": left.result(),
        "the study's export ended at, s": exported.result(),
        "99th percentile of /v1/context, idle, ms": idle_ms,
        "under load, ms": loaded_ms,
        "ratio": loaded_ms / idle_ms,
        "memory of the server's processes by quarter, MB": ", ".join(memory),
        "disk for a phone and day, MB": round(day_mb),
    }
    print_table(("", "measured"), rows.items())


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    for name, default in Load()._asdict().items():
        arguments.add_argument(f"--{name.replace('_', '-')}", type=int, default=default)
    load = Load(**vars(arguments.parse_args()))
    with socket.create_server((HOST, 0)) as free:
        _, port = free.getsockname()
    with tempfile.TemporaryDirectory() as data:
        tokens = [semctx.Accounts(data).add(f"phone{number}") for number in range(load.phones)]
        command = [sys.executable, "-m", "semctx", "serve", "--data", data, "--port", str(port)]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                next(line for line in server.stderr if "startup complete" in line)
                measure(psutil.Process(server.pid), port, tokens, Path(data), load)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
