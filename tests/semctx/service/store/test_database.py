"""The store keeps its SQL to itself, and one server to a folder."""

import ast
import re
from pathlib import Path

import pytest

import semctx
from semctx.service.settings import UserSettings
from semctx.service.store.users import add_user
from tests.semctx.service.phones import (
    batch,
)


def test_a_full_disk_is_named(service):
    call = service.user()
    state = service.app.state
    state.writer.submit(state.database.rows, "PRAGMA max_page_count = 1").result()
    assert "disk is full" in call("POST", "push", 507, json=batch(0))["detail"]


def test_a_second_server_and_a_mistyped_folder_are_refused(service, cli, tmp_path):
    (kept := service.app.state.scratch / "upload").touch()
    with (
        service.worker.database.as_only_server(),
        pytest.raises(semctx.InputError, match="Another server"),
    ):
        semctx.serve(service.data, port=0)
    assert kept.exists()
    assert "holds no data" in cli("user", "list", "--data", tmp_path / "typo").output
    assert not (tmp_path / "typo").exists()


SQL = re.compile(r"\b(SELECT|INSERT|REPLACE INTO|UPDATE|DELETE FROM|WHERE|PRAGMA|VACUUM)\b")
# What the rest of the service may use of a Database.
WITHOUT_SQL = {"existing", "folder", "writing", "empty_log", "as_only_server"}


def uses_of_sql(source):
    found = []
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Constant(value=str(text)) if SQL.search(text):
                found.append(text)
            case ast.alias(name="sqlite3") | ast.ImportFrom(module="sqlite3"):
                found.append("sqlite3")
            case ast.Attribute(value=owner, attr=name) if name not in WITHOUT_SQL:
                if ast.unparse(owner).lower().endswith("database"):
                    found.append(name)
    return found


def test_nothing_outside_the_store_holds_sql_a_connection_or_a_cursor():
    package = Path(semctx.__file__).parent
    store = package / "service" / "store"
    found = {
        path: uses_of_sql(path.read_text(encoding="utf-8"))
        for path in (package / "service").rglob("*.py")
    }
    assert {path.parent for path, uses in found.items() if uses} == {store}
    assert uses_of_sql("self._database.cursor(query)") == ["cursor"]


def test_a_transaction_inside_another_is_undone_with_it(service):
    database = service.worker.database
    with pytest.raises(ZeroDivisionError), database.writing():
        assert add_user(database, "ann", UserSettings())
        raise ZeroDivisionError
    assert service.accounts.names() == []
