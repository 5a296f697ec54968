"""Invitations, and the study's settings."""

import pytest

import semctx
from tests.semctx.service.conftest import Service

STUDY = """
url = "https://study.example.org/"
consent = "We record <everything>."
activities = ["Cooking", "reading"]
[prompts]
daily_limit = 6
"""


@pytest.fixture
def service(tmp_path):
    return Service(tmp_path / "data", STUDY)


def test_a_link_works_once_and_records_what_was_agreed_to(service, cli, tmp_path):
    invited = cli("user", "invite", "ann", "--data", service.data, "--qr", tmp_path / "ann.png")
    page, _, code = invited.output.split()[-1].partition("#join=")
    assert (page, (tmp_path / "ann.png").read_bytes()[1:4]) == (
        "https://study.example.org/",
        b"PNG",
    )
    assert "not been used" in semctx.status(service.data)["users"][0]["problems"][0]
    guest = service.caller(None)
    shown = [guest("POST", "/invitation", json={"code": code}) for _ in "12"][-1]
    assert (shown["user"], shown["consent"]) == ("ann", "We record <everything>.")
    guest("POST", "/join", 409, json={"code": code, "consent": "Something else."})
    joining = {"code": code, "consent": shown["consent"], "settings": {"platform": "ios"}}
    ann = service.caller(guest("POST", "/join", json=joining)["token"])
    guest("POST", "/join", 410, json=joining)
    service.caller(code)("GET", "status", 401)
    settings = ann("GET", "settings")
    assert (settings["platform"], settings["daily_limit"]) == ("ios", 6)
    assert ann("GET", "status")["activities"] == ["cooking", "reading"]
    assert service.worker.database.rows("SELECT text FROM consents") == [(shown["consent"],)]


def test_a_link_ends_with_time_with_the_next_and_with_revoking(service, set_time):
    def status(link):
        return service.caller(None)("POST", "/invitation", None, json={"code": link.split("=")[1]})

    set_time("2024-05-13T08:00Z")
    first, second, bobs = (service.accounts.invite(n, expires="2h") for n in ("ann", "ann", "bob"))
    service.accounts.revoke("bob")
    assert list(map(status, (first, second, bobs))) == [410, 200, 410]
    set_time("2024-05-13T10:00Z")
    assert status(second) == 410


def test_users_follow_the_study_except_where_they_chose(service):
    token = service.accounts.add("ann")
    service.caller(token)("PUT", "settings", json={"prompt_minutes": 45})
    restarted = Service(service.data, "[prompts]\ndaily_limit = 9\nprompt_minutes = 10")
    settings = restarted.caller(token)("GET", "settings")
    assert (settings["daily_limit"], settings["prompt_minutes"]) == (9, 45)


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        ('url = "https://example.org"', "needs two settings"),
        ('consnet = "x"', "did you mean consent"),
        ('[prompts]\nschedule = "fixed"', "needs prompt_times"),
        ('[prompts]\nprompt_times = ["09:00"]', 'schedule = "fixed"'),
        ('[prompts]\nquiet_hours = ["10pm", "8am"]', "quiet_hours"),
        ('push_services = ["*"]', "push_services"),
    ],
)
def test_a_faulty_study_file_names_its_fault_and_adds_nobody(tmp_path, study, cause):
    (tmp_path / "study.toml").write_text(study)
    with pytest.raises(semctx.InputError, match=cause):
        semctx.Accounts(tmp_path).invite("ann")
    assert semctx.Accounts(tmp_path).names() == []
