"""How prompts reach a phone."""

import base64
import json
import time

import pytest
from py_vapid import Vapid

import semctx
from semctx.service.prompting import web_push
from semctx.service.settings import Study
from tests.semctx.service.conftest import Service


@pytest.fixture
def subscribed(tmp_path, mock_push, set_time):
    study = f'contact = "lab@example.org"\npush_services = ["{mock_push.origin}"]'
    service = Service(tmp_path / "data", study)
    call = service.user()
    call("PUT", "settings", json={"schedule": "fixed", "prompt_times": ["09:00"]})
    call("POST", "notifications", json=mock_push.subscription())
    set_time("2024-05-13T09:01Z")
    return service, call


def deliveries(service):
    return [text for (text,) in service.worker.database.rows("SELECT delivery FROM prompts")]


def test_a_notification_is_signed_encrypted_sent_once_and_says_nothing(subscribed, mock_push):
    service, call = subscribed
    service.worker.prompt()
    service.worker.prompt()
    [(_, headers, message)] = mock_push.received
    assert json.loads(message) == {"kind": "prompt"}
    assert (headers["TTL"], headers["Urgency"], deliveries(service)) == ("1800", "high", ["sent"])
    assert headers["Authorization"].endswith(f"k={call('GET', 'notifications')['public_key']}")
    assert Vapid.verify(headers["Authorization"])


@pytest.mark.parametrize(("status", "sent"), [(503, 2), (307, 2), (410, 1)])
def test_a_failure_is_shown_and_tried_again_but_no_redirect_is_followed(
    subscribed, mock_push, status, sent
):
    service = subscribed[0]
    mock_push.status = status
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
    subscribed, mock_push, tmp_path
):
    strict = Service(tmp_path / "strict").user()
    good = mock_push.subscription()
    assert "push_services" in strict("POST", "notifications", 422, json=good)["detail"]
    broken = good | {"keys": good["keys"] | {"p256dh": "é"}}
    assert "keys" in subscribed[1]("POST", "notifications", 422, json=broken)["detail"]


def test_the_default_list_has_the_browsers_services_and_no_lookalikes():
    """These are only compared as text. Nothing is sent."""
    allowed = [
        "https://fcm.googleapis.com/fcm/send/a:b-c_d",
        "https://jmt17.google.com/fcm/send/a:b",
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


def try_again(service):
    service.worker.notifier._retry_at.clear()
    service.worker.prompt()


def claims_of(headers):
    return json.loads(base64.urlsafe_b64decode(headers["Authorization"].split(".")[1] + "=="))


@pytest.mark.parametrize(
    ("study", "subject"),
    [
        (Study(contact="me@lab.example.org"), "mailto:me@lab.example.org"),
        (Study(url="https://study.example.org:8443/a"), "https://study.example.org"),
        (Study(url="http://127.0.0.1:8000"), "mailto:semctx@example.org"),
        (Study(url="https://lab.local"), "mailto:semctx@example.org"),
        (Study(), "mailto:semctx@example.org"),
    ],
)
def test_the_subject_is_never_local(subscribed, mock_push, study, subject):
    service = subscribed[0]
    study = study.model_copy(update={"push_services": [mock_push.origin]})
    service.worker.notifier = web_push.Notifier(service.worker.database, study)
    service.worker.prompt()
    [(_, headers, _)] = mock_push.received
    expiry_s = time.time_ns() // 10**9 + 12 * 3600
    assert claims_of(headers) == {"sub": subject, "aud": mock_push.origin, "exp": expiry_s}


@pytest.mark.parametrize("contact", ["me@lab", "me@localhost", "me@lab.local", "me@lab..org", "me"])
def test_a_contact_that_push_services_refuse_stops_the_start(tmp_path, contact):
    with pytest.raises(semctx.InputError, match=r"contact.*whole email address"):
        Service(tmp_path / "data", f'contact = "{contact}"')


def test_a_message_that_cannot_be_made_shows_in_the_status(subscribed, monkeypatch):
    monkeypatch.setattr(web_push.Vapid, "sign", lambda *_: 1 / 0)
    service = subscribed[0]
    service.worker.prompt()
    assert "could not be made" in str(semctx.status(service.data)["users"][0]["problems"])


@pytest.mark.parametrize(
    ("retry_after", "sent_early"),
    [("600", 1), ("Mon, 13 May 2024 09:11:00 GMT", 1), ("soon", 2), ("-5", 2)],
)
def test_retry_after_is_obeyed(subscribed, mock_push, set_time, retry_after, sent_early):
    service = subscribed[0]
    mock_push.status = 429
    mock_push.retry_after = retry_after
    service.worker.prompt()
    set_time("2024-05-13T09:10:59Z")
    try_again(service)
    assert len(mock_push.received) == sent_early
    mock_push.status = 201
    set_time("2024-05-13T09:11:01Z")
    try_again(service)
    assert deliveries(service) == ["sent"]


def test_a_token_is_used_for_hours_and_replaced_before_it_expires(subscribed, mock_push, set_time):
    service, call = subscribed
    times = ["09:00", "11:00", "20:00"]
    call("PUT", "settings", json={"prompt_times": times})
    for time_of_day in times:
        set_time(f"2024-05-13T{time_of_day}:30Z")
        service.worker.prompt()
    first, second, third = (headers for _, headers, _ in mock_push.received)
    assert first["Authorization"] == second["Authorization"]
    assert claims_of(third)["exp"] - claims_of(first)["exp"] == 11 * 3600
