"""A context as time spent, as a plot, and as a page in Chromium."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from playwright.sync_api import expect

import semctx
from semctx.report.colours import PALETTE, styles_of
from semctx.report.plots import cut_clock_axis
from semctx.tables.durations import hourly_pieces, seconds_by_activity
from tests.browser import chromium, picture
from tests.builders import plain_acc, zipped

HOSTILE = "</script><b>$x^$"


def context(user="ann", start="2024-05-13T23:00+02:00"):
    """An hour of walking before midnight, and half an hour of a reported activity after it."""
    time = pd.date_range(start, periods=90, freq="min")
    reported = np.arange(90) >= 60
    return pd.DataFrame(
        {
            "user": user,
            "time": time,
            "activity": np.where(reported, HOSTILE, "walking"),
            "confidence": np.where(reported, 1, 0.75),
            "reported": reported,
            "place.latitude": 48.858093,
        }
    )


def test_overlapping_and_long_windows_count_each_moment_once():
    time = pd.to_datetime(["2024-05-13T08:00Z", "2024-05-13T08:05Z", "2024-05-13T08:10Z"])
    ends = time + pd.to_timedelta([10, 10, 120], "min")
    rows = pd.DataFrame({"user": "ann", "time": time, "end": ends, "utc_offset_s": 19_800.0})
    pieces = hourly_pieces(rows.assign(activity=["a", "a", "b"]))
    assert (pieces["length_ns"] / 60e9).tolist() == [5, 5, 20, 60, 40]
    assert seconds_by_activity(pieces).to_dict() == {"b": 7200, "a": 600}


def test_predict_ends_with_the_time_spent(desk, cli):
    lines = cli("predict", "everyday", "logs", "-o", "context.csv").stdout.splitlines()
    assert sorted(line.split() for line in lines[-5:-2]) == [
        [name, "6", "min", "33%"] for name in ("running", "still", "walking")
    ]
    assert "must end in .html" in cli("report", "context.csv", "-o", "report.csv").output


def test_a_timeline_is_drawn_on_the_local_clock():
    axes = semctx.plot_timeline(context(), (figure := Figure()).subplots())
    bars = [
        (*bar.get_paths()[0].get_extents().intervalx, *bar.get_facecolor()[0][:3])
        for bar in axes.collections
    ]
    colours = [to_rgb(style.colour) for style in styles_of(["walking", HOSTILE]).values()]
    np.testing.assert_allclose(bars, [(23, 24, *colours[0]), (0, 0.5, *colours[1])])
    figure.draw_without_rendering()  # the label is no formula


def test_the_page_shows_totals_zooms_and_explains_what_is_pointed_at(tmp_path):
    both = pd.concat([context(), context(HOSTILE, "2024-05-20T08:00+02:00")[:60]])
    semctx.write_report(both, path := tmp_path / "report.html")
    assert "48.85" not in path.read_text(encoding="utf-8")
    with chromium() as browser:
        page, errors, requested = browser.new_page(viewport={"width": 1000, "height": 1300}), [], []
        page.on("pageerror", errors.append)
        page.on("request", lambda request: requested.append(request.url))
        page.goto(path.as_uri())

        def point_at(share, row):
            box = page.locator("#timeline").bounding_box()
            page.mouse.move(box["x"] + 112 + share * (box["width"] - 132), box["y"] + 15 + 31 * row)

        expect(page.locator("#person")).to_have_text(HOSTILE)
        expect(page.locator("table").first).to_contain_text("1 h 30 min")
        page.get_by_role("link", name="ann").click()
        totals = ["walking1 h 00 min66.7%1 h 00 min", f"{HOSTILE}30 min33.3%30 min30 min"]
        expect(page.locator("#totals tr")).to_have_text(totals)
        page.locator("#cut").uncheck()
        point_at(0.01, 1)
        expect(page.locator("#tip")).to_contain_text("Tue 2024-05-14, 00:14 to 00:15")
        expect(page.locator("#tip")).to_contain_text("reported by the person")
        point_at(23 / 24, 0)
        page.mouse.down()
        point_at(1, 0)
        page.mouse.up()
        point_at(0.51, 0)
        expect(page.locator("#tip")).to_contain_text("walking Mon 2024-05-13, 23:3")
        expect(page.locator("#tip")).to_contain_text("75% confidence")
        page.locator("#by-hour").hover(position={"x": 92, "y": 150})
        expect(page.locator("#tip")).to_have_text(f"00:00 to 01:00 {HOSTILE}: 30 min")
        picture(page, "context", full_page=True)
    assert (errors, [url for url in requested if not url.startswith("blob:")]) == (
        [],
        [path.as_uri()],
    )


def test_an_activity_keeps_its_colour_and_differs_from_the_others_in_a_report():
    many = styles_of(["eating", "walking", *(f"hobby {number}" for number in range(40))])
    assert len(set(many.values())) == 42
    assert all(styles_of([name])[name].colour == style.colour for name, style in many.items())


# Machado, Oliveira and Fernandes (2009): how linear RGB looks without each kind of cone.
SIGHTS = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = [[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]]


@pytest.mark.parametrize("sight", SIGHTS)
def test_all_colours_lie_ten_units_of_cielab_apart(sight):
    linear = ((np.array([to_rgb(colour) for colour in PALETTE]) + 0.055) / 1.055) ** 2.4
    x, y, z = np.cbrt(TO_XYZ @ (SIGHTS[sight] @ linear.T).clip(0, 1))
    lab = np.column_stack([116 * y, 500 * (x - y), 200 * (y - z)])
    distances = np.linalg.norm(lab[:, None] - lab, axis=2)
    assert distances[np.triu_indices(len(PALETTE), 1)].min() > 10


def test_the_cleaning_reports_axis_has_no_empty_time_and_several_people_have_a_table(desk):
    rows = pd.concat([context()[:3], context(start="2024-05-13T04:00+02:00")[:3]]).sort_values(
        "time"
    )
    rows = rows.assign(end=rows["time"] + pd.Timedelta(minutes=1), utc_offset_s=7200.0)
    start, end = cut_clock_axis(axes := Figure().subplots(), rows)
    assert (end - start).sum() > 0.9 * np.ptp(axes.get_xlim())
    assert {"04:00", "23:00"} <= {label.get_text() for label in axes.get_xticklabels()}
    semctx.clean("recordings", "cleaned")
    page = (desk / "cleaned" / "report.html").read_text(encoding="utf-8")
    assert page[: page.index("<h2")].count('href="#person-') == 3


def test_logs_given_as_the_context_get_an_error_that_says_so(tmp_path):
    plain_acc(tmp_path / "logs" / "acc.csv")
    for logs, cause in (
        (zipped(tmp_path / "logs", tmp_path / "logs.zip"), "is a zip"),
        (tmp_path / "logs", "is a folder"),
        (tmp_path / "logs" / "acc.csv", "no column activity"),
    ):
        with pytest.raises(semctx.InputError, match=f"{cause}.*`semctx predict` writes"):
            semctx.write_report(logs, tmp_path / "report.html")


def test_ids_that_differ_only_in_case_draw_a_warning(tmp_path):
    with pytest.warns(semctx.DataWarning, match="ann, Ann, which are kept apart"):
        semctx.write_report(pd.concat([context(), context("Ann")]), tmp_path / "report.html")


@pytest.fixture
def two_people(tmp_path):
    both = pd.concat([context(), context("bo & c+d", "2024-05-20T08:00+02:00")[:60]])
    semctx.write_report(both, tmp_path / "report.html")
    return (tmp_path / "report.html").as_uri()


def test_the_keys_step_through_the_bars_and_a_screen_reader_hears_each(two_people):
    with chromium() as browser:
        page = browser.new_page()
        page.goto(two_people)
        expect(page.locator("#person")).to_have_text("ann")
        spoken = page.get_by_role("status")
        page.locator("#cut").press("Tab")
        page.keyboard.press("ArrowRight")
        expect(spoken).to_have_text("walking. Mon 2024-05-13, 23:00 to 24:00. 75% confidence")
        page.keyboard.press("ArrowDown")
        expect(spoken).to_contain_text("Tue 2024-05-14, 00:00 to 00:30. reported by the person")
        expect(page.locator("#tip")).to_be_visible()
        picture(page, "context-keys")
        page.keyboard.press("Escape")
        expect(page.locator("#tip")).to_be_hidden()
        page.keyboard.press("Tab")
        page.keyboard.press("End")
        expect(spoken).to_have_text(f"Tue 2024-05-14. {HOSTILE}: 30 min")


def test_on_a_phone_details_close_and_a_reload_keeps_the_person(two_people):
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 375, "height": 700}, has_touch=True)
        page.goto(two_people)
        for close in (page.locator("#coverage").tap, page.get_by_role("link", name="bo").tap):
            page.locator("#timeline").tap(position={"x": 200, "y": 35})
            expect(page.locator("#tip")).to_contain_text("walking")
            close()
            expect(page.locator("#tip")).to_be_hidden()
        page.reload()
        expect(page.locator("#person")).to_have_text("bo & c+d")
        page.locator("#who").select_option("ann")
        page.reload()
        expect(page.locator("#person")).to_have_text("ann")
