"""Clips and whole exports."""

import io

import numpy as np
import pandas as pd
import soundfile

import annotator
import semctx
from semctx.features.audio import yaafe
from semctx.features.audio.mel import mel_bank
from tests.builders import plain_acc, tone
from tests.semctx.service.phones import START, at, batch, exported, history, stored_features, teach


def test_clips_leave_their_features_and_no_sound(service, tmp_path):
    call = service.user()
    noise = np.random.default_rng(0).normal(0, 0.01, 32_000)
    clips = [(tone(440, 1) + noise[:16_000]).astype("f4"), (tone(2000, 2) + noise).astype("f4")]
    for second, samples in enumerate(clips):
        soundfile.write(file := io.BytesIO(), samples, 16_000, "FLOAT", format="WAV")
        call("POST", "audio", params={"time": at(0, 20 * second)}, content=file.getvalue())
    service.settle()
    assert not any(
        file.getvalue()[999:1099] in p.read_bytes() for p in service.data.rglob("*") if p.is_file()
    )
    features = pd.read_csv(exported(call, tmp_path)[1] / "features.csv")
    expected = yaafe.summarise([yaafe.measure_frames(samples, mel_bank()) for samples in clips])
    np.testing.assert_allclose(features[list(yaafe.NAMES)].iloc[0], expected, rtol=1e-5)


def test_an_upload_brings_its_labels_and_a_correction_overrides_them(service, tmp_path):
    first = service.user("ann")
    second = service.user("bob")
    teach(first)
    assert second("POST", "upload", content=first("GET", "export"))["labels"] == 4
    second("POST", "corrections", json={"start": at(1), "end": at(3), "activity": "Napping"})
    while service.worker.measure():
        pass
    expected = ["reading", "napping", "napping", "reading"]
    assert history(second)["label"][:4].tolist() == expected
    assert semctx.clean(exported(second, tmp_path)[0]).minutes["activity"][:4].tolist() == expected


def test_an_upload_stamped_in_whole_seconds_keeps_every_reading(service, tmp_path):
    z = 9.8 + np.sin(np.arange(1200)).round(1)
    readings = pd.read_csv(path := plain_acc(tmp_path / "acc.csv", seconds=120, z=z))
    readings.assign(time=pd.to_datetime(readings["time"], format="ISO8601").dt.floor("s")).to_csv(
        path, index=False
    )
    call = service.user()
    stored = [
        call("POST", "upload?name=acc.csv", content=path.read_bytes())["stored"] for _ in "12"
    ]
    service.settle()
    assert stored == [1200, 0]
    found = stored_features(service)
    pd.testing.assert_frame_equal(
        found, semctx.extract_features(path, config="live")[found.columns]
    )


def test_uploaded_acceleration_without_gravity_keeps_its_signs(service, tmp_path):
    """Neither the phone's platform nor the gravity that it pushes applies to it."""
    rng = np.random.default_rng(0)
    xyz = rng.exponential(1, (600, 3)) - 1
    time_ns = START + np.arange(600) * 10**8
    path = tmp_path / "linear.csv"
    pd.DataFrame(xyz, columns=list("xyz")).assign(time=time_ns).to_csv(path, index=False)
    call = service.user(platform="ios")
    call("POST", "upload?name=linear.csv", content=path.read_bytes())
    gravity = [row for row in batch(0)["payload"] if row["name"] == "gravity"]
    call("POST", "push", json={"payload": gravity + batch(1)["payload"]})
    service.settle()
    found = stored_features(service)[:1].dropna(axis=1)
    expected = semctx.extract_features(path, config="live").filter(regex=r"^acc\.").dropna(axis=1)
    pd.testing.assert_frame_equal(found, expected)

    [recording] = annotator.read_logs(exported(call, tmp_path)[0])
    acceleration = recording.stream("acc")
    assert acceleration["has_gravity"].tolist() == [False] * 600 + [True] * 600
    np.testing.assert_allclose(acceleration[list("xyz")][:600], xyz)
    assert acceleration["z"][600:].mean() < -9


def test_a_clip_counts_for_its_whole_minute_although_the_label_begins_later(service, tmp_path):
    call = service.user()
    soundfile.write(clip := io.BytesIO(), tone(440, 1), 16_000, format="WAV")
    call("POST", "audio", params={"time": at(0)}, content=clip.getvalue())
    call("POST", "push", json=batch(0))
    call("POST", "answers", json={"activity": "humming", "time": at(1, 10), "duration": "1"})
    derived = exported(call, tmp_path)[1]
    whole = pd.read_csv(derived / "features.csv")
    labelled = pd.read_csv(derived / "labelled.csv")
    assert whole["n_audio"].tolist() == [11]
    assert whole["audio.mfcc1_mean"].notna().all()
    pd.testing.assert_frame_equal(labelled[list(yaafe.NAMES)], whole[list(yaafe.NAMES)])
