"""Databases of earlier releases."""

import json
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

import semctx
from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import (
    MINUTE,
    START,
    batch,
    exported,
    history,
    manifest_in,
    stored_features,
)
from tests.semctx.service.released import V1_TOKEN, version_1, version_2


def test_a_released_database_still_opens_whole(tmp_path):
    version_1(tmp_path / "data")
    with closing(sqlite3.connect(tmp_path / "data" / ".semctx-lock")) as older_server:
        older_server.execute("BEGIN EXCLUSIVE")
        with pytest.raises(semctx.InputError, match="Stop that one first"):
            semctx.status(tmp_path / "data")
    service = Service(tmp_path / "data")
    call = service.caller(V1_TOKEN)
    status = call("GET", "status")
    assert [status[name] for name in ("readings", "clips", "answers", "model")] == [
        1213,
        1,
        4,
        "personal",
    ]
    assert history(call)["label"].value_counts().to_dict() == {
        "dancing": 12,
        "reading": 11,
        "napping": 1,
    }
    # Its readings had expired but for one minute, and nothing had marked that.
    before = semctx.extract_features(exported(call, tmp_path)[0])
    assert before["activity"].tolist() == history(call)["label"].tolist()
    call("POST", "push", json={"payload": batch(1)["payload"][:1]})
    call("POST", "push", json=batch(24, 3))
    service.settle()
    assert call("GET", "context")["activity"] == "dancing"
    after = semctx.extract_features(exported(call, tmp_path)[0])
    kept = before.columns.drop("labelled_at")
    pd.testing.assert_frame_equal(after[kept][:24], before[kept])
    assert semctx.status(service.data)["users"][0]["coverage"]["2024-05-13"]["acc"] == 25

    with closing(sqlite3.connect(service.data / "semctx.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 99")
    with pytest.raises(semctx.InputError, match="Upgrade semctx"):
        semctx.Accounts(service.data)


@pytest.mark.parametrize("schema", [1, 2])
def test_minutes_of_version_1_are_measured_again_from_their_readings(tmp_path, schema):
    service = Service(version_1(tmp_path / "data", with_readings=True, migrated=schema == 2))
    call = service.caller(V1_TOKEN)
    served = history(call)
    logs, derived = exported(call, tmp_path)
    manifest = manifest_in(derived)
    assert (manifest.outdated_minutes, manifest.lacking_columns) == (0, [])
    expected = (["still"] * 6 + ["walking"] * 6) * 2
    assert semctx.predict("everyday", logs)["activity"].tolist() == expected

    while service.worker.measure():
        pass
    assert stored_features(service)["acc.raw_acc_3d_mean_z"].notna().all()
    assert call("GET", "status")["training"]
    pd.testing.assert_frame_equal(history(call), served)


@pytest.mark.parametrize("schema", [1, 2])
def test_the_manifest_names_what_expired_minutes_of_version_1_never_had(tmp_path, schema):
    service = Service(version_1(tmp_path / "data", migrated=schema == 2))
    derived = exported(service.caller(V1_TOKEN), tmp_path)[1]
    manifest = manifest_in(derived)
    assert manifest.outdated_minutes == 24
    assert "acc.raw_acc_3d_mean_z" in manifest.lacking_columns
    assert "acc.mean_z" not in manifest.lacking_columns
    # The last minute has its own readings, though not those that it looked back on.
    features = pd.read_csv(derived / "features.csv")
    assert features["acc.raw_acc_3d_mean_z"].notna().tolist() == [False] * 23 + [True]


def test_minutes_of_version_2_come_out_again_as_they_were(tmp_path):
    service = Service(version_2(tmp_path / "data"))
    sql = "SELECT features, taught, n_acc, n_audio, n_gps, n_wifi FROM minutes"

    def stored():
        rows = service.worker.database.rows(f"{sql} ORDER BY user, minute")
        return [
            pd.DataFrame(json.loads(features) for features, *_ in rows),
            pd.DataFrame(json.loads(taught or "{}") for _, taught, *_ in rows),
            pd.DataFrame(counts for _, _, *counts in rows),
        ]

    before = stored()
    while service.worker.measure():
        pass
    assert "" not in service.worker.database.column("SELECT recipe FROM minutes")
    for again, released in zip(stored(), before, strict=True):
        untracked = again.drop(columns="place.track", errors="ignore")  # which that release lacked
        pd.testing.assert_frame_equal(untracked, released, check_like=True)


@pytest.mark.parametrize(("schema", "was_learnt"), [(1, True), (2, True), (2, False)])
def test_text_that_is_no_label_leaves_a_released_database(tmp_path, schema, was_learnt):
    """Earlier releases learnt it from a correction, and only served it from an answer."""
    data = version_1(tmp_path / "data", migrated=schema == 2)
    last = START // MINUTE + 23
    served = {"activity": "?", "confidence": 1, "probabilities": {"?": 1}}
    with closing(sqlite3.connect(data / "semctx.sqlite")) as connection, connection:
        if was_learnt:
            connection.execute("INSERT INTO corrections VALUES (1, ?, '?')", [last])
        else:
            sql = "INSERT INTO answers VALUES (1, ?, '?', '', '', '0 - 3', 0)"
            connection.execute(sql, [(last + 1) * MINUTE + 10**10])
        sql = "UPDATE contexts SET context = json_patch(context, ?) WHERE minute = ?"
        connection.execute(sql, [json.dumps(served), last])
    service = Service(data)
    call = service.caller(V1_TOKEN)
    status = call("GET", "status")
    assert status["model"] == ("starter" if was_learnt else "personal")
    assert status["training"] == was_learnt
    while service.worker.measure():
        pass
    now = call("GET", "context")
    assert (now["activity"], now["label"]) == ("dancing", "dancing")
    assert "?" not in now["probabilities"]
    assert "?" not in semctx.status(data)["users"][0]["activities"]
