"""A phone with OwnTracks, and what `backfill` makes of its messages."""

import base64
import json
import os
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import semctx
from tests import lives

TEXTS = ["activity", "group", "answer", "movement", "place", "place_id", "observed"]


class Person(NamedTuple):
    messages: list[dict]
    zone: str


def basic(token, name="semctx"):
    return {"Authorization": "Basic " + base64.b64encode(f"{name}:{token}".encode()).decode()}


def location(time, position, **more):
    latitude, longitude = position
    fix = {"tst": int(time.timestamp()), "lat": latitude, "lon": longitude, "acc": 20}
    return {"_type": "location", "tid": "se", "batt": 80} | fix | more


def messages_of(fixes):
    rows = fixes.drop_duplicates("time").itertuples()
    return [location(r.time, (r.latitude, r.longitude), acc=round(r.accuracy)) for r in rows]


def simulated(days):
    """A fix every two minutes on the way and just around it, and none at rest."""
    fixes = lives.fixes(days=days, every_min=2)
    moving = fixes["latitude"].diff().abs().fillna(1) > 5e-4
    messages = messages_of(fixes[moving.rolling(9, center=True, min_periods=1).max() > 0])
    return Person(messages, lives.ZONE)


def commuter():
    """A real person's six days. Without the data, a simulated one's."""
    folder = Path(os.environ.get("SEMCTX_DATA", "")) / "commuters" / "logs"
    if not folder.exists():
        return simulated(days=5)
    fixes = pd.read_parquet(folder / "gps.parquet").query("user == 'cb'")
    return Person(messages_of(fixes), "America/Toronto")


def backfilled(person, folder, config="live", **options):
    """From the file in which OwnTracks' own Recorder would have kept the messages."""
    lines = (f"2024-01-01T00:00:00Z\t*\t{json.dumps(message)}\n" for message in person.messages)
    (folder / "sent.rec").write_text("".join(lines))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", semctx.DataWarning)
        return semctx.backfill(
            folder / "sent.rec", fill_gaps=True, timezone=person.zone, config=config, **options
        )


def assert_same(served, expected):
    """Up to the last fix, where `backfill` ends."""
    served = served.assign(time=pd.to_datetime(served["time"], utc=True))
    served = served[served["time"] <= expected["time"].max()].reset_index(drop=True)
    assert served["time"].tolist() == expected["time"].tolist()
    for name in TEXTS:
        got, wanted = (t[name].astype(object).fillna("").tolist() for t in (served, expected))
        assert got == wanted, name
    numbers = list(served.filter(regex=r"^p\.|^confidence$"))
    np.testing.assert_allclose(served[numbers], expected[numbers], atol=1e-5)
