"""One evaluation: the chosen split, and the runs that put it in perspective."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from annotator.errors import InputError
from semctx.config import Config
from semctx.config_files import with_options
from semctx.evaluation import metrics
from semctx.evaluation.cross_validation import held_out_predictions
from semctx.evaluation.splits import split_table
from semctx.table import with_labels


@dataclass(frozen=True)
class Evaluation:
    """`metrics` is the content of metrics.json. `predictions` is the context of each scored row,
    with its `truth` and `fold`."""

    metrics: dict[str, Any]
    predictions: pd.DataFrame


def evaluate_table(table: pd.DataFrame, config: Config, split_name: str) -> Evaluation:
    table = with_labels(table, config).sort_values(
        ["user", "time"], kind="stable", ignore_index=True
    )
    # Labels are in their final spelling now, and an alias must not be applied twice.
    settled = config.model_copy(update={"logs": config.logs.model_copy(update={"aliases": {}})})
    split = split_table(table, split_name)
    predictions = held_out_predictions(table, settled, split, f"Testing on {split.name}")
    splits = {split.name: _summary(predictions, split.description)}
    notes = list(split.notes)

    # Calibration never changes a label, so the runs for comparison go without it.
    quick = with_options(settled, {"classifier": {"calibrate": False}})
    if split.name == "shuffled":
        try:
            days = split_table(table, "days")
        except InputError as error:
            notes.append(f"There is no figure for unseen days. {error}")
        else:
            on_days = held_out_predictions(table, quick, days, "Testing on days")
            splits["days"] = _summary(on_days, days.description)
            notes += days.notes
    levels = config.classifier.levels
    other = with_options(quick, {"classifier": {"levels": 3 - levels}})
    by_levels = {
        levels: predictions,
        3 - levels: held_out_predictions(table, other, split, "Comparing levels"),
    }

    taxonomy = config.classifier.taxonomy
    report = {
        "split": split.name,
        **asdict(metrics.headline(predictions)),
        "rows": len(predictions),
        "folds": len(split.folds),
        "notes": notes,
        "splits": splits,
        "people": metrics.person_scores(predictions).to_dict("index"),
        "activities": metrics.activity_scores(predictions).to_dict("index"),
        "confusion": {
            "activities": _matrix(
                metrics.confusion(predictions["truth"], predictions["activity"], taxonomy)
            ),
            "groups": _matrix(metrics.group_confusion(predictions, taxonomy)),
        },
        "levels": {
            name: {
                **asdict(metrics.headline(by_levels[count])),
                "errors_between_groups": metrics.errors_between_groups(
                    by_levels[count], taxonomy
                ).to_dict("index"),
            }
            for count, name in ((1, "one"), (2, "two"))
        },
        "config": config.model_dump(mode="json", exclude={"extrasensory"}),
    }
    return Evaluation(report, predictions)


def _summary(predictions: pd.DataFrame, description: str) -> dict[str, Any]:
    return {**asdict(metrics.headline(predictions)), "description": description}


def _matrix(counts: pd.DataFrame) -> dict[str, Any]:
    return {"labels": counts.index.tolist(), "counts": counts.to_numpy().tolist()}
