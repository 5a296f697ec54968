"""Takes report.png, a picture of the report that `timeline` writes for a simulated week."""

import runpy
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import semctx

LIVES = runpy.run_path(str(Path(__file__).parents[2] / "tests" / "lives.py"))
HOME, GYM, FAR_OFFICE = LIVES["HOME"], LIVES["GYM"], (52.62, 13.55)
WIDTH = 1000


def day_plan(day):
    if day >= 5:
        return [(HOME, 0, 5.5 + day), (GYM, 5.8 + day, 8 + day), (HOME, 8.3 + day, 24)]
    leaves, ends = 7.8 + day % 3 / 4, 17.5 - day % 4 / 2
    working_day = [(HOME, 0, leaves), (FAR_OFFICE, leaves + 0.5, ends)]
    if day % 2:
        return [*working_day, (GYM, ends + 0.5, 20), (HOME, 20.3, 24)]
    return [*working_day, (HOME, ends + 0.5, 24)]


with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    fixes = LIVES["fixes"](day_plan, days=7, every_min=2)
    semctx.timeline(fixes, folder, timezone=LIVES["ZONE"])
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": WIDTH, "height": 900})
    page.goto(Path(folder, "report.html").as_uri())
    first = page.get_by_role("heading", name="Each day", exact=True)
    following = first.locator("xpath=following::h3[1]")
    top, bottom = (heading.bounding_box()["y"] - 10 for heading in (first, following))
    area = {"x": 0, "y": top, "width": WIDTH, "height": bottom - top}
    page.screenshot(path=Path(__file__).with_suffix(".png"), clip=area, full_page=True)
