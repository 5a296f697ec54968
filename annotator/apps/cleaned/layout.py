"""The files of `semctx clean --readings`, as their writer and their reader both know them.

Each has a row for every reading, by person and time. What no row can say exactly, such as where a
label begins and when it was given, is in a note within the file.
"""

from datetime import timedelta, timezone
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field

from annotator.arrays import Ints
from annotator.clock import Clock, zone_named
from annotator.labels.normaliser import LABEL_COLUMNS
from annotator.labels.spans import as_spans, no_spans, span_at
from annotator.recording.recording import Recording
from annotator.recording.sensors import SENSORS, XYZ
from annotator.settings import SensorCalibration

KEPT = "readings.parquet"
DROPPED = "dropped.parquet"
MINUTES = "minutes.csv"
CLIPS = "clips"
NOTE_KEY = "semctx.readings"

_RENAMED = {("audio", "file"): "clip"} | {("mag", axis): f"mag_{axis}" for axis in XYZ}
_Text = str | None
_Ns = Annotated[int, Field(ge=-(2**63), lt=2**63)]
_OffsetS = Annotated[float, Field(gt=-86_400, lt=86_400)]
_Spans = list[tuple[_Ns, _Ns, _Text, _Text, _Text, _Text, _Ns]]


class Person(BaseModel):
    """All of a recording but its readings. A zone is a name, or seconds east of UTC."""

    user: str
    zones: list[tuple[_Ns, str | _OffsetS]]
    spans: _Spans
    interactions: list[tuple[_Ns, _Ns]]
    corrections: list[_Spans]

    @classmethod
    def of(cls, outline: Recording) -> Self:
        zones = [
            (since_ns, zone.key if isinstance(zone, ZoneInfo) else _offset_s(zone.utcoffset(None)))
            for since_ns, zone in outline.clock.zones
        ]
        return cls(
            user=outline.user,
            zones=zones,
            spans=_as_rows(outline.spans),
            interactions=outline.interactions.tolist(),
            corrections=[_as_rows(layer) for layer in outline.corrections],
        )

    def outline(self) -> Recording:
        zones = tuple(
            (at, zone_named(zone) if isinstance(zone, str) else timezone(timedelta(seconds=zone)))
            for at, zone in self.zones
        )
        return Recording(
            self.user,
            spans=_as_spans(self.spans),
            interactions=np.array(self.interactions, np.int64).reshape(-1, 2),
            clock=Clock(zones),
            corrections=[_as_spans(layer) for layer in self.corrections],
        )


class Note(BaseModel):
    """`calibration` has been applied to the acceleration. `minutes_digest` is of the minutes.csv
    that was written with the file."""

    version: Literal[1] = 1
    holds: Literal["kept", "dropped"]
    people: list[Person] = []
    calibration: SensorCalibration | None = None
    minutes_digest: str = ""


def columns_of(sensor: str) -> dict[str, str]:
    """The file's name for each column of a sensor's stream."""
    return {name: _RENAMED.get((sensor, name), name) for name in SENSORS[sensor].columns}


def labels_at(spans: pd.DataFrame, time_ns: Ints) -> pd.DataFrame:
    return spans[list(LABEL_COLUMNS)].reset_index(drop=True).reindex(span_at(spans, time_ns))


def _as_rows(spans: pd.DataFrame) -> _Spans:
    cells = as_spans(spans).astype(object)
    return list(cells.where(cells.notna(), None).itertuples(index=False, name=None))


def _as_spans(rows: _Spans) -> pd.DataFrame:
    return as_spans(pd.DataFrame(rows, columns=no_spans().columns))


def _offset_s(offset: timedelta | None) -> float:
    return offset.total_seconds() if offset else 0.0
