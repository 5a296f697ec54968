"""Users and their tokens."""

from tests.semctx.service.phones import at, batch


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
