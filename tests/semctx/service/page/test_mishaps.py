"""The pages at the size of a phone, with slips of the finger and a slow or a broken connection."""

import re
import time
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

import semctx
from semctx.service import app
from tests.browser import chromium, picture
from tests.semctx.service.phones import MINUTE, batch, client, running, until

STUDY = """
title = "Everyday life"
url = "http://localhost"
contact = "lab@example.org"
consent = "We record."
push_services = []
[prompts]
prompt_minutes = 0
prompt_when_unsure = false
"""
# Where it is now just after noon, so that the last hours are part of today.
HOURS_EAST = 13 - datetime.now(UTC).hour
ZONE = f"Etc/GMT{-HOURS_EAST:+d}"
_numbers = count()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    data = tmp_path_factory.mktemp("mishaps") / "data"
    accounts = semctx.Accounts(data)
    (data / "study.toml").write_text(STUDY)
    expect.set_options(timeout=60_000)
    with running(data) as (_, url), chromium() as browser:
        yield accounts, url, browser


class Phone:
    """`hold` keeps the replies to some requests back, after the server has acted on them."""

    def __init__(self, server, **options):
        self.accounts, self.url, browser = server
        self.token = self.accounts.add(f"person{next(_numbers)}", timezone=ZONE)
        self.api = client(self.url, self.token)
        size = {"width": 375, "height": 667}
        self.context = browser.new_context(
            viewport=size, is_mobile=True, has_touch=True, timezone_id=ZONE, **options
        )
        self.page = self.context.new_page()
        self.errors = []
        self.held = []
        self.page.on("pageerror", self.errors.append)
        self.page.on("dialog", lambda dialog: dialog.accept())

    def record(self, start, minutes=3):
        for minute in range(minutes):
            self.api.post("/v1/push", json=batch(minute, 0, start.value)).raise_for_status()
        self.api.get("/v1/context?wait_s=60")

    def sign_in(self, token=None):
        if self.page.url == "about:blank":
            self.page.goto(self.url)
        self.page.get_by_label("Your token").fill(token or self.token)
        self.tap("Sign in")

    def tap(self, name, within="body"):
        self.page.locator(within).get_by_role("button", name=name).first.tap()

    def sees(self, selector, text):
        expect(self.page.locator(selector).first).to_be_visible()
        expect(self.page.locator(selector).first).to_contain_text(text)

    def hold(self, pattern):
        self.page.route(re.compile(pattern), lambda route: self.held.append((route, route.fetch())))

    def release(self):
        for route, response in self.held:
            route.fulfill(response=response)
        self.page.unroute_all()

    def fill_answer(self, activity):
        self.tap("Say what I am doing")
        self.page.get_by_label("What are you doing?").fill(activity)
        self.tap("0 - 3", "#questions")

    def correct(self, activity, **times):
        for name, value in times.items():
            self.page.locator(f"#correction [name={name.rstrip('_')}]").fill(value)
        self.page.get_by_label("What were you doing?").fill(activity)
        self.tap("Correct", "#correction")

    def corrections(self):
        listed = self.api.get("/v1/corrections").json()
        return [(pd.Timestamp(row["start"]), pd.Timestamp(row["end"])) for row in listed]

    def answers(self):
        return [answer["activity"] for answer in self.api.get("/v1/answers").json()]

    def refresh(self):
        self.page.evaluate("import('./session.js').then((session) => session.keepFresh())")


@pytest.fixture
def phone(server, request):
    phone = Phone(server, **getattr(request, "param", {}))
    yield phone
    phone.context.close()
    phone.api.close()
    assert phone.errors == []


def ago(minutes):
    return pd.Timestamp((time.time_ns() // MINUTE - minutes) * MINUTE, tz=ZONE)


def minutes(count):
    return pd.Timedelta(minutes=count)


def test_every_script_of_the_page_is_kept_for_offline_use():
    folder = Path(app.__file__).with_name("page")
    kept = set(re.findall(r'"([\w-]+\.js)"', (folder / "service-worker.js").read_text()))
    assert kept == {file.name for file in folder.glob("*.js")} - {"service-worker.js", "study.js"}


def test_a_second_tap_stores_nothing_and_the_first_is_seen_on_its_way(phone):
    phone.sign_in()
    phone.fill_answer("eating")
    phone.hold("/v1/answers$")
    phone.page.get_by_role("button", name="Send").dblclick()
    picture(phone.page, "slow-sending")
    phone.sees("#queued", "Sending 1 label")
    expect(phone.page.locator("#questions")).to_be_hidden()
    picture(phone.page, "slow-on-its-way")
    phone.release()
    expect(phone.page.locator("#queued")).to_be_hidden()
    assert phone.answers() == ["eating"]
    phone.page.get_by_role("button", name="Same as before").dblclick(delay=20)
    expect(phone.page.locator("#answers button")).to_have_count(2)
    assert phone.answers() == ["eating"] * 2


def test_an_answer_outlasts_a_login_page_that_replies_in_the_servers_place(phone):
    phone.sign_in()
    phone.fill_answer("eating")
    phone.page.route("**/v1/**", lambda route: route.fulfill(body="<h1>Hotel</h1>"))
    phone.tap("Send")
    phone.sees("#queued", "1 label will be sent")
    phone.page.unroute_all()
    phone.refresh()
    assert phone.answers() == ["eating"]


def test_a_correction_stays_in_its_rows_time_zone(phone):
    earlier = ago(200)
    later = earlier + minutes(119)
    for start in (earlier, later):
        phone.record(start)
    # Two hours to the west, the clock shows those times of day again.
    west = {"timezone": f"Etc/GMT{2 - HOURS_EAST:+d}"}
    phone.api.put("/v1/settings", json=west, params={"timezone_since": later.isoformat()})
    phone.sign_in()
    expect(phone.page.locator("#timeline small")).to_have_count(2)
    picture(phone.page, "two-zones", full_page=True)
    phone.page.locator("#timeline button").last.tap()
    phone.correct("knitting", until=f"{earlier + minutes(2):%H:%M}")
    phone.sees("#timeline", "knitting ✓")
    assert phone.corrections() == [(earlier, earlier + minutes(2))]


def test_corrections_over_midnight_into_the_future_and_without_readings(phone):
    midnight = ago(0).normalize()
    phone.record(midnight)
    phone.sign_in()
    phone.tap("Label another stretch")
    phone.correct("cooking", from_="11:00", until="16:00")
    phone.sees("#correction .notice", "in the future")
    phone.correct("cooking", from_="09:00", until="08:00")
    phone.sees("#correction .notice", "must be after the start")
    phone.page.locator("#correction [name=from]").fill("23:30")
    phone.sees("#stretch", "8 h 30 min")
    picture(phone.page, "over-midnight")
    phone.correct("sleeping")
    phone.sees("#timeline", "00:03–08:00sleeping ✓ (no readings)")
    picture(phone.page, "no-readings", full_page=True)
    assert phone.corrections() == [(midnight - minutes(30), midnight + minutes(480))]
    phone.tap("no readings")
    phone.tap("Undo my corrections")
    expect(phone.page.locator("#timeline button")).to_have_count(1)
    assert phone.corrections() == [(midnight - minutes(30), midnight + minutes(3))]


def test_offline_no_row_is_shown_or_stored_under_another_day(phone):
    start = ago(30)
    phone.record(start)
    phone.sign_in()
    phone.sees("#timeline", "still")
    phone.context.set_offline(True)
    phone.page.locator("#timeline button").tap()
    phone.correct("knitting")
    phone.tap("The day before")
    phone.sees("#timeline-hint", "when the server can be reached")
    expect(phone.page.locator("#timeline button:visible, #relabel:visible")).to_have_count(0)
    picture(phone.page, "offline-day", full_page=True)
    phone.context.set_offline(False)
    phone.sees("#timeline-hint", "no readings")
    assert phone.corrections() == [(start, start + minutes(3))]


def test_a_failed_deletion_keeps_unsent_answers_and_a_message_outlasts_refreshes(phone):
    phone.sign_in()
    phone.fill_answer("eating")
    phone.context.set_offline(True)
    phone.tap("Send")
    phone.page.get_by_text("Settings and your data").tap()
    phone.tap("Delete my data")
    phone.sees("#message", "may still be there")
    picture(phone.page, "offline-delete")
    phone.context.set_offline(False)
    phone.sees("#answers", "eating")
    phone.tap("Delete my data")
    phone.sees("#message", "Your data is deleted")
    phone.refresh()
    assert "Your data is deleted" in phone.page.locator("#message").inner_text()
    assert phone.answers() == []
    phone.page.locator("#message").tap()
    expect(phone.page.locator("#message")).to_be_hidden()


def test_signing_out_names_what_is_unsent_and_the_way_back_and_leaves_nothing(phone):
    phone.api.post("/v1/answers", json={"activity": "secret hobby"})
    phone.sign_in()
    phone.sees("#answers", "secret hobby")
    phone.page.route("**/v1/answers", lambda route: route.abort())
    phone.fill_answer("eating")
    phone.tap("Send")
    phone.page.get_by_text("Settings and your data").tap()
    phone.tap("Sign out")
    phone.sees("#unsent", "1 unsent label")
    phone.sees("#leaving", "lab@example.org")
    phone.context.grant_permissions(["clipboard-read", "clipboard-write"])
    phone.tap("Copy my token", "#leaving")
    phone.sees("#copied", "Copied")
    picture(phone.page, "signing-out")
    kept = phone.page.evaluate("navigator.clipboard.readText()")
    phone.tap("Sign out", "#leaving")
    phone.sees("#sign-in", "lab@example.org")
    phone.sees("#message", "1 unsent label")
    picture(phone.page, "signed-out")
    assert "secret hobby" not in phone.page.content()

    phone.page.unroute_all()
    phone.sign_in(f"“{kept}”")
    phone.sees("#answers", "eating")


@pytest.mark.parametrize("phone", [{"user_agent": "Mozilla/5.0 (iPhone) Safari"}], indirect=True)
def test_a_safari_tab_goes_on_showing_the_steps_for_the_home_screen(phone):
    phone.context.add_init_script("delete ServiceWorkerRegistration.prototype.pushManager")
    phone.record(ago(5))
    phone.sign_in()
    phone.sees("#timeline", "still")
    phone.sees("#notifications", "Add to Home Screen")


def test_the_researcher_sees_first_who_needs_attention(phone):
    phone.record(ago(3000))
    phone.record(ago(5))
    phone.accounts.invite("zoe")
    stopped = phone.accounts.add("yan", timezone=ZONE)
    with client(phone.url, stopped) as api:
        times = pd.date_range(ago(3000), periods=60, freq="s")
        readings = "".join(f"{each.isoformat()},0,0,9.8\n" for each in times)
        api.post("/v1/upload?name=accelerometer.csv", content=f"time,x,y,z\n{readings}")
        until(lambda: api.get("/v1/context?wait_s=9").json()["activity"])
    phone.page.goto(f"{phone.url}/study.html")
    phone.sign_in("not “a” token")
    phone.sees("#message", "not valid")
    phone.sign_in(f"“{phone.accounts.new_study_token('researcher')}”")
    phone.sees(".attention", "yanNo readings have arrived for 2 days.")
    expect(phone.page.locator("main section").nth(1).locator("h2")).to_have_text("yan")
    last_square = phone.page.locator(".coverage td").last
    expect(last_square).to_have_attribute("title", re.compile(f"^{ago(0):%Y-%m-%d}"))
    picture(phone.page, "researcher-phone", full_page=True)

    phone.hold("/v1/study")
    phone.page.reload()
    phone.sees("#loading", "Loading")
    picture(phone.page, "researcher-slow")
    until(lambda: phone.page.wait_for_timeout(20) or phone.held)
    phone.release()
    phone.sees(".attention", "yan")

    phone.page.route("**/v1/study", lambda route: route.abort())
    phone.page.reload()
    phone.sees("#message", "cannot be reached")
    phone.sees("#sign-in", "Sign in")
    picture(phone.page, "researcher-offline")
