"""The store keeps its SQL to itself, and one server to a folder."""

import ast
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import semctx
from semctx.service.settings import UserSettings
from semctx.service.store.database import Database
from semctx.service.store.locks import FileLock
from semctx.service.store.users import add_user
from tests.semctx.service.phones import (
    batch,
)
from tests.semctx.service.released import version_2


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


# No file of this process can grow, which is how a full disk looks to it.
WITHOUT_ROOM = """
import resource
from semctx.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
main()
"""


@pytest.mark.parametrize("command", [["user", "add", "zoe"], ["status"]])
@pytest.mark.parametrize("state", ["open elsewhere", "released"])
def test_commands_name_a_full_disk(tmp_path, command, state):
    pytest.importorskip("resource")
    data = tmp_path / "data"
    if state == "released":
        version_2(data)
    else:
        accounts = semctx.Accounts(data)
        accounts.add("ann")
    arguments = [sys.executable, "-B", "-c", WITHOUT_ROOM, *command, "--data", data]
    run = subprocess.run(arguments, capture_output=True, text=True)
    if (state, command) == ("open elsewhere", ["status"]):
        assert "ann" in run.stdout
    else:
        assert run.stderr.endswith(f"Error: Cannot write to {data}: the disk is full or failing.\n")
    assert "zoe" not in semctx.Accounts(data).names()


def test_no_checkpoint_coincides_with_a_commit_of_another_connection(tmp_path):
    """Each Database stands for a process. SQLite checkpoints by itself within COMMIT."""
    writer = Database(tmp_path)
    other = FileLock(tmp_path / ".semctx-writer", 0)
    locked = {}

    def note(sql):
        try:
            with other.held():
                locked[sql] = False
        except TimeoutError:
            locked[sql] = True

    writer._connection().set_trace_callback(note)
    add_user(writer, "ann", UserSettings())
    writer.empty_log()
    writer.rewrite()
    writer.rows("SELECT 1")
    assert locked["COMMIT"] and locked["PRAGMA wal_checkpoint(TRUNCATE)"] and locked["VACUUM"]
    assert not locked["SELECT 1"]

    checkpoint = threading.Thread(target=Database(tmp_path).empty_log)
    with writer.writing():
        checkpoint.start()
        checkpoint.join(0.4)  # by itself, SQLite would have gone ahead after 0.1 s
        assert checkpoint.is_alive()
    checkpoint.join()
