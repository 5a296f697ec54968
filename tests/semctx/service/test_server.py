"""A real server, killed at work, and its page in a real browser."""

import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime

import httpx
import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

from semctx import Accounts
from semctx.service.database import Database
from tests.semctx.service.phones import MINUTE, batch, client, running, until


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_every_acknowledged_batch_is_there_once_after_sigkill(tmp_path):
    data, acknowledged, size = tmp_path / "data", [], len(batch(0)["payload"])
    token = Accounts(data).add("ann")

    def push(url, minutes):
        with client(url, "") as phone, suppress(httpx.TransportError):
            del phone.headers["Authorization"]
            for minute in minutes:
                phone.post(f"/v1/push?token={token}", json=batch(minute)).raise_for_status()
                acknowledged.append(minute)

    for enough in (15, 40):
        with running(data) as (server, url), ThreadPoolExecutor(3) as pool:
            # After the restart, the phones send everything again.
            phones = [pool.submit(push, url, range(first, 10**4, 3)) for first in range(3)]
            until(lambda enough=enough: len(set(acknowledged)) > enough)
            helpers = psutil.Process(server.pid).children()
            server.kill()
            assert [phone.result() for phone in phones] == [None] * 3
        assert token not in (tmp_path / "server.log").read_text()
        until(lambda helpers=helpers: all(map(is_gone, helpers)))

    with running(data) as (_, url), client(url, token) as ann:
        reply = ann.get("/v1/context?history=1000&wait_s=60").json()
        readings = ann.get("/v1/status").json()["readings"]
    counts = dict(Database(data).rows(f"SELECT time / {MINUTE}, count(*) FROM readings GROUP BY 1"))
    assert set(counts.values()) == {size}
    assert {minute - min(counts) for minute in counts} >= set(acknowledged)
    assert readings == size * len(counts) == size * len(reply["history"])


@pytest.fixture
def page():
    browser = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if not browser:
        pytest.skip("Chromium is not on the PATH")
    # Where it is now about noon, so that the last hour is part of today.
    zone = f"Etc/GMT{datetime.now(UTC).hour - 12:+d}"
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=browser)
        yield chromium.new_page(
            viewport={"width": 390, "height": 844}, is_mobile=True, has_touch=True, timezone_id=zone
        )
        chromium.close()


def test_from_answers_on_the_page_to_a_personal_model(page, tmp_path):
    data, start = tmp_path / "data", (time.time_ns() // MINUTE - 26) * MINUTE
    token, requested, errors = Accounts(data).add("ann"), [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("pageerror", errors.append)
    expect.set_options(timeout=60_000)

    def picture(name):
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        page.screenshot(path=os.environ.get("SEMCTX_PICTURES", str(tmp_path)) + f"/{name}.png")

    with running(data) as (_, url), client(url, token) as ann:
        page.goto(url)
        page.get_by_label("Your token").fill(token)
        page.get_by_role("button", name="Sign in").tap()
        expect(page.locator("#now")).to_have_text("Nothing yet")
        picture("new")
        with httpx.Client(trust_env=False) as app:
            for minute in range(24):
                body = batch(minute, minute // 6 % 2 * 3, start)
                app.post(page.get_by_label("Push URL").input_value(), json=body).raise_for_status()
        ann.get("/v1/context?wait_s=60")
        page.reload()
        expect(page.locator("#prompt")).to_be_visible()

        questions = page.locator("#questions")
        for stretch in range(4):
            submitted_s = start / 1e9 + 360 * (stretch + 1)
            page.clock.set_fixed_time(submitted_s - 7)
            page.get_by_role("button", name="Say what I am doing").tap()
            questions.get_by_role("button", name="at home").tap()
            if stretch % 2:
                questions.get_by_label("What are you doing?").fill("<b>Dancing</b>")
            else:
                questions.get_by_role("button", name="eating").tap()
            questions.get_by_role("button", name="4 - 7").tap()
            picture("questions")
            page.clock.set_fixed_time(submitted_s)
            questions.get_by_role("button", name="Send").tap()
            expect(questions).to_be_hidden()
        until(lambda: ann.get("/v1/status").json()["model"] == "personal")
        assert Database(data).rows("SELECT DISTINCT answering_s FROM answers") == [(7,)]

        ann.post("/v1/push", json=batch(24, 3, start))
        ann.get("/v1/context?wait_s=60")
        page.reload()
        expect(page.locator("#who")).to_contain_text("personal model")
        expect(page.locator("#now")).to_have_text("<b>dancing</b>")
        picture("today")
        page.locator("#timeline button").first.tap()
        page.locator("#correction").get_by_role("button", name="running").tap()
        page.get_by_role("button", name="Correct", exact=True).tap()
        expect(page.locator("#timeline button").first).to_contain_text("running ✓")
    assert errors == []
    assert all(address.startswith(url) for address in requested)
