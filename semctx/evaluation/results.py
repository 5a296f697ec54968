"""One evaluation: the chosen split, and the runs that put it in perspective."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from annotator.errors import InputError, counted
from semctx.config import Config
from semctx.evaluation import advice, confidence, metrics
from semctx.evaluation.asking import asked_predictions
from semctx.evaluation.cross_validation import bare, held_out_predictions
from semctx.evaluation.splits import split_table
from semctx.tables.labelled import LabelledRows


@dataclass(frozen=True)
class Evaluation:
    """What `semctx.evaluate` found.

    Attributes
    ----------
    metrics : dict
        The content of metrics.json.
    predictions : DataFrame
        The context of each scored row, with its `truth`, its `fold` and the `baseline`'s guess.

    Examples
    --------
    >>> tested = semctx.evaluate("logs", config="thesis-one-level").predictions
    >>> sorted(set(tested["truth"]))
    ['eating', 'running', 'walking']
    """

    metrics: dict[str, Any]
    predictions: pd.DataFrame

    def __repr__(self) -> str:
        scores, rows = self.metrics, counted(len(self.predictions), "row")
        return (
            f"<Evaluation of {rows}, split by {scores['split']}: macro F {scores['macro_f']:.3f}, "
            f"accuracy {scores['accuracy']:.1%}, baseline {scores['baseline']['accuracy']:.1%}>"
        )


def evaluate_table(
    rows: LabelledRows,
    config: Config,
    split_name: str,
    *,
    online: bool = False,
    ask_every_s: float | None = None,
) -> Evaluation:
    split = split_table(rows.whole, split_name)
    if ask_every_s:
        predictions, asking = asked_predictions(rows, config, split, ask_every_s, online=online)
    else:
        step, asking = f"Testing on {split.name}", None
        predictions = held_out_predictions(rows, config, split, step, online=online)
    splits = {split.name: _summary(predictions, split.description)}
    notes, label_days = list(split.notes), advice.label_days(predictions)

    if split.name == "shuffled":
        try:
            days = split_table(rows.whole, "days")
        except InputError as error:
            notes.append(f"There is no figure for unseen days. {error}")
        else:
            on_days = held_out_predictions(rows, config, days, "Testing on days", online=online)
            splits["days"] = _summary(on_days, days.description)
            notes += days.notes
    by_levels = {
        levels: held_out_predictions(rows, bare(config, levels=levels), split, "Comparing levels")
        for levels in (1, 2)
    }

    taxonomy = config.classifier.taxonomy
    report = {
        "split": split.name,
        "online": online,
        **asdict(metrics.headline(predictions)),
        "baseline": _baseline(predictions),
        **({"asking": asking} if asking else {}),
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
        "confidence": {
            "calibration_error": confidence.calibration_error(predictions),
            "precision": config.classifier.precision,
            "best_coverage": confidence.best_coverage(predictions, config.classifier.precision),
            "answers": confidence.answer_scores(predictions, taxonomy),
        },
        "also": _other_answers(predictions, config),
        "without": advice.without_each_sensor(rows, config, split),
        "label_days": label_days.to_dict("records"),
        "config": config.model_dump(mode="json", exclude={"extrasensory"}, fallback=repr),
    }
    return Evaluation(report, predictions)


def _other_answers(predictions: pd.DataFrame, config: Config) -> dict[str, Any]:
    scores: dict[str, Any] = {}
    for name in config.classifier.also:
        if f"true_{name}" in predictions:
            rows = predictions.assign(truth=predictions[f"true_{name}"], activity=predictions[name])
            if len(rows := rows.dropna(subset="truth")):
                scores[name] = {"rows": len(rows), **asdict(metrics.headline(rows))}
    return scores


def _summary(predictions: pd.DataFrame, description: str) -> dict[str, Any]:
    scores = asdict(metrics.headline(predictions))
    return {**scores, "baseline": _baseline(predictions), "description": description}


def _baseline(predictions: pd.DataFrame) -> dict[str, float]:
    """The scores of always guessing the commonest activity of the training rows."""
    return asdict(metrics.headline(predictions.assign(activity=predictions["baseline"])))


def _matrix(counts: pd.DataFrame) -> dict[str, Any]:
    return {"labels": counts.index.tolist(), "counts": counts.to_numpy().tolist()}
