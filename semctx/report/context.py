"""The report on a context. It takes only times, activities and confidences, and so no positions."""

import base64
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from annotator.clock import DAY, EARLIEST, SECOND
from annotator.errors import listed
from semctx.report.colours import styles_of
from semctx.report.page import write_page
from semctx.tables.durations import duration_text, hourly_pieces, seconds_by_activity

_SHOWN = ["user", "time", "end", "utc_offset_s", "activity", "confidence", "reported"]
_MILLISECOND = SECOND // 1000


def write_context_report(path: Path, context: pd.DataFrame) -> None:
    pieces = hourly_pieces(context.reindex(columns=_SHOWN)).dropna(subset="activity")
    activities = seconds_by_activity(pieces).index
    styles = styles_of(activities)
    people = dict(list(pieces.groupby("user")))
    data = {
        "activities": list(styles),
        "styles": [style._asdict() for style in styles.values()],
        "firstRealDay": EARLIEST // DAY,
        "people": [_packed(rows, activities) for rows in people.values()],
    }
    summaries = [_summary(user, rows, activities) for user, rows in people.items()]
    write_page(
        path, "context.html", people=summaries, styles=styles, data=data, notes=_notes(pieces)
    )


def _packed(rows: pd.DataFrame, activities: pd.Index) -> str:
    """Six columns of 32-bit integers, deflated: the day; the time of day in ms, as a step from the
    row before; the length in ms; the activity's number; the confidence in percent, or -1; and
    whether it was reported."""
    day, since_midnight = np.divmod(rows["local_ns"].to_numpy(), DAY)
    columns = (
        day,
        np.diff(since_midnight // _MILLISECOND, prepend=0),
        rows["length_ns"] // _MILLISECOND,
        activities.get_indexer(rows["activity"]),
        (100 * rows["confidence"].clip(0, 1)).round().fillna(-1),
        rows["reported"].eq(True),
    )
    numbers = np.concatenate([np.asarray(column).astype("<i4") for column in columns])
    return base64.b64encode(zlib.compress(numbers.tobytes())).decode()


def _summary(user: str, rows: pd.DataFrame, activities: pd.Index) -> dict[str, Any]:
    seconds = seconds_by_activity(rows)
    days = rows["local_ns"] // DAY
    reported = rows["reported"].eq(True)
    predicted = rows.loc[~reported, "confidence"].dropna()
    has_clock = days.min() >= EARLIEST // DAY
    return {
        "user": user,
        "first_day": str(np.datetime64(int(days.min()), "D")) if has_clock else "",
        "days": days.nunique(),
        "time": duration_text(seconds.sum()),
        "reported": rows.loc[reported, "length_ns"].sum() / rows["length_ns"].sum(),
        "confidence": predicted.mean() if len(predicted) else None,
        "shares": (seconds / seconds.sum()).reindex(activities).dropna().to_dict(),
    }


def _notes(pieces: pd.DataFrame) -> list[str]:
    made_up = pieces["local_ns"] < EARLIEST
    without_zone = pieces["utc_offset_s"].isna() & ~made_up
    causes = {
        "The logs have no clock, so the days and times are made up": made_up,
        "The logs have no time zone, so the times are in UTC": without_zone,
    }
    return [
        f"{cause} for: {listed(pieces.loc[rows, 'user'].unique(), 5)}."
        for cause, rows in causes.items()
        if rows.any()
    ]
