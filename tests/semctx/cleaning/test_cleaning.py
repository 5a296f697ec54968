import base64
import re
import signal
import subprocess
import sys
import zlib

import numpy as np
import pandas as pd
import pytest

import semctx
from tests.builders import ZONE, Launch, plain_acc, write
from tests.journeys import journey


def diary(folder, *rows):
    lines = [
        f"2023-06-02 12:{start:02},2023-06-02 12:{end:02},{activity}"
        for start, end, activity in rows
    ]
    write(folder / "diary.csv", "start,end,activity", *lines)


def test_an_inner_label_wins_and_a_disputed_minute_has_none(tmp_path):
    plain_acc(tmp_path / "acc.csv", seconds=420, rate=1)
    diary(tmp_path, (0, 5, "relaxing"), (1, 2, "eating"), (4, 7, "biking"))
    cleaning = semctx.clean(tmp_path, timezone=ZONE)
    assert cleaning.minutes["activity"].fillna("").tolist() == [
        "relaxing",
        "eating",
        "relaxing",
        "relaxing",
        "",
        "biking",
        "biking",
    ]
    overlaps = cleaning.audit[cleaning.audit["reason"].str.contains("overlap")]
    assert overlaps["start"].dt.minute.tolist() == [1, 4]
    assert overlaps["reason"].str.contains("eating, is used").tolist() == [True, False]


def test_a_close_spelling_is_reported_and_never_merged(tmp_path):
    plain_acc(tmp_path / "acc.csv", seconds=360, rate=1)
    diary(
        tmp_path,
        (0, 1, "walkng"),
        (1, 3, "shopping"),
        (3, 4, "shoping"),
        (4, 5, "level 1"),
        (5, 6, "level 2"),
    )
    cleaning = semctx.clean(tmp_path, timezone=ZONE)
    hints = cleaning.audit["reason"].str.extract(r'"(\w+)" is close to "(\w+)"').dropna()
    assert sorted(hints.to_numpy().tolist()) == [["shoping", "shopping"], ["walkng", "walking"]]
    assert cleaning.minutes["activity"].nunique() == 5


def test_a_label_too_short_for_any_window_is_reported(tmp_path):
    logs = plain_acc(
        tmp_path / "acc.csv", seconds=60, activity=np.repeat(["eating", "biking"], [500, 100])
    )
    with pytest.warns(semctx.DataWarning, match="biking never covers half"):
        semctx.clean(logs)


def test_running_while_the_phone_lay_still_is_listed_and_not_changed(tmp_path):
    logs = journey(tmp_path / "logs", ("still", 2, "running"), ("running", 1, "running"))
    cleaning = semctx.clean(logs, tmp_path / "out")
    assert cleaning.suspects[["minutes", "reason"]].to_numpy().tolist() == [
        [2, "the phone lay still"]
    ]
    assert cleaning.minutes["activity"].tolist() == ["running"] * 3
    assert "the phone lay still" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_the_report_shows_no_coordinates_network_ids_or_markup(tmp_path):
    launch = Launch(tmp_path / "logs").acc(range(300)).answers((240, "<img src=x>", "0 – 3", 5))
    launch.rows("gps", range(300), "52.51637,13.37770").rows(
        "wifi", range(100), "ab:cd:ef:01:23:45,-50"
    )
    for log, old, new in (
        ("gps", ",13.37770", ",13.37770E"),
        ("wifi", "45,-50", "45,ab:cd:ef:01:23:45"),
    ):
        launch.path(log).write_text(launch.path(log).read_text().replace(old, new, 1))
    semctx.clean(launch.folder, tmp_path / "out", timezone=ZONE)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    [packed] = re.findall(r'"minutes": "([^"]+)', page)
    numbers = np.frombuffer(zlib.decompress(base64.b64decode(packed)), "<i4")
    assert len(numbers) == 8 * 5  # what is drawn of each minute, which leaves no room for more
    assert "&lt;img src=x&gt;" in page
    assert not re.search(r"52\.5163|13\.3777|ab:cd|<img src=x", page)


def test_the_audit_file_balances(tmp_path, simulated):
    semctx.clean(simulated, tmp_path, timezone="Asia/Beirut")
    totals = pd.read_csv(tmp_path / "audit.csv").pivot_table(
        "count", "stream", "outcome", "sum", fill_value=0
    )
    assert (totals["read"] == totals["kept"] + totals["dropped"]).all()
    assert totals["read"]["acc"] == sum(
        len(path.read_bytes().splitlines()) for path in simulated.glob("*meter.csv")
    )
    assert totals["kept"]["acc"] == pd.read_csv(tmp_path / "minutes.csv")["n_acc"].sum()


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_leaves_no_output(tmp_path):
    command = [sys.executable, "-m", "semctx", "demo", "-o", tmp_path / "demo"]
    interruptible = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=interruptible
    ) as process:
        assert "Simulating" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert not list(tmp_path.iterdir())
