"""When prompts come, how they are logged, and how they reach a phone."""

import json

import pandas as pd
import pytest
from py_vapid import Vapid

import semctx
from semctx.service.prompting.schedules import planned_minutes
from semctx.service.settings import PromptSettings, Study
from tests.semctx.service.phones import MINUTE, at, batch, history

FIXED = {"schedule": "fixed", "prompt_times": ["7:00", "09:00", "12:00", "15:00", "18:00"]}


@pytest.fixture
def live(service, set_time):
    """Runs the prompting from one time to another in Paris, and gives the times of all prompts."""

    def run(start, end, step="5min", *, unsure=None):
        database = service.worker.database
        for time in pd.date_range(start, end, freq=step, tz="Europe/Paris"):
            set_time(time)
            if unsure is not None:
                context = json.dumps(
                    {"activity": "still", "answer": "unknown" if unsure else "still"}
                )
                sql = "REPLACE INTO contexts VALUES (1, ?, ?, 0)"
                database.write(sql, time.value // MINUTE - 1, context)
            service.worker.prompt()
        rows = database.rows("SELECT time FROM prompts")
        return [pd.Timestamp(ns, tz="Europe/Paris").strftime("%d %H:%M") for (ns,) in rows]

    return run


def test_fixed_times_keep_to_quiet_hours_the_limit_and_summer_time(service, live):
    settings = FIXED | {"quiet_hours": ["22:00", "08:00"], "daily_limit": 3}
    service.user(timezone="Europe/Paris")("PUT", "settings", json=settings)
    expected = [f"{day} {time}" for day in (30, 31) for time in ("09:00", "12:00", "15:00")]
    assert live("2024-03-30", "2024-04-01", "15min") == expected


def test_doubt_cannot_use_up_the_prompts_that_are_planned(service, live):
    service.user(timezone="Europe/Paris")("PUT", "settings", json=FIXED | {"daily_limit": 7})
    times = [
        time[3:] for time in live("2024-05-13 06:00", "2024-05-13 23:00", "15min", unsure=True)
    ]
    assert times == ["06:00", "06:30", "07:00", "09:00", "12:00", "15:00", "18:00"]


def test_random_times_are_spread_over_the_waking_day_and_differ_by_day():
    settings = PromptSettings(schedule="random", prompts_per_day=7, quiet_hours=("22:00", "08:00"))
    days = [planned_minutes(settings, f"day {number}") for number in range(50)]
    assert {tuple((minute - 480) // 120 for minute in day) for day in days} == {tuple(range(7))}
    assert pd.DataFrame(days).diff(axis=1).min(axis=None) >= 29
    assert len(set(map(tuple, days))) == 50
    assert planned_minutes(settings, "day 0") == days[0]


def test_a_random_schedule_sends_its_number_each_day(service, live):
    settings = {"schedule": "random", "prompts_per_day": 4, "quiet_hours": ["21:00", "09:00"]}
    service.user(timezone="Europe/Paris")("PUT", "settings", json=settings)
    assert [t[:2] for t in live("2024-05-13", "2024-05-15", "10min")] == ["13"] * 4 + ["14"] * 4


def test_every_prompt_is_logged_whether_ignored_snoozed_or_answered_offline(service, live):
    call = service.user(timezone="Europe/Paris")
    live("2024-05-13 09:00", "2024-05-13 09:35", unsure=False)
    call("POST", "snooze", json={"minutes": 60})
    status = call("GET", "status")
    assert (status["prompt"], status["snoozed_until"]) == (None, "2024-05-13T10:35:00+02:00")
    times = live("2024-05-13 09:40", "2024-05-13 11:10", unsure=False)
    assert [time[3:] for time in times] == ["09:00", "09:30", "10:35", "11:05"]
    call("POST", "answers", json={"activity": "eating", "time": "2024-05-13T10:40:00+02:00"})
    assert service.worker.database.rows("SELECT reason, outcome FROM prompts") == [
        ("interval", None),
        ("interval", "snoozed"),
        ("reminder", "answered"),
        ("interval", None),
    ]
    [ann] = semctx.status(service.data)["users"]
    assert (ann["prompts_answered"], ann["prompts"]) == (1, 4)


def test_undoing_gives_the_minutes_back_to_the_next_answer_or_the_model(service):
    call = service.user()
    for minute in range(12):
        call("POST", "push", json=batch(minute))
    for minute, activity in ((10, "slip"), (12, "eating")):
        call("POST", "answers", json={"activity": activity, "time": at(minute), "duration": "11"})
    service.settle()
    assert call("GET", "status")["model"] == "personal"
    assert history(call)["label"].tolist() == ["slip"] * 10 + ["eating"] * 2
    first, second = reversed(call("GET", "answers"))
    call("DELETE", "answers", params={"time": first["time"]})
    service.settle()
    assert history(call)["label"].fillna("").tolist() == [""] + ["eating"] * 11
    call("DELETE", "answers", 404, params={"time": first["time"]})
    call("DELETE", "answers", params={"time": second["time"]})
    call("POST", "corrections", json={"start": at(11), "end": at(12), "activity": "slip"})
    service.settle()
    assert call("DELETE", "corrections", params={"start": at(0), "end": at(20)}) == {"minutes": 1}
    service.settle()
    assert call("GET", "status")["model"] == "starter"
    assert history(call)["label"].isna().all()
    assert not history(call)["reported"].any()
    assert call("GET", "context")["activity"] == "still"


@pytest.fixture
def subscribed(service_on, tmp_path, mock_push, set_time):
    study = f'contact = "lab@example.org"\npush_services = ["{mock_push.origin}"]'
    service = service_on(tmp_path / "data", study)
    call = service.user()
    call("PUT", "settings", json=FIXED)
    call("POST", "notifications", json=mock_push.subscription())
    set_time("2024-05-13T09:01Z")
    return service, call


def deliveries(service):
    return [text for (text,) in service.worker.database.rows("SELECT delivery FROM prompts")]


def test_a_notification_is_signed_encrypted_sent_once_and_says_nothing(subscribed, mock_push):
    service, call = subscribed
    service.worker.prompt(), service.worker.prompt()
    [(_, headers, message)] = mock_push.received
    assert json.loads(message) == {"kind": "prompt"}
    assert (headers["TTL"], headers["Urgency"], deliveries(service)) == ("1800", "high", ["sent"])
    assert headers["Authorization"].endswith(f"k={call('GET', 'notifications')['public_key']}")
    assert Vapid.verify(headers["Authorization"])


@pytest.mark.parametrize(("status", "sent"), [(503, 2), (307, 2), (410, 1)])
def test_a_failure_is_shown_and_tried_again_but_no_redirect_is_followed(
    subscribed, mock_push, status, sent
):
    service, mock_push.status = subscribed[0], status
    service.worker.prompt()
    assert "did not reach the phone" in semctx.status(service.data)["users"][0]["problems"][-1]
    mock_push.status = 201
    service.worker.notifier._retry_at.clear()
    service.worker.prompt()
    assert [path for path, *_ in mock_push.received] == ["/phone"] * sent
    assert deliveries(service) == ["sent" if sent == 2 else "no device"]


@pytest.mark.parametrize("cause", ["revoked", "unsubscribed", "taken off the list"])
def test_nothing_is_sent_once_a_subscription_has_ended(subscribed, mock_push, cause):
    service, call = subscribed
    if cause == "revoked":
        service.accounts.revoke("ann")
    elif cause == "unsubscribed":
        call("DELETE", "notifications", json=mock_push.subscription())
    else:
        service.worker.notifier.study = Study(push_services=[])
    service.worker.prompt()
    assert (mock_push.received, len(deliveries(service))) == ([], 1)


def test_a_subscription_off_the_list_or_without_real_keys_is_refused(
    subscribed, service_on, mock_push, tmp_path
):
    strict = service_on(tmp_path / "strict").user()
    good = mock_push.subscription()
    assert "push_services" in strict("POST", "notifications", 422, json=good)["detail"]
    broken = good | {"keys": good["keys"] | {"p256dh": "é"}}
    assert "keys" in subscribed[1]("POST", "notifications", 422, json=broken)["detail"]


def test_the_default_list_has_the_browsers_services_and_no_lookalikes():
    """These are only compared as text. Nothing is sent."""
    allowed = [
        "https://fcm.googleapis.com/fcm/send/a:b-c_d",
        "https://updates.push.services.mozilla.com/wpush/v2/a",
        "https://web.push.apple.com/a",
        "https://wns2-par02p.notify.windows.com/w/?token=a%2bb%3d",
    ]
    refused = [
        "http://fcm.googleapis.com/a",
        "https://fcm.googleapis.com.example.org/a",
        "https://fcm.googleapis.com@example.org/a",
        "https://fcm.googleapis.com:8443/a",
        "https://example.org/.push.apple.com/a",
        "https://example.org\\.push.apple.com/a",
        "https://web.push.apple.com/a\r\nHost: example.org",
    ]
    assert list(filter(Study().may_send_to, allowed + refused)) == allowed
