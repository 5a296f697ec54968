"""What the researcher sees."""

import semctx
from semctx.service.store.prompts import NO_DEVICE, log_prompt, set_delivery
from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import MINUTE, START, at, batch

STUDY = """
url = "http://localhost"
consent = "We record."
[prompts]
schedule = "fixed"
prompt_times = ["08:00", "09:00", "10:00", "11:00", "12:00"]
prompt_when_unsure = false
"""
TWO_DAYS = 2880


def test_the_overview_counts_each_persons_minutes_and_shows_no_positions(study, cli):
    service = study.service
    overview = service.caller(service.accounts.new_study_token("researcher"))("GET", "study")
    ann, _, eve = overview["users"]
    assert overview == semctx.status(service.data)
    counts = dict.fromkeys(("acc", "audio", "gps", "wifi"), 26) | {"labels": 24}
    assert ann["coverage"] == {"2024-05-13": counts}
    reported = {name: minutes["reported"] for name, minutes in ann["activities"].items()}
    assert reported.items() >= {"reading": 11, "dancing": 11, "napping": 2}.items()
    assert sum(minutes["served"] for minutes in ann["activities"].values()) == 26
    assert (eve["last_seen"], eve["problems"]) == (None, ["No readings have arrived yet."])
    assert "latitude" not in str(overview)
    text = cli("status", "--data", service.data).output
    assert "Evenings has 3 participants." in text
    assert f"accelerometer {'·' * 60}  26 minutes in all" in text


def test_those_who_need_a_reminder_come_first_with_the_reason(tmp_path, set_time, cli):
    service = Service(tmp_path / "data", STUDY)
    set_time(at(1))
    healthy, quiet, stopped = (service.user(name, timezone="UTC") for name in ("ann", "bo", "zoe"))
    service.accounts.invite("max")
    stopped("POST", "push", json=batch(0))
    for minute in range(TWO_DAYS, TWO_DAYS + 300, 60):
        set_time(at(minute + 2))
        for call in (healthy, quiet):
            call("POST", "push", json=batch(minute))
        stopped("POST", "push", json={"payload": []})
        service.worker.prompt()
        healthy("POST", "answers", json={"activity": "eating", "time": at(minute + 2)})
    service.settle()

    overview = semctx.status(service.data)
    silent = "No readings have arrived for 2 days."
    off = "The last prompt did not reach the phone, because notifications are off."
    assert overview["attention"] == [
        {"user": "zoe", "reason": silent},
        {"user": "max", "reason": "The invitation has not been used yet."},
        {"user": "bo", "reason": f"{off} The last 5 prompts were not answered."},
    ]
    ann, _, invited, zoe = overview["users"]
    assert (ann["prompts_answered"], ann["problems"]) == (5, [off])
    assert (zoe["last_seen"], zoe["today"]) == (at(1), "2024-05-15")
    assert (invited["prompts"], len(invited["problems"])) == (0, 1)
    assert len(service.worker.database.column("SELECT DISTINCT user FROM prompts")) == 3

    text = cli("status", "--data", service.data).output
    assert f"3 need attention:\n  zoe: {silent}\n  max: " in text
    assert text.index("zoe was last seen") < text.index("ann was last seen")
    assert "accelerometer ▁··  1 minute in all" in text


def test_prompts_that_an_earlier_release_logged_before_joining_were_not_missed(tmp_path):
    service = Service(tmp_path / "data", STUDY)
    code = service.accounts.invite("ann").split("=")[1]
    for number in range(1, 6):
        log_prompt(service.worker.database, 1, START + number * MINUTE, "fixed")
        set_delivery(service.worker.database, number, NO_DEVICE)
    [before] = semctx.status(service.data)["users"]
    service.caller(None)("POST", "/join", json={"code": code, "consent": "We record."})
    [after] = semctx.status(service.data)["users"]
    assert (before["prompts"], before["problems"]) == (0, ["The invitation has not been used yet."])
    assert (after["prompts"], after["problems"]) == (0, ["No readings have arrived yet."])
