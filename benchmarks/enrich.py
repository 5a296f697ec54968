"""Enriching ten million simulated events, against a bare pandas.merge_asof, from CSV to CSV."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import fastest_s, print_table

import semctx
from semctx.tables.writing import write_events, write_table

EVENTS = 10_000_000
USERS = 100
MINUTES = 10_000


def write_inputs(folder: Path) -> None:
    rng = np.random.default_rng(0)
    start = pd.Timestamp("2024-05-13T00:00Z")
    users = pd.Series([f"u{number}" for number in range(USERS)])
    time = start + pd.to_timedelta(np.tile(np.arange(MINUTES), USERS), "min")
    context = pd.DataFrame({"user": users.repeat(MINUTES).array, "time": time})
    activity = pd.array(["eating", "walking"], "str").take(rng.integers(2, size=len(time)))
    columns = {"activity": activity, "group": activity, "confidence": rng.random(len(time))}
    write_table(context.assign(end=time + pd.Timedelta("1min"), **columns), folder / "context.csv")
    events = pd.DataFrame({"user": users.array.take(rng.integers(USERS, size=EVENTS))})
    when = start + pd.to_timedelta(rng.integers(MINUTES * 60, size=EVENTS), "s")
    rest = pd.DataFrame({"time": when, "item": rng.integers(10**5, size=EVENTS)})
    write_events(events, rest, folder / "events.csv")


def bare(folder: Path) -> None:
    context = pd.read_csv(folder / "context.csv")
    events = pd.read_csv(folder / "events.csv")
    context["at"] = pd.to_datetime(context.pop("end"), format="ISO8601")
    events["at"] = pd.to_datetime(events["time"], format="ISO8601")
    events = events.sort_values("at")
    context = context.drop(columns="time").sort_values("at")
    merged = pd.merge_asof(events, context, on="at", by="user", tolerance=pd.Timedelta("10min"))
    merged.drop(columns="at").to_csv(folder / "bare.csv", index=False)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_inputs(folder)
        paths = [folder / f"{name}.csv" for name in ("context", "events", "enriched")]
        ours, theirs = fastest_s(lambda: semctx.enrich(*paths), lambda: bare(folder), repeats=1)
    print_table(("semctx.enrich, s", "merge_asof, s", "ratio"), [[ours, theirs, ours / theirs]])


if __name__ == "__main__":
    main()
