"""Tokens, users kept apart, deletion, and bad requests."""

import json

import pytest

from semctx.service.database import DATA_TABLES
from tests.semctx.service.phones import START, batch


def routes(service):
    paths = service.app.openapi()["paths"]
    assert len(paths) >= 12
    return [
        (m.upper(), path[4:].format(token_id=1)) for path, methods in paths.items() for m in methods
    ]


def test_every_route_needs_a_valid_token_of_its_scope(service):
    full = service.accounts.add("ann")
    push, context, revoked = (
        service.accounts.new_token("ann", s) for s in ("push", "context", "full")
    )
    assert service.caller(full)("DELETE", "tokens/4") == {"revoked": True}
    for method, path in routes(service):
        for token in (None, "wrong", revoked):
            service.caller(token)(method, path, 401, content=b"{")
        if path != "push":
            service.caller(None)(method, f"{path}?token={full}", 401)
            service.caller(push)(method, path, 403)
        service.caller(context)(method, path, 200 if path == "context" else 403)
    assert service.caller(None)("POST", f"push?token={push}", json=batch(0))["stored"]
    stored = b"".join(path.read_bytes() for path in service.data.glob("*.sqlite*"))
    assert not [token for token in (full, push, context) if token.encode() in stored]


def test_users_are_kept_apart_and_deletion_leaves_nothing(service):
    ann, bob = service.user("ann"), service.user("bob")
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
    assert tables - set(DATA_TABLES) == {"users", "tokens", "sqlite_sequence"}
    assert not any(database.value(f"SELECT count(*) FROM {table}") for table in DATA_TABLES)
    assert ann("GET", "status")["readings"] == 0
    assert not any(b"secret hobby" in path.read_bytes() for path in service.data.glob("*.sqlite*"))


def with_row(**changes):
    good = {"name": "gravity", "time": START, "values": {"x": 0, "y": 0, "z": 9.8}}
    return json.dumps({"payload": [good, good | changes]})


async def endless():
    while True:
        yield b" " * 2**20


BAD = [
    ("push", "{", 422, "not valid JSON"),
    ("push", "[]", 422, "The body"),
    ("push", "[" * 10**5, 400, "parsing"),
    ("push", with_row(time=START // 10**9), 422, "payload.1.time"),
    ("push", with_row(values={"x": float("nan")}), 422, "payload.1.values.x"),
    ("push", with_row(values=[1]), 422, "payload.1.values.x"),
    ("push", with_row(name="location", values={"latitude": 91}), 422, "latitude"),
    ("push", " " * 9 * 2**20, 413, "limit"),
    ("push", None, 413, "limit"),
    ("answers", '{"activity": " "}', 422, "activity"),
    ("answers", '{"activity": "a\\ud800"}', 422, "activity"),
    ("answers", '{"activity": "a", "duration": "ages"}', 422, "duration"),
    ("answers", '{"activity": "a", "time": "2024-05-13T08:00"}', 422, "timezone"),
    ("audio?time=2024-05-13T08:00:00Z", "no sound", 422, "clip is damaged"),
    ("audio", "", 422, "time"),
    ("upload", "no zip", 422, "export.zip cannot be read"),
    ("upload?name=../../a.csv", "a,b\n1,2", 422, "a.csv holds no logs"),
]


@pytest.mark.parametrize(("path", "body", "code", "cause"), BAD, ids=range(len(BAD)))
def test_a_bad_body_names_its_cause_and_stores_nothing(service, path, body, code, cause):
    headers, content = {"Content-Type": "application/json"}, endless() if body is None else body
    detail = service.user()("POST", path, code, content=content, headers=headers)["detail"]
    assert cause in detail
    assert str(service.data) not in detail
    assert not any(service.worker.database.value(f"SELECT count(*) FROM {t}") for t in DATA_TABLES)
    assert not list(service.app.state.scratch.iterdir())


def test_users_are_managed_from_the_command_line(service, cli):
    def user(*arguments):
        return cli("user", *arguments, "--data", service.data).output

    call = service.caller(user("add", "ann", "--timezone", "Europe/Paris").split()[-1])
    assert call("GET", "settings")["timezone"] == "Europe/Paris"
    reader = service.caller(user("token", "ann", "--scope", "context").split()[-1])
    assert user("list") == "ann: 1 (full), 2 (context)\n"
    user("revoke", "ann", "--id", "2")
    reader("GET", "context", 401)
    assert "exists" in user("add", "ann")
    assert "no user name" in user("add", "../x")
    user("remove", "ann")
    call("GET", "status", 401)
