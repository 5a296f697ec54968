"""The names of a feature table's columns."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import get_args

import pandas as pd

from annotator.errors import InputError
from annotator.labels import normaliser
from semctx.config import Sensor

INDEX_COLUMNS = ["user", "time", "end", "utc_offset_s"]
LABEL_COLUMNS = list(normaliser.LABEL_COLUMNS)
# In a sample of a longer table, how many rows each one stands for.
WEIGHT = "sample.weight"
LABELLED_AT = "labelled_at"
REPORT_COLUMNS = [*LABEL_COLUMNS, LABELLED_AT]
COUNT_COLUMNS = ["n_acc", "n_audio", "n_gps", "n_wifi"]
FEATURE_PREFIXES = tuple(f"{sensor}." for sensor in get_args(Sensor))

POSITION_COLUMNS = ["place.latitude", "place.longitude"]
ACCURACY_COLUMN = "place.accuracy_m"
FINGERPRINT_COLUMN = "place.access_points"
TRACK_COLUMN = "place.track"
PLACE_COLUMNS = [*POSITION_COLUMNS, FINGERPRINT_COLUMN]
_PLACE_SENSORS = dict.fromkeys([*POSITION_COLUMNS, ACCURACY_COLUMN, TRACK_COLUMN], "gps") | {
    FINGERPRINT_COLUMN: "wifi"
}

# What a context says of where a person was. Only one with filled gaps has `observed`.
PLACE_NAME_COLUMNS = ["place", "place_id"]
WHEREABOUTS_COLUMNS = ["movement", *PLACE_NAME_COLUMNS, "observed"]

MICRO_PREFIX = "micro."
_MICRO_NAME = re.compile(r"micro\.(?P<slot>\d+)\.(?P<channel>.+)")


def feature_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table.columns if name.startswith(FEATURE_PREFIXES)]


def micro_names(slots: Iterable[int], channels: Sequence[str]) -> list[str]:
    return [f"{MICRO_PREFIX}{slot}.{channel}" for slot in slots for channel in channels]


def micro_layout(columns: Iterable[str]) -> tuple[list[int], list[str]]:
    """The slots and channels that a table has."""
    found = list(filter(None, map(_MICRO_NAME.fullmatch, columns)))
    if not found:
        raise InputError(
            "The table has no micro.* columns, which [micro] in the config needs. Make it with "
            "the same config, or give the logs themselves."
        )
    slots = sorted({int(match["slot"]) for match in found})
    channels = sorted({match["channel"] for match in found})
    return slots, channels


def sensor_of(column: str) -> str | None:
    """The sensor that a column is measured from; None for a column of another kind."""
    if column.startswith(FEATURE_PREFIXES):
        return column.partition(".")[0]
    if column.startswith(MICRO_PREFIX):
        return "acc"
    return _PLACE_SENSORS.get(column)


def columns_of(sensors: Collection[str], columns: Iterable[str]) -> list[str]:
    return [name for name in columns if sensor_of(name) in sensors]
