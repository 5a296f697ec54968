"""100 simulated phones push 50 Hz of acceleration every second to a server on loopback.

Meanwhile one client asks for context 20 times a second. The run lasts 130 s, so that two minutes
end, and are measured, under load.
"""

import json
import multiprocessing
import socket
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path

import numpy as np
import psutil
from common import print_table

import semctx

PHONES, RATE_HZ, SECONDS = 100, 50, 130


def call(link: HTTPConnection, token: str, path: str, body: str | None = None) -> dict:
    link.request("POST" if body else "GET", path, body, {"Authorization": f"Bearer {token}"})
    reply = link.getresponse()
    if reply.status != 200:
        raise RuntimeError(f"{path}: {reply.status} {reply.read()!r}")
    return json.loads(reply.read())


def second_of_readings(second: int) -> str:
    xyz = np.random.default_rng(second).normal([0, 0, 9.8], 0.5, (RATE_HZ, 3)).tolist()
    times = range(second * 10**9, (second + 1) * 10**9, 10**9 // RATE_HZ)
    payload = [
        {"name": "totalacceleration", "time": time_ns, "values": {"x": x, "y": y, "z": z}}
        for time_ns, (x, y, z) in zip(times, xyz, strict=True)
    ]
    return json.dumps({"messageId": second, "sessionId": "s", "deviceId": "d", "payload": payload})


def push_all(port: int, tokens: list[str], start: int) -> None:
    bodies = [second_of_readings(start + second - 1) for second in range(SECONDS)]

    def phone(number: int) -> None:
        link = HTTPConnection("127.0.0.1", port)
        for second, body in enumerate(bodies):
            time.sleep(max(start + second + number / PHONES - time.time(), 0))
            call(link, tokens[number], "/v1/push", body)

    with ThreadPoolExecutor(PHONES) as pool:
        list(pool.map(phone, range(PHONES)))


def latencies_ms(link: HTTPConnection, tokens: list[str], seconds: float) -> list[float]:
    times, until = [], time.time() + seconds
    while time.time() < until:
        start = time.perf_counter()
        call(link, tokens[len(times) % len(tokens)], "/v1/context")
        times.append(1000 * (time.perf_counter() - start))
        time.sleep(0.05)
    return times


def memory_mb(server: psutil.Process) -> float:
    return sum(p.memory_info().rss for p in [server, *server.children(recursive=True)]) / 1e6


def measure(server: psutil.Process, port: int, tokens: list[str], data: Path) -> None:
    link = HTTPConnection("127.0.0.1", port)
    for token in tokens:  # so that everyone has a context to ask for
        call(link, token, "/v1/push", second_of_readings(int(time.time()) - 300))
    for token in tokens:
        call(link, token, "/v1/context?wait_s=60")
    idle, start = latencies_ms(link, tokens, 20), int(time.time()) + 3
    phones = multiprocessing.Process(target=push_all, args=(port, tokens, start))
    phones.start()
    time.sleep(start - time.time())
    loaded, memory = [], []
    for _ in range(4):
        loaded += latencies_ms(link, tokens, SECONDS / 4)
        memory.append(f"{memory_mb(server):.0f}")
    phones.join()
    late_s = time.time() - start - SECONDS
    stored = sum(call(link, token, "/v1/status")["readings"] for token in tokens)
    before, after = np.percentile(idle, 99), np.percentile(loaded, 99)
    day_mb = (data / "semctx.sqlite").stat().st_size / PHONES / SECONDS * 86_400 / 1e6
    rows = {
        "readings lost": PHONES * RATE_HZ * (SECONDS + 1) - stored,
        "the last push was late by, s": late_s,
        "99th percentile of /v1/context, idle, ms": before,
        "under load, ms": after,
        "ratio": after / before,
        "memory of all processes by quarter, MB": ", ".join(memory),
        "disk for a phone and day, MB": round(day_mb),
    }
    print_table(("", "measured"), rows.items())


def main() -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as data:
        tokens = [semctx.Accounts(data).add(f"phone{number}") for number in range(PHONES)]
        command = [sys.executable, "-m", "semctx", "serve", "--data", data, "--port", str(port)]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                next(line for line in server.stderr if "startup complete" in line)
                measure(psutil.Process(server.pid), port, tokens, Path(data))
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
