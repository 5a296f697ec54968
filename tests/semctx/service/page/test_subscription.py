"""A browser that changes its push subscription while the page is closed."""

import json

from playwright.sync_api import expect

import semctx
from semctx.service.store.database import Database
from tests.browser import chromium
from tests.semctx.service.phones import running, until

# A real subscription would be made with the browser's maker, so these are the mock's.
SUBSCRIBE = "PushManager.prototype.subscribe = async () => ({{ toJSON: () => ({}) }})"
CHANGE = """async ([old, fresh]) => {
    let work;
    dispatchEvent(Object.assign(new Event("pushsubscriptionchange"), {
        oldSubscription: old,
        newSubscription: fresh && { toJSON: () => fresh },
        waitUntil: (promise) => (work = promise),
    }));
    await work;
}"""


def test_the_server_learns_of_a_new_subscription_until_the_person_signs_out(tmp_path, mock_push):
    data = tmp_path / "data"
    token = semctx.Accounts(data).add("ann")
    (data / "study.toml").write_text(f'push_services = ["{mock_push.origin}"]')
    first, second, third = (
        mock_push.subscription() | {"endpoint": f"{mock_push.origin}/{name}"} for name in "abc"
    )

    def endpoints():
        return [text[-1] for text in Database(data).column("SELECT endpoint FROM subscriptions")]

    with running(data) as (_, url), chromium() as browser:
        phone = browser.new_context(permissions=["notifications"])
        phone.add_init_script(SUBSCRIBE.format(json.dumps(first)))
        phone.add_init_script(f"localStorage.token = {json.dumps(token)}")
        page = phone.new_page()
        page.goto(url)
        expect(page.locator("#notifications")).to_contain_text("are on", timeout=30_000)
        [worker] = until(lambda: phone.service_workers)
        worker.evaluate(f"() => {{ {SUBSCRIBE.format(json.dumps(third))} }}")

        worker.evaluate(CHANGE, [first, second])
        assert endpoints() == ["b"]
        worker.evaluate(CHANGE, [second, None])
        assert endpoints() == ["c"]
        page.evaluate("import('./notifications.js').then((module) => module.unsubscribe())")
        worker.evaluate(CHANGE, [None, first])
        assert "a" not in endpoints()
