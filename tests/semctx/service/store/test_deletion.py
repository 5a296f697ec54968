"""Deletion leaves nothing."""

import random
import sqlite3
from contextlib import closing

import pytest

import semctx
from semctx.service.store import deletion
from semctx.service.store.database import Database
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


def with_moved_rows(folder, seed):
    """Three users' contexts grow side by side, so SQLite moves rows between their pages."""
    for name in ("ann", "bob", "eve"):
        semctx.Accounts(folder).add(name)
    database = Database(folder)
    lengths = random.Random(seed)
    sql = "INSERT INTO contexts (user, minute, context) VALUES (?, ?, ?)"
    with database.writing():
        for minute in range(400):
            for user, word in enumerate(["public..", "secret..", "public.."], 1):
                database.write(sql, user, minute, word * lengths.randint(1, 50))
    return database


def has_secret(folder):
    return any(b"secret." in path.read_bytes() for path in folder.glob("*.sqlite*"))


def test_copies_of_moved_rows_are_removed_or_else_warned_of(tmp_path, monkeypatch):
    stray = 0
    for seed in range(10):
        small = with_moved_rows(tmp_path / f"small{seed}", seed)
        assert deletion.forget(small, 2)
        assert not has_secret(small.folder)
        assert small.value("SELECT count(*) FROM contexts") == 800

        large = with_moved_rows(tmp_path / f"large{seed}", seed)
        with monkeypatch.context() as patch, pytest.warns(semctx.DataWarning, match="fragments"):
            patch.setattr(deletion, "_MOST_BYTES_TO_REWRITE", 0)
            semctx.Accounts(large.folder).remove("bob")
        semctx.backup(large.folder, tmp_path / f"copy{seed}")
        assert not has_secret(tmp_path / f"copy{seed}")
        stray += has_secret(large.folder)
    assert stray, "These rows no longer leave copies, so the test shows nothing."
