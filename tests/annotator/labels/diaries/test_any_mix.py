"""Seeded diaries in every mix of forms: each is read rightly, or says what is unclear."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from annotator import InputError
from tests.builders import write
from tests.typed_diaries import fixes, read


@pytest.fixture
def logs(tmp_path):
    """Ida's, on Monday 4 and Tuesday 5 March."""
    return fixes(tmp_path / "logs" / "ida" / "gps.csv").parents[1]


ARABIC_DIGITS = str.maketrans("0123456789", "".join(chr(0x660 + n) for n in range(10)))
CLOCKS = (
    lambda t: f"{t:%H:%M}",
    lambda t: f"{t.hour}.{t:%M}",
    lambda t: f"{t:%H%M}",
    lambda t: f"{t.hour}h{t:%M}",
    lambda t: f"{t:%I:%M %p}".lstrip("0"),
    lambda t: f"{t:%I.%M}{t:%p}".lower().replace("m", ".m."),
)
DATES = ("%Y-%m-%d", "%d.%m.%Y", "%a %d %b %Y", "%d/%m/%Y", "%B %d %Y", "%A")


def day_of_spans(rng, count, shortest, longest, first):
    minutes = np.cumsum(rng.integers(shortest, longest, 2 * count)) + first
    edges = [datetime(2024, 3, 4) + timedelta(minutes=int(m)) for m in minutes]
    return [(edges[2 * n], edges[2 * n + 1], f"task {n}") for n in range(count)]


def as_read(spans):
    return [(f"{a:%d %H:%M}", f"{b:%d %H:%M}", name) for a, b, name in spans]


def saved(columns, logs, rng):
    """In any order, perhaps beside columns that are of no use."""
    table = pd.DataFrame(columns)
    table = table[rng.permutation(table.columns)]
    for name, cell in [("Task", ""), ("Mood", "fine"), ("Mood", "tired")]:
        if rng.random() < 0.5:
            table.insert(0, name, cell, allow_duplicates=True)
    text = table.to_csv(index=False, sep=rng.choice([*",;\t"]))
    if rng.random() < 0.2:
        text = text.translate(ARABIC_DIGITS).replace("task ", "task")
        for digit in "0123456789":
            text = text.replace("task" + digit.translate(ARABIC_DIGITS), f"task {digit}")
    return write(logs.parent / "d.csv", text)


@pytest.mark.parametrize("seed", range(80))
def test_any_mix_of_forms_gives_the_clean_result(logs, seed):
    rng = np.random.default_rng(seed)
    spans = day_of_spans(rng, 6, 11, 230, first=rng.integers(400, 900))
    clock = rng.choice(CLOCKS)
    day = rng.choice([*DATES, "%d %b"])
    ending = rng.choice(["end", "length", "hours", "next", "range"])
    dating = rng.choice(["each", "once", "first", "within"])
    rows = spans
    if ending == "next":
        rows = [
            row
            for a, b, name in spans
            for row in ((a, b, name), (b, b, rng.choice(["-", "", "n/a"])))
        ]
    dates = pd.Series([a.strftime(day) for a, _, _ in rows])
    starts = pd.Series([clock(a) for a, _, _ in rows])
    ends = [clock(b) for _, b, _ in rows]
    minutes = [(b - a).seconds // 60 for a, b, _ in rows]
    columns = {rng.choice(["Activity", "What", "label"]): [name for _, _, name in rows]}
    if dating == "within" and day != "%A":
        starts = dates + " " + starts
    else:
        left_out = {"once": dates.duplicated(), "first": dates.index > 0}
        columns["Date"] = dates.mask(left_out[dating], "") if dating in left_out else dates
    if ending == "range":
        columns[rng.choice(["Time", "When"])] = starts + rng.choice(["-", " – ", " to "]) + ends
    else:
        columns[rng.choice(["Start", "From", "begin time"])] = starts
    if ending == "end":
        columns[rng.choice(["End", "To", "until"])] = ends
    elif ending == "length":
        columns["Duration"] = [f"{count}{rng.choice(['', ' min'])}" for count in minutes]
    elif ending == "hours":
        columns["Hours"] = [f"{(count + 0.1) / 60:.4f}" for count in minutes]
    if rng.random() < 0.5:
        columns["Subject"] = ["ida"] + [""] * (len(rows) - 1)
    assert read(logs, saved(columns, logs, rng)) == ({"ida": as_read(spans)}, "")


@pytest.mark.parametrize("seed", range(20))
def test_a_clock_of_12_hours_is_never_misread(logs, seed):
    rng = np.random.default_rng(seed)
    spans = day_of_spans(rng, 5, 20, 90, first=rng.integers(480, 600))
    columns = {
        "Date": "2024-03-04",
        "From": [f"{a:%I:%M}".lstrip("0") for a, _, _ in spans],
        "To": [f"{b:%I:%M}".lstrip("0") for _, b, _ in spans],
        "What": [name for _, _, name in spans],
    }
    path = saved(columns, logs, rng)
    found, said = read(logs, path)
    assert found["ida"] == as_read(span for span in spans if span[1].hour < 13)
    assert "`clock`" in said
    assert read(logs, path, diary={"clock": "12-hour"}) == ({"ida": as_read(spans)}, "")


@pytest.mark.parametrize("seed", range(15))
def test_answers_are_never_stretched(logs, seed):
    rng = np.random.default_rng(seed)
    sent = [(b, name) for _, b, name in day_of_spans(rng, 6, 20, 200, first=400)]
    form = rng.choice(["%m/%d/%Y %H:%M:17", "%Y-%m-%dT%H:%M:17+01:00", "%d %b %Y %I:%M:17 %p"])
    question = rng.choice(["Activity", "What are you doing?", "What are you doing right now?"])
    columns = {
        rng.choice(["Timestamp", "time"]): [when.strftime(form) for when, _ in sent],
        question: [name for _, name in sent],
    }
    path = saved(columns, logs, rng)
    expected = {"ida": as_read((when - timedelta(minutes=3), when, name) for when, name in sent)}
    assert read(logs, path, diary={"kind": "prompts"}) == (expected, "")
    if question == "Activity":
        with pytest.raises(InputError, match="`kind`"):
            read(logs, path)
    else:
        found, said = read(logs, path)
        assert found == expected
        assert "`kind`" in said
