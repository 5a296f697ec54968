"""One evaluation: the chosen split, and the runs that put it in perspective."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from annotator.errors import InputError, counted
from semctx.config import Config, Taxonomy
from semctx.evaluation import advice, confidence, metrics
from semctx.evaluation.asking import asked_predictions
from semctx.evaluation.cross_validation import bare, held_out_predictions
from semctx.evaluation.lazy_dict import Deferred, LazyDict
from semctx.evaluation.splits import Split, split_table
from semctx.evaluation.suspects import suspects_among_errors
from semctx.parallel import running
from semctx.parallel.placement import here
from semctx.support.resources import is_bundled_model
from semctx.tables.labelled import LabelledRows


@dataclass(frozen=True)
class Evaluation:
    """What `semctx.evaluate` found.

    Attributes
    ----------
    metrics : dict
        The content of metrics.json. The comparisons train more models, so each is computed when
        it is first read, and gives its warnings and errors then. They are `levels`, `without`
        and, for the shuffled split, `splits`. Printing, copying or saving the dictionary reads
        them all. With a scheduler, or a config that names a model file or traits, they are
        computed at once.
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
        scores = self.metrics
        rows = counted(len(self.predictions), "row")
        return (
            f"<Evaluation of {rows}, split by {scores['split']}: macro F {scores['macro_f']:.3f}, "
            f"accuracy {scores['accuracy']:.1%}, baseline {scores['baseline']['accuracy']:.1%}>"
        )


def evaluate_table(
    rows: LabelledRows,
    config: Config,
    split_name: str,
    looks: Callable[[], pd.DataFrame],
    *,
    online: bool = False,
    ask_every_s: float | None = None,
) -> Evaluation:
    # The comparisons may run after the caller has changed their table or their own learner.
    rows = deepcopy(rows)
    config = deepcopy(config)
    split = split_table(rows.whole, split_name)
    asking = None
    if ask_every_s:
        predictions, asking = asked_predictions(rows, config, split, ask_every_s, online=online)
    else:
        step = f"Testing on {split.name}"
        predictions = held_out_predictions(rows, config, split, step, online=online)

    summary = {split.name: _summary(predictions, split)}
    splits: dict[str, Any] | Deferred = summary
    notes = list(split.notes)
    if split.name == "shuffled":
        try:
            days = split_table(rows.whole, "days")
        except InputError as error:
            notes.append(f"There is no figure for unseen days. {error}")
        else:
            splits = _comparison(
                config, lambda: summary | _on_days(rows, config, days, online=online)
            )
            notes += days.notes

    taxonomy = config.classifier.taxonomy
    scores = {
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
        "confusion": _confusion(predictions, taxonomy),
        "by_person": {user: _of_person(own, taxonomy) for user, own in predictions.groupby("user")},
        "worst_confusions": advice.worst_confusions(predictions),
        "suspects": suspects_among_errors(predictions, looks, taxonomy),
        "levels": _comparison(config, lambda: _one_level_against_two(rows, config, split)),
        "confidence": _confidence(predictions, config),
        "also": _other_labels(predictions, config),
        "without": _comparison(config, lambda: advice.without_each_sensor(rows, config, split)),
        "label_days": advice.label_days(predictions).to_dict("records"),
        "config": config.model_dump(mode="json", exclude={"extrasensory"}, fallback=repr),
    }
    return Evaluation(LazyDict(scores), predictions)


def _comparison(config: Config, compute: Callable[[], dict[str, Any]]) -> dict[str, Any] | Deferred:
    """Deferred, unless it needs what may be gone after the call: a cluster, or a user's file."""
    placement = here()
    settings = config.personalisation
    own_model = settings.starts_on and not is_bundled_model(settings.starts_on)
    if placement.cluster or own_model or settings.traits:
        return compute()

    def on_the_same_cores() -> dict[str, Any]:
        with running(placement.jobs):
            return compute()

    return Deferred(on_the_same_cores)


def _on_days(rows: LabelledRows, config: Config, days: Split, *, online: bool) -> dict[str, Any]:
    predictions = held_out_predictions(rows, config, days, "Testing on days", online=online)
    return {"days": _summary(predictions, days)}


def _one_level_against_two(rows: LabelledRows, config: Config, split: Split) -> dict[str, Any]:
    scores = {}
    for name, levels in {"one": 1, "two": 2}.items():
        tested = bare(config, levels=levels)
        predictions = held_out_predictions(rows, tested, split, "Comparing levels")
        taxonomy = config.classifier.taxonomy
        people = {user: _of_level(own, taxonomy) for user, own in predictions.groupby("user")}
        scores[name] = {**_of_level(predictions, taxonomy), "by_person": people}
    return scores


def _of_level(predictions: pd.DataFrame, taxonomy: Taxonomy) -> dict[str, Any]:
    errors = metrics.errors_between_groups(predictions, taxonomy)
    scores = asdict(metrics.headline(predictions))
    return {**scores, "errors_between_groups": errors.to_dict("index")}


def _of_person(predictions: pd.DataFrame, taxonomy: Taxonomy) -> dict[str, Any]:
    """The thesis's tables, which are each of one person."""
    by_group = predictions.assign(
        truth=taxonomy.group_of(predictions["truth"]),
        activity=taxonomy.group_of(predictions["activity"]),
    )
    scores = {
        level: metrics.activity_scores(rows).drop(columns="people").to_dict("index")
        for level, rows in {"activities": predictions, "groups": by_group}.items()
    }
    return {**scores, "confusion": _confusion(predictions, taxonomy)}


def _confusion(predictions: pd.DataFrame, taxonomy: Taxonomy) -> dict[str, Any]:
    activities = metrics.confusion(predictions["truth"], predictions["activity"], taxonomy)
    groups = metrics.group_confusion(predictions, taxonomy)
    return {"activities": _matrix(activities), "groups": _matrix(groups)}


def _confidence(predictions: pd.DataFrame, config: Config) -> dict[str, Any]:
    precision = config.classifier.precision
    return {
        "calibration_error": confidence.calibration_error(predictions),
        "precision": precision,
        "best_coverage": confidence.best_coverage(predictions, precision),
        "answers": confidence.verdict_scores(predictions, config.classifier.taxonomy),
    }


def _other_labels(predictions: pd.DataFrame, config: Config) -> dict[str, Any]:
    """The scores of location and companions, on the rows that have them."""
    scores: dict[str, Any] = {}
    for name in config.classifier.also:
        if f"true_{name}" in predictions:
            rows = predictions.assign(truth=predictions[f"true_{name}"], activity=predictions[name])
            rows = rows.dropna(subset="truth")
            if len(rows):
                scores[name] = {"rows": len(rows), **asdict(metrics.headline(rows))}
    return scores


def _summary(predictions: pd.DataFrame, split: Split) -> dict[str, Any]:
    scores = asdict(metrics.headline(predictions))
    return {**scores, "baseline": _baseline(predictions), "description": split.description}


def _baseline(predictions: pd.DataFrame) -> dict[str, float]:
    """The scores of always guessing the commonest activity of the training rows."""
    return asdict(metrics.headline(predictions.assign(activity=predictions["baseline"])))


def _matrix(counts: pd.DataFrame) -> dict[str, Any]:
    return {"labels": counts.index.tolist(), "counts": counts.to_numpy().tolist()}
