"""Clips that are sent to a service with sound events."""

import shutil

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.features.audio import events
from tests.builders import zipped
from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import at, batch, exported, history

EVENTS = {"features": {"sound_events": True}}


@pytest.fixture
def clips(data, yamnet):
    return {kind: min((data / "speech_music" / kind).iterdir()) for kind in ("speech", "music")}


def send(call, clip, minute, second=0):
    call("POST", "audio", params={"time": at(minute, second)}, content=clip.read_bytes())


def test_clips_are_named_and_earlier_ones_stay_usable(clips, tmp_path):
    before = Service(tmp_path / "data")
    token = before.accounts.add("ann")
    send(before.caller(token), clips["speech"], 0)
    before.caller(token)("POST", "push", json=batch(0))
    before.settle()
    old_export, _ = exported(before.caller(token), tmp_path)
    with pytest.warns(semctx.DataWarning, match="`sound` is empty"):
        assert len(semctx.predict("everyday", old_export, sounds=True)) == 1

    service = Service(tmp_path / "data", config=EVENTS)
    call = service.caller(token)
    send(call, clips["speech"], 1)
    send(call, clips["music"], 2)
    service.settle()
    assert history(call)["sound"].fillna("").tolist() == ["", "speech", "music"]
    export, derived = exported(call, tmp_path)
    features = pd.read_csv(derived / "features.csv")
    assert features["audio.mfcc1_mean"][0] == features["audio.mfcc1_mean"][1]
    context = semctx.predict("everyday", export, sounds=True)
    assert context["sound"].fillna("").tolist() == ["", "speech", "music"]


def test_sent_and_uploaded_clips_give_the_values_of_files(clips, tmp_path):
    service = Service(tmp_path / "data", config=EVENTS)
    sender, uploader = (service.user(name, timezone="UTC") for name in ("ann", "bob"))
    (tmp_path / "logs").mkdir()
    for second, clip in zip((0, 20), clips.values(), strict=True):
        send(sender, clip, 0, second)
        shutil.copy(clip, tmp_path / "logs" / f"{pd.Timestamp(at(0, second)):%Y%m%d_%H%M%S}.m4a")
    uploader("POST", "upload", content=zipped(tmp_path / "logs", tmp_path / "up.zip").read_bytes())
    service.settle()
    expected = semctx.extract_features(tmp_path / "logs", config=EVENTS, timezone="UTC")
    semctx.export(service.data, tmp_path / "out")
    stored = semctx.extract_features(tmp_path / "out", config=EVENTS)
    names = list(events.NAMES)
    np.testing.assert_allclose(stored[names], expected[names].iloc[[0, 0]], equal_nan=False)
