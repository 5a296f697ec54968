"""A small simulated study, on a real server and in Chromium at the size of a phone."""

import base64
import io
import json
import time
import zipfile
from datetime import UTC, datetime
from urllib.parse import parse_qs, urlsplit

import httpx
import pandas as pd
from playwright.sync_api import expect

import semctx
from semctx.config import load_config
from semctx.service.live.retention import delete_old_readings
from semctx.service.store.database import Database
from tests.browser import chromium, picture
from tests.semctx.service.owntracks import assert_same, backfilled, commuter
from tests.semctx.service.phones import MINUTE, batch, client, running, until

STUDY = """
title = "Everyday life"
url = "{url}"
apps = ["Sensor Logger", "OwnTracks"]
push_services = ["{push_service}"]
consent = '''
We record your phone's movement, position and loudness for six weeks, and ask what you are doing.

You can leave at any time, and <b>delete your data</b> on this page.'''
"""
# A real subscription would be made with the browser's maker, so the page is handed the mock's.
SUBSCRIBE = "PushManager.prototype.subscribe = async () => ({{ toJSON: () => ({}) }})"
DAY = 1440


class Participant:
    def __init__(self, browser, subscription, zone=None):
        # Where it is now about noon, so that the last hour is part of today.
        self.zone = zone or f"Etc/GMT{datetime.now(UTC).hour - 12:+d}"
        self.phone = browser.new_context(
            viewport={"width": 375, "height": 667},
            is_mobile=True,
            has_touch=True,
            timezone_id=self.zone,
        )
        self.phone.add_init_script(SUBSCRIBE.format(json.dumps(subscription)))
        self.page = self.phone.new_page()
        self.requested = []
        self.errors = []
        self.page.on("request", lambda request: self.requested.append(request.url))
        self.page.on("pageerror", self.errors.append)
        self.page.on("dialog", lambda dialog: dialog.accept())

    def tap(self, name, within="body"):
        self.page.locator(within).get_by_role("button", name=name).first.tap()

    def sees(self, selector, text):
        expect(self.page.locator(selector).first).to_be_visible()
        expect(self.page.locator(selector).first).to_contain_text(text)

    def answer(self, activity, submitted_s):
        self.page.clock.set_fixed_time(submitted_s - 7)
        self.tap("Say what I am doing")
        self.page.get_by_label("What are you doing?").fill(activity)
        for choice in ("at home", "4 - 7"):
            self.tap(choice, "#questions")
        assert self.page.locator("#questions").evaluate("d => d.scrollHeight <= d.clientHeight")
        picture(self.page, "questions")
        self.page.clock.set_fixed_time(submitted_s)
        self.tap("Send")
        expect(self.page.locator("#questions")).to_be_hidden()

    def deliver(self, message, url):
        """Hands a message to the service worker, as the browser does with one from its service."""
        tools = self.phone.new_cdp_session(self.page)
        workers = []
        tools.on(
            "ServiceWorker.workerRegistrationUpdated", lambda e: workers.extend(e["registrations"])
        )
        tools.send("ServiceWorker.enable")
        until(lambda: self.page.wait_for_timeout(20) or workers)
        push = {"origin": url, "registrationId": workers[0]["registrationId"], "data": message}
        tools.send("ServiceWorker.deliverPushMessage", push)
        shown = """navigator.serviceWorker.ready.then(r => r.getNotifications())
            .then(all => all.map(n => [n.title, n.body]))"""
        return until(lambda: self.page.evaluate(shown))


def join(ann, link):
    ann.page.goto(link)
    ann.sees("#consent", "<b>delete your data</b>")
    picture(ann.page, "consent")
    ann.tap("I agree")
    ann.sees("#arrival", "Waiting")
    picture(ann.page, "setup", full_page=True)
    ann.phone.grant_permissions(["notifications"])
    ann.page.reload()
    ann.sees("#notifications", "Notifications are on")
    return ann.page.get_by_label("Push URL").input_value()


def correct_yesterday(ann):
    ann.tap("The day before")
    ann.sees("#timeline button", "still")
    ann.page.locator("#timeline button").first.tap()
    start = pd.Timestamp(ann.page.get_by_label("From", exact=True).input_value())
    ann.page.locator("[name=until]").fill(f"{start + pd.Timedelta(minutes=2):%H:%M}")
    ann.page.get_by_label("What were you doing?").fill("knitting")
    picture(ann.page, "correction")
    ann.tap("Correct", "#correction")
    ann.sees("#timeline", "knitting ✓")


def look_as_researcher(browser, url, accounts):
    page = browser.new_page(viewport={"width": 1000, "height": 700})
    page.goto(f"{url}/study.html")
    for token in (accounts.new_token("ann"), accounts.new_study_token("researcher")):
        page.get_by_label("Your token").fill(token)
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator("#message:visible, main:visible")).to_have_count(1)
    expect(page.locator("main table").first).to_contain_text("1 of 1")
    expect(page.locator("main")).to_contain_text("<b>dancing</b>")
    expect(page.locator("main")).to_contain_text("The invitation has not been used yet.")
    picture(page, "researcher", full_page=True)


def take_part_with_owntracks(cat, person, link, folder):
    """The phone does only what the page's link tells it, and sends one message at a time."""
    cat.page.goto(link)
    cat.tap("I agree")
    cat.tap("OwnTracks", "#apps")
    cat.sees("#arrival", "Waiting")
    expect(cat.page.get_by_label("Push URL")).to_be_hidden()
    picture(cat.page, "setup-owntracks", full_page=True)
    address = urlsplit(cat.page.get_by_role("link", name="Set up OwnTracks").get_attribute("href"))
    assert (address.scheme, address.netloc, address.path) == ("owntracks", "", "/config")
    app = json.loads(base64.b64decode(parse_qs(address.query)["inline"][0], validate=True))
    assert (app["_type"], app["mode"]) == ("configuration", 3)
    with httpx.Client(auth=(app["username"], app["password"]), trust_env=False) as phone:
        for message in person.messages:
            assert phone.post(app["url"], json=message).json() == []
    cat.sees("#arrival", "Your readings are arriving")

    expected = backfilled(person, folder)
    assert "home" in set(expected["place"])
    with client(
        app["url"].removesuffix("owntracks"), cat.page.evaluate("localStorage.token")
    ) as api:
        until(lambda: not api.get("context?wait_s=60").json()["pending_minutes"])
        assert_same(pd.DataFrame(api.get("context?history=10080").json()["history"]), expected)
        with zipfile.ZipFile(io.BytesIO(api.get("export").content)) as export:
            assert_same(pd.read_csv(export.open("cat/derived/context.csv")), expected)
        api.post("snooze", json={"minutes": 60})  # an open prompt would hide the guess
        cat.page.reload()
        cat.sees("#how-sure", "silent for too long")
        cat.page.get_by_text("Name your places").tap()
        cat.page.get_by_placeholder("home?").fill("<i>the flat</i>")
        cat.tap("Save", "#place-list")
        cat.sees("#place-list", "Saved.")
        picture(cat.page, "places", full_page=True)
        assert api.get("places").json()[0]["place"] == "<i>the flat</i>"
    assert cat.errors == []


def test_a_study_from_joining_to_training(tmp_path, mock_push):
    data = tmp_path / "data"
    start = (time.time_ns() // MINUTE - 26) * MINUTE
    accounts = semctx.Accounts(data)
    database = Database(data)
    # The invitation is made once the server's port is known.
    study = STUDY.replace("{push_service}", mock_push.origin)
    (data / "study.toml").write_text(study.format(url="http://localhost"))
    expect.set_options(timeout=60_000)
    with running(data, "--keep-days", "10000") as (_, url), chromium() as browser:
        (data / "study.toml").write_text(study.format(url=url))
        link = accounts.invite("ann")
        accounts.invite("bob")
        ann = Participant(browser, mock_push.subscription())
        push_url = join(ann, link)
        bodies = [batch(minute, 0, start - DAY * MINUTE) for minute in range(4)]
        bodies += [batch(minute, minute // 6 % 2 * 3, start) for minute in range(24)]
        with httpx.Client(trust_env=False) as app:
            for body in bodies:
                app.post(push_url, json=body).raise_for_status()
        ann.sees("#arrival", "Your readings are arriving")

        [(_, _, message)] = until(lambda: mock_push.received)
        assert ann.deliver(message.decode(), url) == [["What are you doing?", "Tap to answer."]]
        ann.sees("#prompt", "What are you doing?")
        expect(ann.page.locator("#guesses")).to_be_hidden()

        # The page opens without a network, and its answers wait with their true times.
        ann.phone.set_offline(True)
        ann.page.reload()
        times_s = [start // 10**9 + 360 * stretch for stretch in range(1, 5)]
        for activity, submitted_s in zip(["eating", "<b>Dancing</b>"] * 2, times_s, strict=True):
            ann.answer(activity, submitted_s)
        ann.sees("#queued", "4 labels will be sent")
        picture(ann.page, "offline")
        ann.page.clock.set_fixed_time(time.time())
        ann.phone.set_offline(False)
        expect(ann.page.locator("#queued")).to_be_hidden()
        assert database.rows("SELECT time / 1e9, answering_s FROM answers") == [
            (t, 7) for t in times_s
        ]

        ann.tap("Same as before")
        expect(ann.page.locator("#answers button")).to_have_count(5)
        ann.sees("#answers", "<b>Dancing</b>, at home")
        ann.tap("Undo", "#answers")
        expect(ann.page.locator("#answers button")).to_have_count(4)
        correct_yesterday(ann)
        with client(url, ann.page.evaluate("localStorage.token")) as api:
            until(lambda: api.get("/v1/status").json()["model"] == "personal")
            api.post("/v1/push", json=batch(24, 3, start))
            api.get("/v1/context?wait_s=60")
        ann.page.reload()
        ann.sees("#now", "<b>dancing</b>")
        ann.page.get_by_text("Settings and your data").tap()
        picture(ann.page, "today", full_page=True)
        assert [token["scope"] for token in accounts.tokens("ann")] == ["full", "push"]

        ann.tap("Sign out")
        ann.tap("Sign out", "#leaving")
        ann.page.get_by_label("Your token").fill(push_url.split("=")[1])
        ann.tap("Sign in")
        ann.sees("#message", "only for /v1/push")
        ann.sees("#sign-in", "Sign in")
        ann.page.goto(link)
        ann.sees("#message", "This link has been used")
        look_as_researcher(browser, url, accounts)

        while delete_old_readings(
            database, load_config("live"), 1
        ):  # the server would, within a minute
            pass
        assert database.value("SELECT sum(expired) FROM minutes") == 4
        assert semctx.export(data, tmp_path / "out") == {"ann": 29, "bob": 0}

        person = commuter()
        cat = Participant(browser, mock_push.subscription(), person.zone)
        take_part_with_owntracks(cat, person, accounts.invite("cat"), tmp_path)
    assert ann.errors == []
    assert all(address.startswith(url) for address in ann.requested)
    model = semctx.train(tmp_path / "out", config="thesis")
    minutes = {name: about["minutes"] for name, about in semctx.info(model)["activities"].items()}
    assert minutes == {"<b>dancing</b>": 12, "eating": 12, "knitting": 2}
