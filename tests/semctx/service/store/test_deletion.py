"""Deletion leaves nothing."""

import sqlite3
from contextlib import closing

import pytest

from semctx.service.store import deletion
from semctx.service.store.deletion import DATA_TABLES
from tests.semctx.service.phones import batch


def test_users_are_kept_apart_and_deletion_leaves_nothing(service):
    ann = service.user("ann")
    bob = service.user("bob")
    ann("POST", "push", json=batch(0))
    ann("POST", "answers", json={"activity": "secret hobby", "time": "2024-05-13T08:01:00Z"})
    service.settle()
    assert bob("GET", "context?user=ann")["history"] == []
    assert "secret hobby" not in bob("GET", "status")["activities"]
    bob("DELETE", "tokens/1", 404)
    bob("DELETE", "data")
    assert ann("GET", "context")["label"] == "secret hobby"
    recommender = service.caller(service.accounts.new_token("ann", "context"))
    assert [minute["label"] for minute in recommender("GET", "context")["history"]] == [None]

    ann("DELETE", "data")
    database = service.worker.database
    tables = {
        name for (name,) in database.rows("SELECT name FROM sqlite_master WHERE type = 'table'")
    }
    assert tables - set(DATA_TABLES) == {
        *("users", "tokens", "study_tokens", "audience", "invitations", "consents"),
        *("subscriptions", "deletions", "facts", "sqlite_sequence"),
    }
    assert not any(database.value(f"SELECT count(*) FROM {table}") for table in DATA_TABLES)
    assert ann("GET", "status")["readings"] == 0
    assert not any(b"secret hobby" in path.read_bytes() for path in service.data.glob("*.sqlite*"))


def test_deleting_under_a_reader_says_so_and_is_finished_later(service):
    call = service.user()
    call("POST", "answers", json={"activity": "secret hobby"})
    with closing(sqlite3.connect(service.data / "semctx.sqlite")) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM answers").fetchall()
        assert call("DELETE", "data") == {"deleted": True, "overwritten": False}
    service.worker.expire()
    assert not any(b"secret hobby" in path.read_bytes() for path in service.data.glob("*.sqlite*"))


def test_a_deletion_goes_in_pieces_and_one_that_was_cut_short_is_finished(service, monkeypatch):
    ann = service.user("ann")
    bob = service.user("bob")
    database = service.worker.database
    size = [call("POST", "push", json=batch(0))["stored"] for call in (ann, bob)][-1]
    small_pieces = deletion._LARGE_TABLES["readings"]._replace(rows_at_once=100)
    monkeypatch.setitem(deletion._LARGE_TABLES, "readings", small_pieces)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(deletion.time, "sleep", lambda _: 1 / 0)
        deletion.forget(database, 1)
    assert database.value("SELECT count(*) FROM readings") == 2 * size - 100
    service.worker.expire()
    service.worker.expire()
    assert database.rows("SELECT user, count(*) FROM readings GROUP BY 1") == [(2, size)]
    assert ann("GET", "status")["readings"] == 0
