"""A model, logs or a table, described as plain data."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from annotator.audit import Audit
from annotator.errors import listed
from annotator.recording.alignment import Grid
from annotator.recording.day_batches import DayBatches, LongRecording
from semctx.evaluation.advice import ENOUGH_DAYS
from semctx.model.ensemble.missing_sensors import sensors_in
from semctx.model.fitted import FittedModel
from semctx.model.summary import HeldOutScore, LabelCount, label_counts
from semctx.report.selection import selected_features
from semctx.tables.columns import columns_of, feature_columns
from semctx.tables.times import local_days, window_lengths_s

_ENOUGH_MINUTES = 10


def describe_model(model: FittedModel) -> dict[str, Any]:
    """Models from before summaries were kept have no minutes, days or score."""
    labels = model.summary.labels if model.summary else []
    score = model.summary.score if model.summary else None
    counts = _activities(labels)
    if len(counts) == 1 and len(model.activities) == 1:
        score = None  # it cannot be wrong about the only activity that it is tested on
    uncounted = dict.fromkeys(("minutes", "days", "users"))
    features = model.all_features()
    return {
        "kind": "model",
        "users": list(model.classifiers),
        "window_s": model.config.window_s,
        "sensors": {sensor: len(columns_of([sensor], features)) for sensor in sensors_in(features)},
        "activities": {name: counts.get(name, uncounted) for name in model.all_activities()},
        "selected": selected_features(model),
        "held_out": score.model_dump() if score else None,
        "advice": [*_held_back(model), *_advice(labels, score)] if labels else [],
    }


def describe_table(table: pd.DataFrame) -> dict[str, Any]:
    features = feature_columns(table)
    rows_measured = {
        sensor: int(table[columns_of([sensor], features)].notna().any(axis=1).sum())
        for sensor in sensors_in(features)
    }
    return _describe_rows("table", table, rows_measured)


def describe_logs(recordings: Sequence[LongRecording], window_s: float) -> dict[str, Any]:
    """The logs are cut into windows, but no features are measured."""
    batches = []
    sensors: Counter[str] = Counter()
    for recording in recordings:
        for windows in DayBatches(recording, Grid.of(window_s), {}, Audit()):
            batches.append(windows.index().assign(activity=windows.labels["activity"]))
            for stream in windows.recording.streams:
                edges = windows.edges(stream)
                sensors[stream] += int((edges[1:] > edges[:-1]).sum())
    entries = (entry for recording in recordings for entry in recording.outline.audit.entries)
    files = [
        entry.reason for entry in entries if (entry.stream, entry.outcome) == ("files", "note")
    ]
    described = _describe_rows("logs", pd.concat(batches, ignore_index=True), dict(sensors))
    return described | {"files": list(dict.fromkeys(files))}


def _describe_rows(kind: str, rows: pd.DataFrame, sensors: dict[str, int]) -> dict[str, Any]:
    labels = label_counts(rows)
    return {
        "kind": kind,
        "users": rows["user"].unique().tolist(),
        "window_s": float(window_lengths_s(rows).index[0]) if len(rows) else None,
        "rows": len(rows),
        "labelled_rows": int(rows["activity"].count()),
        "dates": _first_and_last_date(rows),
        "sensors": sensors,
        "activities": _activities(labels),
        "advice": list(_advice(labels, None)) if labels else [],
    }


def _first_and_last_date(rows: pd.DataFrame) -> list[str] | None:
    if rows["utc_offset_s"].isna().all():
        return None
    days = local_days(rows)
    return [str(day.astype("datetime64[D]")) for day in (days.min(), days.max())]


def _activities(labels: list[LabelCount]) -> dict[str, dict[str, Any]]:
    """Minutes and days are summed over the users."""
    counts = pd.DataFrame(map(dict, labels), columns=list(LabelCount.model_fields))
    totals = counts.groupby("activity").agg(
        minutes=("minutes", "sum"), days=("days", "sum"), users=("user", "size")
    )
    return totals.round(1).to_dict("index")


def _held_back(model: FittedModel) -> Iterator[str]:
    """A sentence, if training found no confidence at which the labelled activities may be named."""
    precision = model.config.classifier.precision
    thresholds = model.postprocessor.offline.thresholds if model.labelled_users else None
    named = "the labelled activities"
    if model.everyday:
        own = next(iter(model.everyday.own.values()), None)
        thresholds = own.thresholds.offline if own and own.thresholds else None
        named += ", except for movements"
    if thresholds and not thresholds.names_any(precision):
        yield (
            f"No held-out days show yet that the model can be right in {precision:.0%} of its "
            f"answers. So the column `answer` names none of {named}."
        )


def _advice(labels: list[LabelCount], score: HeldOutScore | None) -> Iterator[str]:
    """What to record next, with the greatest need first."""
    several = len({label.user for label in labels}) > 1

    def names(chosen: list[LabelCount]) -> str:
        chosen = sorted(chosen, key=lambda label: (label.days, label.minutes))
        counts = Counter(label.activity for label in chosen)
        if not several:
            return listed(counts)
        return listed((f"{name} ({count} of the users)" for name, count in counts.most_common()), 5)

    few_days = [label for label in labels if label.days < ENOUGH_DAYS]
    brief = [label for label in labels if label.minutes < _ENOUGH_MINUTES]
    alone = len({label.activity for label in labels}) < 2
    if alone:
        yield "Record a second activity. With only one, a model has nothing to tell apart."
    if few_days:
        yield f"Record these on more days, until each has {ENOUGH_DAYS}: {names(few_days)}."
    if brief:
        yield f"Record more of these, until each has {_ENOUGH_MINUTES} minutes: {names(brief)}."
    if score and score.accuracy <= score.baseline < 1:
        yield "The model is no better than guessing yet. `semctx evaluate` shows what it confuses."
    elif not (alone or few_days or brief):
        yield "Each activity has enough labels. `semctx evaluate` shows which are still confused."
