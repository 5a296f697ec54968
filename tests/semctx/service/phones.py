"""Simulated phones, and servers for them to talk to."""

import json
import socket
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager

import httpx
import numpy as np
import pandas as pd

from semctx.sources.manifest import MANIFEST, Manifest
from tests.builders import ns

START = ns("2024-05-13T08:00Z")
MINUTE = 60 * 10**9


def batch(minute, shake=0.0, start=START):
    """A minute at 10 Hz, with a fix, a scan and the loudness."""
    time_ns = (start + minute * MINUTE + np.arange(600) * 10**8).tolist()
    rng = np.random.default_rng(minute)
    xyz = rng.normal(0, 0.05, (600, 3))
    xyz[:, 2] += shake * np.sin(1.2 * np.arange(600))
    rows = [
        ("accelerometer", t, dict(zip("xyz", row, strict=True)))
        for t, row in zip(time_ns, xyz.tolist(), strict=True)
    ]
    rows += [
        ("gravity", t + 1000, {"x": 0.1 * (t // MINUTE % 3), "y": 0, "z": 9.8}) for t in time_ns
    ]
    rows += [("microphone", t, {"dBFS": rng.normal(-50 + 3 * shake)}) for t in time_ns[::60]]
    rows += [
        (
            "location",
            time_ns[9],
            {"latitude": 50 + minute * shake * 1e-4, "longitude": 8, "speed": -1},
        )
    ]
    rows += [
        ("wifi", time_ns[5], {"bssid": f"ap{minute % 3 + n}", "level": -50 - n}) for n in range(2)
    ]
    payload = [{"name": name, "time": t, "values": values} for name, t, values in rows]
    return {"messageId": minute, "sessionId": "s", "deviceId": "d", "payload": payload}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return result


@contextmanager
def running(data, *options, port=0):
    """A real server on loopback: its process and its URL. Its output goes to server.log."""
    with socket.create_server(("127.0.0.1", port)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "semctx", "serve", "--data", data, "--port", str(port)]
    command += options
    log = data.parent / "server.log"
    with log.open("w") as file, subprocess.Popen(command, stdout=file, stderr=file) as server:
        try:
            until(lambda: "startup complete" in log.read_text() or server.poll() is not None)
            assert server.poll() is None, log.read_text()
            yield server, f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def client(url, token):
    return httpx.Client(base_url=url, headers=bearer(token), timeout=90, trust_env=False)


def at(minute, second=0):
    return pd.Timestamp(START + minute * MINUTE + second * 10**9, tz="UTC").isoformat()


def history(call):
    return pd.DataFrame(call("GET", "context?history=1000")["history"])


def exported(call, folder):
    (folder / "export.zip").write_bytes(call("GET", "export"))
    with zipfile.ZipFile(folder / "export.zip") as archive:
        archive.extractall(folder / "unpacked")
    return folder / "export.zip", next((folder / "unpacked").iterdir()) / "derived"


def manifest_in(derived):
    return Manifest.model_validate_json((derived / MANIFEST).read_bytes())


def labels(table):
    return table["activity"].fillna("").tolist()


def stored_features(service):
    """The accelerometer's, for each stored minute."""
    texts = service.worker.database.column("SELECT features FROM minutes ORDER BY minute")
    return pd.DataFrame(map(json.loads, texts)).filter(regex=r"^acc\.")


def teach(call):
    """Four stretches of six minutes, each followed by an answer."""
    for minute in range(24):
        call("POST", "push", json=batch(minute, minute // 6 % 2 * 3))
        if minute % 6 == 5:
            activity = ["Reading", "Dancing"][minute // 6 % 2]
            answer = {"activity": activity, "location": f"{activity} room", "companions": 0}
            call(
                "POST",
                "answers",
                json=answer | {"duration": "4 - 7", "answering_s": 8, "time": at(minute, 59)},
            )
