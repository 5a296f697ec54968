"""The sound model's file. The hub's own client talks to a stand-in on loopback."""

import json
import os
import socket
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
import soundfile

import semctx
from semctx import InputError
from semctx.extraction.sound_network import VARIABLE, network_file, preferring
from tests.builders import tone


class StandIn(BaseHTTPRequestHandler):
    """Like the hub, it answers a request for a file by pointing to where that is stored."""

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.asked.append(json.loads(body))
        self.send_response(self.server.status)
        self.send_header("Location", "/stored/1.tflite")
        self.send_header("Content-Length", "0")
        self.end_headers()

    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Length", str(len(self.server.content)))
        self.end_headers()
        self.wfile.write(self.server.content)

    def log_message(self, *_):
        pass


@pytest.fixture
def hub(monkeypatch, tmp_path):
    """Every address that the client knows is the stand-in's, and no other can be looked up."""
    from kagglesdk import kaggle_env

    server = HTTPServer(("127.0.0.1", 0), StandIn)
    server.asked = []
    server.status = 302
    server.content = b"no network"
    address = f"http://127.0.0.1:{server.server_port}"
    monkeypatch.setattr(
        kaggle_env, "_env_to_endpoint", dict.fromkeys(kaggle_env.KaggleEnv, address)
    )
    look_up = socket.getaddrinfo

    def only_the_stand_in(host, port, *arguments):
        if (host, port) != server.server_address:
            pytest.fail(f"The client asked for {host}.")
        return look_up(host, port, *arguments)

    monkeypatch.setattr(socket, "getaddrinfo", only_the_stand_in)
    for name in list(os.environ):
        if name.upper().startswith(("KAGGLE", "COLAB", "TBE_")) or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    for name in ("HOME", "KAGGLE_CONFIG_DIR"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.setenv("SEMCTX_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv(VARIABLE)
    Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    with server:
        yield server
        server.shutdown()


@pytest.fixture
def predict(cli, tmp_path):
    soundfile.write(tmp_path / "clip.wav", tone(440, 2), 16_000)
    command = ("predict", "everyday", tmp_path / "clip.wav", "-o", tmp_path / "context.csv")
    return lambda *flags: cli(*command, *flags)


def test_it_is_fetched_once_and_only_when_asked_for(hub, data, predict):
    hub.content = (data / "yamnet" / "yamnet.tflite").read_bytes()
    assert predict().exit_code == 0
    assert hub.asked == []
    first = predict("--sounds")
    assert first.exit_code == 0, first.output
    assert "\nDownloading Google's sound model YAMNet (4 MB) from Kaggle" in f"\n{first.stderr}"
    assert "Downloading" not in predict("--sounds").output
    [asked] = hub.asked
    assert {"google", "yamnet", "classification-tflite", 1, "1.tflite"} < set(asked.values())

    network_file().write_bytes(hub.content[:-1])
    assert "yamnet.tflite is damaged" in predict("--sounds").stderr


def test_a_damaged_download_is_not_kept(hub, predict, tmp_path):
    assert "Error: The downloaded sound model is damaged" in predict("--sounds").stderr
    assert not list((tmp_path / "cache").rglob("*.tflite"))
    assert not (tmp_path / "context.csv").exists()


def test_a_hub_that_refuses_or_is_out_of_reach(hub, monkeypatch):
    hub.status = 503
    with pytest.raises(InputError, match=f"could not be downloaded.*{VARIABLE}"):
        network_file()

    def offline(*_):
        raise socket.gaierror

    monkeypatch.setattr(socket, "getaddrinfo", offline)
    with pytest.raises(
        InputError, match=r"\(ConnectionError\). Check that this computer is online"
    ):
        network_file()


def test_a_named_file_is_checked_and_never_replaced(hub, monkeypatch, tmp_path):
    monkeypatch.setenv(VARIABLE, str(tmp_path / "mine.tflite"))
    with pytest.raises(InputError, match=r"mine\.tflite is not a file"):
        network_file()
    (tmp_path / "mine.tflite").write_bytes(b"something else")
    with pytest.raises(InputError, match=r"mine\.tflite is damaged .* SHA-256"):
        network_file()
    assert hub.asked == []


def test_a_worker_takes_the_callers_file_if_it_can_see_it(yamnet, tmp_path):
    (tmp_path / "seen").touch()
    with preferring(tmp_path / "seen"):
        assert network_file() == tmp_path / "seen"
    with preferring(tmp_path / "unseen"):
        assert network_file() == yamnet


def test_only_sounds_need_the_extra(predict, monkeypatch, tmp_path):
    for package in ("ai_edge_litert", "ai_edge_litert.interpreter", "kagglehub"):
        monkeypatch.setitem(sys.modules, package, None)
    assert "pip install '.[sounds]'" in predict("--sounds").stderr
    assert predict().exit_code == 0
    assert not semctx.extract_features(tmp_path / "clip.wav").filter(like="event").size
