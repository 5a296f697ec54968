"""Stored readings become measured minutes, by the code that measures logs."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from annotator.clock import LATEST, MINUTE, to_ns
from annotator.labels.spans import window_labels
from annotator.recording.chunks import joined
from annotator.recording.day_batches import LongRecording
from annotator.recording.sensors import SENSORS
from semctx.config import Config
from semctx.extraction.audio import MEASURED_AUDIO
from semctx.extraction.batches import extract_batches
from semctx.extraction.families import columns_for, families_for
from semctx.service.live.recordings import stored_recording
from semctx.service.live.tables import Cells
from semctx.service.store.database import Database
from semctx.service.store.minutes import MeasuredMinute, first_outdated_minute, minutes_in
from semctx.service.store.readings import first_readings_ns
from semctx.service.store.users import User
from semctx.tables.columns import (
    COUNT_COLUMNS,
    INDEX_COLUMNS,
    LABELLED_AT,
    REPORT_COLUMNS,
    sensor_of,
)

# Besides the choice of columns, these settings decide what a stored minute holds.
_OF_RECIPE = {
    "features": {"rate_hz"},
    "micro": {"window_s", "lower", "upper"},
    "logs": {"calibration", "policy", "durations", "aliases"},
}


def recipe_of(config: Config) -> str:
    """A digest that differs between configs that measure a minute differently."""
    recipe = [sorted(columns_for(config)), config.model_dump(mode="json", include=_OF_RECIPE)]
    return hashlib.sha256(json.dumps(recipe, sort_keys=True).encode()).hexdigest()[:12]


def first_to_renew(database: Database, user_id: int, recipe: str, since: int) -> int | None:
    """The first minute from `since` on that another recipe gave, and that still has readings.

    An expired minute may still have its own readings, and lack only those that it looked back on.
    """
    readings_since = min(first_readings_ns(database, user_id).values(), default=LATEST) // MINUTE
    return first_outdated_minute(database, user_id, recipe, since, expired_since=readings_since)


def measure(database: Database, user: User, config: Config, minutes: range) -> list[MeasuredMinute]:
    """Each of the minutes that has a reading, or had one that has expired."""
    recording = stored_recording(database, user, config.logs, minutes)
    rows = _from_readings(recording, config, minutes)
    # Read last, since readings may have expired while they were being measured.
    stored = minutes_in(database, user.id, minutes).values()
    if expired := [old for old in stored if old.expired or old.minute not in rows]:
        time_ns = np.array([old.minute for old in expired]) * MINUTE
        offset_s = recording.outline.clock.offsets_s(time_ns)
        labels = window_labels(time_ns, MINUTE, recording.outline.spans, offset_s)[REPORT_COLUMNS]
        for old, reported in zip(expired, _cells(labels), strict=True):
            rows[old.minute] = _kept(old, rows.get(old.minute), reported, config)
    return [rows[minute] for minute in sorted(rows)]


def _from_readings(
    recording: LongRecording, config: Config, minutes: range
) -> dict[int, MeasuredMinute]:
    if not recording.streams:
        return {}
    whole = _extracted(recording, config, use_labels=False)
    labelled = _labelled(recording, config, minutes, whole)
    counts = _counts(recording)
    recipe = recipe_of(config)
    rows = {}
    for minute in whole.keys() & minutes:
        own_counts = {name: counts[name][minute] for name in COUNT_COLUMNS}
        rows[minute] = _row(minute, whole[minute], labelled.get(minute, {}), own_counts, recipe)
    return rows


def _labelled(
    recording: LongRecording, config: Config, minutes: range, whole: Mapping[int, Cells]
) -> dict[int, Cells]:
    """The minutes with their labels, measured from only the readings that those cover."""
    spans = recording.outline.spans
    within = (spans["end_ns"] > minutes.start * MINUTE) & (
        spans["start_ns"] < minutes.stop * MINUTE
    )
    if not within.any():
        return {}
    labelled = _extracted(recording, config, use_labels=True)
    # Stored sound counts for its whole minute: an upload's is stamped with the minute's start.
    families = [family for family in families_for(config) if MEASURED_AUDIO in family.streams]
    of_sound = {name for family in families for name in family.columns(config)}
    for minute in labelled.keys() & _minutes_of(recording, MEASURED_AUDIO):
        sound = {name: value for name, value in whole[minute].items() if name in of_sound}
        labelled[minute] = _without(labelled[minute], of_sound) | sound
    return labelled


def _extracted(recording: LongRecording, config: Config, *, use_labels: bool) -> dict[int, Cells]:
    table = joined(extract_batches([recording], config, use_labels))
    minutes = (to_ns(table["time"]) // MINUTE).tolist()
    return dict(zip(minutes, _cells(table.drop(columns=INDEX_COLUMNS)), strict=True))


def _counts(recording: LongRecording) -> dict[str, Counter[int]]:
    """For each of the COUNT_COLUMNS, the readings in each minute."""
    counts: dict[str, Counter[int]] = {name: Counter() for name in COUNT_COLUMNS}
    counted_in = {stream: sensor.counted_in for stream, sensor in SENSORS.items()}
    counted_in[MEASURED_AUDIO] = counted_in["audio"]
    for stream, column in counted_in.items():
        if column in counts:
            counts[column].update(_minutes_of(recording, stream))
    return counts


def _minutes_of(recording: LongRecording, stream: str) -> list[int]:
    """The minute of each of the stream's readings."""
    if stream not in recording.streams:
        return []
    return (recording.streams[stream].whole()["time_ns"] // MINUTE).tolist()


def _kept(
    old: MeasuredMinute, new: MeasuredMinute | None, reported: Cells, config: Config
) -> MeasuredMinute:
    """An expired minute keeps its features, and takes new labels.

    It gains further columns only of those sensors whose readings are all there.
    """
    whole = json.loads(old.features)
    measured = json.loads(new.features) if new else {}
    complete = _complete_sensors(whole, measured, columns_for(config))
    gained = {name: value for name, value in measured.items() if sensor_of(name) in complete}
    gained = _without(gained, whole)
    counts = {}
    for name in COUNT_COLUMNS:
        is_complete = name.removeprefix("n_") in complete or getattr(old, name) == 0
        counts[name] = getattr(new if new and is_complete else old, name)
    recipe = old.recipe
    if new and gained and new.recipe != old.recipe:
        recipe = f"{old.recipe}, then {new.recipe}"
    # Features of the readings that one label covered do not describe another.
    if old.taught and reported.get("activity") == old.label:
        labelled = reported | _without(json.loads(old.taught), REPORT_COLUMNS)
    else:
        labelled = reported | whole
    return _row(old.minute, whole | gained, labelled | gained, counts, recipe)._replace(
        expired=True
    )


def _complete_sensors(old: Cells, new: Cells, asked_for: Collection[str]) -> set[str | None]:
    """The sensors that are new to the minute, or whose readings give its old features again."""
    complete = set()
    for sensor in set(map(sensor_of, new)):
        had = [name for name in old if sensor_of(name) == sensor]
        same = [_is_same(old[name], new.get(name)) for name in had if name in asked_for]
        if not had or (same and all(same)):
            complete.add(sensor)
    return complete


def _is_same(old: object, new: object) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        # Some features are computed in single precision, whose rounding differs between releases.
        return math.isclose(old, new, rel_tol=1e-4, abs_tol=1e-5)
    return old == new


def _row(
    minute: int, whole: Cells, labelled: Cells, counts: Mapping[str, int | None], recipe: str
) -> MeasuredMinute:
    label = labelled.get("activity")
    return MeasuredMinute(
        minute=minute,
        features=json.dumps(whole),
        taught=json.dumps(labelled) if label else None,
        expired=False,
        label=label,
        recipe=recipe,
        **counts,
    )


def _cells(table: pd.DataFrame) -> list[Cells]:
    """Each row in a form that JSON can hold, without its missing values."""
    table = table.assign(**{LABELLED_AT: table[LABELLED_AT].map(str, na_action="ignore")})
    names = table.columns.to_numpy(object)
    rows = zip(table.to_numpy(object), table.notna().to_numpy(), strict=True)
    return [dict(zip(names[present], values[present], strict=True)) for values, present in rows]


def _without(cells: Cells, names: Collection[str]) -> Cells:
    return {name: value for name, value in cells.items() if name not in names}
