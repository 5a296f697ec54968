"""Backups."""

import os
import sqlite3
import stat
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pytest

import semctx
from semctx.service.store.database import Database
from semctx.tables.outputs import private_folder
from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import history, until
from tests.semctx.service.released import version_2


def test_a_backup_made_during_a_write_restores_all_that_was_acknowledged(study, cli, tmp_path):
    service = study.service
    ann = study.ann
    token = service.accounts.new_token("ann")
    key = ann("GET", "notifications")
    with closing(sqlite3.connect(service.data / "semctx.sqlite")) as writer:
        writer.execute("DELETE FROM minutes")  # never committed
        assert cli("backup", "--data", service.data, "-o", tmp_path / "copy").exit_code == 0
    assert cli("restore", tmp_path / "copy", "--data", tmp_path / "new").exit_code == 0
    restored = Service(tmp_path / "new").caller(token)
    pd.testing.assert_frame_equal(history(restored), history(ann))
    assert (restored("GET", "status")["title"], restored("GET", "notifications")) == (
        "Evenings",
        key,
    )
    assert "not empty" in cli("restore", tmp_path / "copy", "--data", service.data).output
    damaged = tmp_path / "copy" / "semctx.sqlite"
    damaged.write_bytes(damaged.read_bytes()[:50_000])
    assert "cannot be copied" in cli("restore", damaged.parent, "--data", tmp_path / "x").output
    assert not (tmp_path / "x").exists()


def test_a_backup_needs_no_log_and_a_restored_folder_gets_one(service, tmp_path):
    semctx.backup(service.data, tmp_path / "copy")
    with closing(sqlite3.connect(tmp_path / "copy" / "semctx.sqlite")) as copy:
        assert copy.execute("PRAGMA journal_mode").fetchone() == ("delete",)
    semctx.restore(tmp_path / "copy", tmp_path / "new")
    assert Database(tmp_path / "new").value("PRAGMA journal_mode") == "wal"


def test_a_released_backup_is_restored_from_a_read_only_disk(tmp_path, monkeypatch):
    copy = version_2(tmp_path / "copy #1?")
    with closing(sqlite3.connect(copy / "semctx.sqlite")) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
        names = [name for (name,) in connection.execute("SELECT name FROM users ORDER BY 1")]
    # Permissions do not bind root, so the folder's time shows that no file was made in it.
    os.utime(copy, (0, 0))
    monkeypatch.setattr(os, "access", lambda path, _: path != copy)
    semctx.restore(copy, tmp_path / "new")
    assert copy.stat().st_mtime == 0
    assert semctx.Accounts(tmp_path / "new").names() == names


@pytest.mark.parametrize("exists", [False, True])
def test_of_two_writers_to_one_folder_only_one_succeeds(service, tmp_path, exists):
    out = tmp_path / "out"
    if exists:
        out.mkdir()
    with pytest.raises(semctx.InputError, match="not empty"), private_folder(out) as draft:
        (draft / "semctx.sqlite").write_text("the slower one")
        semctx.backup(service.data, out)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "out"]
    kept = [path.read_bytes()[:6] for path in out.iterdir()]
    assert kept == ([] if exists else [b"SQLite"])


@pytest.mark.parametrize(
    ("write", "name"), [(semctx.export, "a/b"), (semctx.export, "b.zip"), (semctx.backup, "")]
)
def test_only_the_owner_can_read_an_export_or_a_backup(service, tmp_path, write, name):
    service.user()
    (tmp_path / "outputs").mkdir()
    out = tmp_path / "outputs" / name
    write(service.data, out)
    modes = {stat.S_IMODE(path.stat().st_mode) for path in [out, *out.rglob("*")]}
    assert modes == ({0o600} if out.is_file() else {0o600, 0o700})


# It stops where all is written, and nothing is moved yet.
STALLING = """
import sys, semctx
from semctx.tables import outputs
outputs._make_private = lambda _: print(flush=True) or sys.stdin.read()
getattr(semctx, sys.argv[1])(*sys.argv[2:])
"""


@pytest.mark.parametrize(("call", "name"), [("export", "out.zip"), ("restore", "out")])
def test_a_killed_command_leaves_nothing(service, tmp_path, call, name):
    service.user()
    command = [sys.executable, "-c", STALLING, call, service.data, tmp_path / name]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        assert list(tmp_path.glob("semctx-unfinished-*/*"))
        process.kill()
    assert until(lambda: list(tmp_path.iterdir()) == [service.data])
