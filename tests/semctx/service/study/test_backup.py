"""Backups."""

import sqlite3
from contextlib import closing

import pandas as pd

from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import history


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
