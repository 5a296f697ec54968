"""The cleaning report in Chromium, on simulated logs."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import semctx
from tests.browser import chromium, picture
from tests.journeys import START, journey

LEGS = [
    ("walking", 5, "walking"),
    ("running", 6, "eating"),
    ("still", 5, "sitting"),
    ("still", 3, "biking"),
    ("fidgeting", 4, None),
]


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def report(browser, tmp_path):
    """Cleans the logs, and opens the report at a phone's size."""
    page = browser.new_page(viewport={"width": 360, "height": 740})
    errors = []
    page.on("pageerror", lambda error: errors.append(error))

    def report(logs, **options):
        semctx.clean(logs, tmp_path / "cleaned", **options)
        page.goto((tmp_path / "cleaned" / "report.html").as_uri())
        expect(page.locator("#shown")).not_to_be_empty()
        return page

    yield report
    page.close()
    assert not errors


def press(page, name):
    page.get_by_role("button", name=name).focus()
    page.keyboard.press("Enter")


def relabel(page, since, until, label):
    page.get_by_label("From", exact=True).fill(f"2024-05-13T{since}")
    page.get_by_label("Until", exact=True).fill(f"2024-05-13T{until}")
    if label is None:
        press(page, "Clear label")
    else:
        page.get_by_label("Label", exact=True).fill(label)
        page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text(f"{since} to {until} now has")


def saved(page, folder):
    with page.expect_download() as download:
        press(page, "Save corrections.csv")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def labels(logs, corrections):
    return semctx.clean(logs, corrections=corrections).minutes["activity"].fillna("").tolist()


def test_from_the_report_to_a_model_that_learnt_the_corrected_label(report, tmp_path):
    logs = journey(tmp_path / "logs", *LEGS)
    page = report(logs)
    expect(page.locator("#suspect")).to_contain_text("09:05 to 09:11 is labelled “eating”")
    picture(page, "cleaning-phone", full_page=True)
    press(page, "Change to “running”")
    expect(page.locator("#suspect")).to_contain_text("Suspect 2 of 2")
    press(page, "Change to “sitting”")
    corrections = saved(page, tmp_path)
    assert corrections.name == "corrections.csv"

    run = journey(tmp_path / "run", ("running", 3), start=START + pd.Timedelta(days=1))
    for given, learnt in ((None, "eating"), (corrections, "running")):
        model = semctx.train(logs, config="thesis-one-level", corrections=given)
        assert set(semctx.predict(model, run)["activity"]) == {learnt}
    assert sorted(model.activities) == ["running", "sitting", "walking"]


def test_any_stretch_is_relabelled_cleared_and_undone_and_a_second_round_loses_nothing(
    report, tmp_path
):
    logs = journey(tmp_path / "logs", *LEGS)
    page = report(logs)
    press(page, "Keep “eating”")
    expect(page.locator("#suspect")).to_contain_text("Suspect 2 of 2")
    relabel(page, "09:17", "09:23", "Reading ")
    relabel(page, "09:20", "09:21", None)
    relabel(page, "09:00", "09:23", "a slip")
    page.get_by_role("button", name="Undo").focus()
    page.keyboard.press("Control+z")
    expect(page.get_by_role("status")).to_contain_text("undone")
    first = saved(page, tmp_path)
    wanted = ["walking"] * 5 + ["eating"] * 6 + ["sitting"] * 5 + ["biking"]
    wanted += ["reading"] * 3 + [""] + ["reading"] * 2
    assert labels(logs, first) == wanted
    assert semctx.clean(logs, corrections=first).suspects["activity"].tolist() == ["biking"]

    page = report(logs, corrections=first)
    page.locator("#picture").click(position={"x": 326, "y": 30})
    expect(page.get_by_label("From", exact=True)).to_have_value("2024-05-13T09:21")
    press(page, "Clear label")
    assert labels(logs, saved(page, tmp_path)) == [*wanted[:-2], "", ""]


def test_times_without_readings_change_nothing(report, tmp_path):
    page = report(journey(tmp_path / "logs", ("walking", 3)))
    page.get_by_label("From", exact=True).fill("2024-05-13T11:00")
    press(page, "Clear label")
    expect(page.get_by_role("status")).to_contain_text("no readings between")
    press(page, "Save corrections.csv")
    expect(page.get_by_role("status")).to_contain_text("no corrections")


def test_users_text_stays_text_and_each_person_gets_their_own_corrections(report, tmp_path):
    markup = '</script><b id="made">, "é"'
    journey(tmp_path / "logs" / "007", ("walking", 3, markup))
    journey(tmp_path / "logs" / "=ann", ("still", 3, "running"))
    page = report(tmp_path / "logs")
    relabel(page, "09:00", "09:01", "=1+1")
    page.get_by_label("Person").select_option("007")
    expect(page.locator("#legend")).to_contain_text(markup)
    relabel(page, "09:02", "09:03", f"{markup}!")
    assert page.locator("#made").count() == 0
    picture(page, "cleaning-people")
    corrections = saved(page, tmp_path)
    assert pd.read_csv(corrections, dtype=str).to_numpy().tolist() == [
        ["007", "2024-05-13T09:02:00+02:00", "2024-05-13T09:03:00+02:00", f"{markup}!"],
        ["'=ann", "2024-05-13T09:00:00+02:00", "2024-05-13T09:01:00+02:00", "'=1+1"],
    ]
    wanted = [markup, markup, f"{markup}!", "=1+1", "running", "running"]
    assert labels(tmp_path / "logs", corrections) == wanted
