"""The report on a context. It takes times, activities, sounds and place names: no positions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from annotator.clock import DAY, EARLIEST, SECOND
from annotator.errors import listed
from semctx.report.colours import place_styles_of, sound_styles_of, styles_of
from semctx.report.page import packed, write_page
from semctx.tables.durations import (
    coverage_of_pieces,
    duration_text,
    hourly_pieces,
    seconds_by_activity,
)

_SHOWN = [
    *("user", "time", "end", "utc_offset_s", "activity", "confidence"),
    *("reported", "observed", "place", "place_id", "sound"),
]
_MILLISECOND = SECOND // 1000
_NO_CLOCK = "The logs have no clock, so the days and times are made up"
_NO_ZONE = "The logs have no time zone, so the times are in UTC"


class ContextReport:
    """People are added in turn, and only their packed days are kept."""

    def __init__(self) -> None:
        self._people: list[dict[str, Any]] = []
        self._packed: list[dict[str, Any]] = []
        self._seconds = Counter[str]()
        self._causes: dict[str, list[str]] = {_NO_CLOCK: [], _NO_ZONE: []}

    def add(self, context: pd.DataFrame) -> None:
        shown = context.reindex(columns=_SHOWN)
        shown = shown.assign(
            reported=shown["reported"].eq(True),
            observed=shown["observed"].ne(False),
            place=shown["place"].astype("str"),
            sound=shown["sound"].astype("str"),
        )
        for user, rows in shown.groupby("user"):
            pieces = hourly_pieces(rows).dropna(subset="activity")
            if len(pieces):
                self._add_person(user, pieces)

    def write(self, path: Path, remarks: Sequence[str] = ()) -> None:
        styles = styles_of(name for name, _ in self._seconds.most_common())
        data = {
            "activities": list(styles),
            "styles": [style._asdict() for style in styles.values()],
            "firstRealDay": EARLIEST // DAY,
            "people": self._packed,
        }
        notes = [*self._notes(), *remarks]
        write_page(path, "context.html", people=self._people, styles=styles, data=data, notes=notes)

    def _add_person(self, user: str, pieces: pd.DataFrame) -> None:
        seconds = seconds_by_activity(pieces)
        self._seconds.update(seconds.to_dict())
        self._people.append(_summary(user, pieces, seconds))
        self._packed.append(_packed(pieces, seconds.index))
        made_up = pieces["local_ns"] < EARLIEST
        if made_up.any():
            self._causes[_NO_CLOCK].append(user)
        if (pieces["utc_offset_s"].isna() & ~made_up).any():
            self._causes[_NO_ZONE].append(user)

    def _notes(self) -> Iterator[str]:
        for cause, users in self._causes.items():
            if users:
                yield f"{cause} for: {listed(users, 5)}."


def _packed(pieces: pd.DataFrame, activities: pd.Index) -> dict[str, Any]:
    """`windows` has the columns that days.js lists.

    A number that is missing is -1, and a time of day is given as a step from the row before.
    """
    day, since_midnight = np.divmod(pieces["local_ns"].to_numpy(), DAY)
    is_unnamed = pieces["place"].isna() & pieces["place_id"].notna()
    place, places = pd.factorize(pieces["place"].mask(is_unnamed, "a place"), sort=True)
    sound, sounds = pd.factorize(pieces["sound"], sort=True)
    columns = (
        day,
        np.diff(since_midnight // _MILLISECOND, prepend=0),
        pieces["length_ns"] // _MILLISECOND,
        activities.get_indexer(pieces["activity"]),
        (100 * pieces["confidence"].clip(0, 1)).round().fillna(-1),
        pieces["reported"],
        pieces["observed"],
        place,
        pieces["place_id"].fillna(-1),
        sound,
    )
    return {
        "activities": list(activities),
        "places": [{"name": name, **s._asdict()} for name, s in place_styles_of(places).items()],
        "sounds": [{"name": name, **s._asdict()} for name, s in sound_styles_of(sounds).items()],
        "coverage": coverage_of_pieces(pieces).as_text(),
        "windows": packed(columns),
    }


def _summary(user: str, pieces: pd.DataFrame, seconds: pd.Series) -> dict[str, Any]:
    days = pieces["local_ns"] // DAY
    length_ns = pieces["length_ns"]
    predicted = pieces.loc[~pieces["reported"], "confidence"].dropna()
    has_clock = days.min() >= EARLIEST // DAY
    return {
        "user": user,
        "first_day": str(np.datetime64(int(days.min()), "D")) if has_clock else "",
        "days": days.nunique(),
        "time": duration_text(seconds.sum()),
        "observed": length_ns[pieces["observed"]].sum() / length_ns.sum(),
        "reported": length_ns[pieces["reported"]].sum() / length_ns.sum(),
        "confidence": predicted.mean() if len(predicted) else None,
        "shares": (seconds / seconds.sum()).to_dict(),
    }
