"""Who may use each route, and bad requests."""

from typing import get_args

import pytest

from semctx.service.store.deletion import DATA_TABLES
from semctx.service.store.tokens import Scope, StudyScope
from tests.semctx.service.phones import batch

# Who may use each route. One that is missing here fails the test, and so cannot be forgotten.
ANYONE = {None, "wrong", "revoked", "full", "push", "context", "recommender", "researcher"}


OWN = """
    POST /v1/audio, POST /v1/upload, GET /v1/answers, POST /v1/answers, DELETE /v1/answers,
    POST /v1/corrections, DELETE /v1/corrections, POST /v1/snooze, GET /v1/notifications,
    POST /v1/notifications, DELETE /v1/notifications, GET /v1/status, GET /v1/settings,
    PUT /v1/settings, GET /v1/tokens, POST /v1/tokens, POST /v1/tokens/push,
    DELETE /v1/tokens/{token_id}, GET /v1/corrections, GET /v1/export, DELETE /v1/data,
    GET /v1/places, PUT /v1/places/{place_id}
"""


ALLOWED = {route.strip(): {"full"} for route in OWN.split(",")} | {
    "POST /v1/push": {"full", "push"},
    "POST /v1/owntracks": {"full", "push"},
    "GET /v1/context": {"full", "context", "recommender"},
    "GET /v1/study": {"researcher"},
    **dict.fromkeys(["GET /health", "GET /contact", "POST /invitation", "POST /join"], ANYONE),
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
        method, path = route.format(token_id=99, place_id=99).split()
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
    headers = {"Content-Type": "application/json"}
    content = endless() if body is None else body
    detail = service.user()("POST", path, code, content=content, headers=headers)["detail"]
    assert cause in detail
    assert str(service.data) not in detail
    assert not any(service.worker.database.value(f"SELECT count(*) FROM {t}") for t in DATA_TABLES)
    assert not list(service.app.state.scratch.iterdir())
