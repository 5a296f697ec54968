"""What the cleaning report's script needs, to draw the minutes and let a person mend labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from annotator.clock import DAY, EARLIEST, MINUTE, SECOND, to_ns
from annotator.labels.precedence import CLEARED
from annotator.tables.table import FORMULA
from semctx.cleaning.looks import CHANCES, SHAKE, SPEED
from semctx.cleaning.minutes import CleanedMinutes
from semctx.report.colours import PALETTE, Style, styles_of
from semctx.report.page import packed

SENSORS = {"acc": "accelerometer", "audio": "sound", "gps": "GPS", "wifi": "WiFi"}
_LARGEST_DRAWN = 1000  # m/s² or m/s


def review_data(people: Sequence[CleanedMinutes], suspects: pd.DataFrame) -> dict[str, Any]:
    """`styles` has those of the `labels`, and then some for the labels that a person may type."""
    used = {name for person in people for name in person.movement["activity"].dropna().unique()}
    styles = styles_of(sorted(used | set(CHANCES)))
    taken = {style.colour for style in styles.values()}
    spare = [Style(colour, 0) for colour in reversed(PALETTE) if colour not in taken]
    spare = spare or [Style("#1f2933", 1)]
    labels = pd.Index(styles)
    users = pd.Index([person.movement["user"].iloc[0] for person in people])
    listed = suspects[["activity", "reason", "suggested"]].assign(
        person=users.get_indexer(suspects["user"]),
        start=to_ns(suspects["time"]) / SECOND,
        end=to_ns(suspects["end"]) / SECOND,
    )
    return {
        "labels": list(labels),
        "styles": [style._asdict() for style in (*styles.values(), *spare)],
        "sensors": list(SENSORS.values()),
        "firstRealDay": EARLIEST // DAY,
        "cleared": CLEARED,
        "formula": FORMULA,
        "people": [_person(person, labels) for person in people],
        "suspects": listed.to_dict("records"),
    }


def has_readings(minutes: pd.DataFrame, sensor: str) -> pd.Series:
    """A missing count means that there were readings, which nobody counted."""
    return minutes[f"n_{sensor}"].fillna(1) > 0


def _person(person: CleanedMinutes, labels: pd.Index) -> dict[str, Any]:
    """`minutes` has the columns that minutes.js lists. A number that is missing is -1."""
    rows = person.movement
    chances = rows[CHANCES].to_numpy()
    movement = labels.get_indexer(CHANCES)[chances.argmax(axis=1)]
    sensors = [has_readings(rows, name).to_numpy(int) << bit for bit, name in enumerate(SENSORS)]
    columns = (
        np.diff(to_ns(rows["time"]) // MINUTE, prepend=0),
        rows["utc_offset_s"].fillna(0),
        rows["utc_offset_s"].notna(),
        labels.get_indexer(rows["activity"]),
        np.where(np.isnan(chances[:, 0]), -1, movement),
        (100 * rows[SHAKE].clip(0, _LARGEST_DRAWN)).round().fillna(-1),
        (10 * rows[SPEED].clip(0, _LARGEST_DRAWN)).round().fillna(-1),
        np.sum(sensors, axis=0),
    )
    spans = person.corrections
    corrections = pd.DataFrame({"label": spans["activity"]}).assign(
        start=spans["start_ns"] / SECOND, end=spans["end_ns"] / SECOND
    )
    return {
        "user": rows["user"].iloc[0],
        "minutes": packed(columns),
        "corrections": corrections.to_dict("records"),
    }
