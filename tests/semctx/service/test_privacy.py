"""Tokens, users kept apart, deletion, and bad requests."""

from typing import get_args

import pytest

from semctx.service.store.deletion import DATA_TABLES
from semctx.service.study.tokens import Scope, StudyScope
from tests.semctx.service.phones import at, batch

# Who may use each route. One that is missing here fails the test, and so cannot be forgotten.
ANYONE = {None, "wrong", "revoked", "full", "push", "context", "recommender", "researcher"}
OWN = """
    POST /v1/audio, POST /v1/upload, GET /v1/answers, POST /v1/answers, DELETE /v1/answers,
    POST /v1/corrections, DELETE /v1/corrections, POST /v1/snooze, GET /v1/notifications,
    POST /v1/notifications, DELETE /v1/notifications, GET /v1/status, GET /v1/settings,
    PUT /v1/settings, GET /v1/tokens, POST /v1/tokens, POST /v1/tokens/push,
    DELETE /v1/tokens/{token_id}, GET /v1/export, DELETE /v1/data
"""
ALLOWED = {route.strip(): {"full"} for route in OWN.split(",")} | {
    "POST /v1/push": {"full", "push"},
    "GET /v1/context": {"full", "context", "recommender"},
    "GET /v1/study": {"researcher"},
    **dict.fromkeys(["GET /health", "POST /invitation", "POST /join"], ANYONE),
}


def test_every_route_against_every_kind_of_token(service):
    accounts = service.accounts
    tokens = {None: None, "wrong": "wrong", "full": accounts.add("ann")}
    tokens |= {scope: accounts.new_token("ann", scope) for scope in ("push", "context")}
    tokens["revoked"] = accounts.new_token("ann")
    assert service.caller(tokens["full"])("DELETE", "tokens/4") == {"revoked": True}
    tokens["recommender"] = accounts.new_study_token("recommender", ["ann"])
    tokens["researcher"] = accounts.new_study_token("researcher")
    assert {*get_args(Scope), *get_args(StudyScope)} <= tokens.keys() == ANYONE
    paths = service.app.openapi()["paths"]
    assert {f"{m.upper()} {path}" for path in paths for m in paths[path]} == ALLOWED.keys()
    for route, allowed in ALLOWED.items():
        method, path = route.format(token_id=99).split()
        assert (paths[route.split()[1]][method.lower()].get("security") == []) == (None in allowed)
        for kind, token in tokens.items():
            code = service.caller(token)(method, f"{path}?user=ann", None)
            refusal = 401 if kind in (None, "wrong", "revoked") else 403
            assert code in (200, 404, 422) if kind in allowed else code == refusal, (route, kind)
        if None not in allowed and path != "/v1/push":
            service.caller(None)(method, f"{path}?token={tokens[min(allowed)]}", 401)
    assert service.caller(None)("POST", f"push?token={tokens['push']}", json=batch(0))["stored"]
    stored = b"".join(path.read_bytes() for path in service.data.glob("*.sqlite*"))
    assert not [t for t in tokens.values() if t and len(t) > 9 and t.encode() in stored]


def test_a_recommenders_token_reads_its_named_users_only(service, cli):
    def token(*arguments):
        return cli("token", *arguments, "--data", service.data).output

    for number, name in enumerate(("ann", "bob", "eve")):
        call = service.user(name)
        call("POST", "push", json=batch(0, 3 * number))
        call("POST", "corrections", json={"start": at(-9), "end": at(9), "activity": name})
    service.settle()
    call = service.caller(token("add", "recommender", "--user", "ann", "--user", "bob").split()[-1])
    replies = [call("GET", f"context?user={name}") for name in ("ann", "bob")]
    assert [(reply["activity"], reply["label"]) for reply in replies] == [
        ("ann", None),
        ("bob", None),
    ]
    assert call("GET", "context?user=eve", 403) == call("GET", "context?user=nobody", 403)
    assert "?user=" in call("GET", "context", 422)["detail"]
    service.accounts.remove("bob")
    service.accounts.add("bob")  # another person, who has the same name
    call("GET", "context?user=bob", 403)
    assert token("list") == "1 (recommender) ann\n"
    assert "needs the names" in token("add", "recommender")
    token("revoke", "1")
    call("GET", "context?user=ann", 401)


def test_signing_in_gives_one_push_token_until_that_is_revoked(service):
    call = service.user()
    first, again = (call("POST", "tokens/push")["token"] for _ in "12")
    assert (first, len(call("GET", "tokens"))) == (again, 2)
    call("DELETE", f"tokens/{call('GET', 'tokens')[1]['id']}")
    service.caller(call("POST", "tokens/push")["token"])("POST", "push", json={"payload": []})
    service.caller(first)("POST", "push", 401, json={"payload": []})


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
    assert tables - set(DATA_TABLES) == {
        *("users", "tokens", "study_tokens", "audience", "invitations", "consents"),
        *("subscriptions", "deletions", "facts", "sqlite_sequence"),
    }
    assert not any(database.value(f"SELECT count(*) FROM {table}") for table in DATA_TABLES)
    assert ann("GET", "status")["readings"] == 0
    assert not any(b"secret hobby" in path.read_bytes() for path in service.data.glob("*.sqlite*"))


async def endless():
    while True:
        yield b" " * 2**20


BAD = [
    ("push", "{", 422, "not valid JSON"),
    ("push", "[]", 422, "The body"),
    ("push", "[" * 10**5, 400, "parsing"),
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
    assert "not a valid user name" in user("add", "../x")
    user("remove", "ann")
    call("GET", "status", 401)
