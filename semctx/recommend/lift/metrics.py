"""A trial's figures with their intervals, and the verdict."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from annotator.arrays import Floats, Ints
from semctx.recommend.clock_columns import CLOCK_COLUMNS
from semctx.recommend.lift.history import History
from semctx.recommend.lift.trial import Comparison, Setting

_FEWEST_BLOCKS = 5
_LEVEL = 0.95
_RIVALS = ("time_of_day", "shuffled")
_FEW_WITH_CONTEXT = 0.5


def metrics_of(trial: Comparison, history: History, *, own_scores: bool) -> dict[str, Any]:
    """The content of metrics.json. docs/recommender.md describes it."""
    over, block = _blocks(trial.tested)
    judged_by, _ = trial.task.MEASURES
    sign = 1 if trial.task.HIGHER_IS_BETTER else -1

    def gain(scores: pd.DataFrame, rival: str) -> dict[str, Any]:
        gains = sign * (scores[judged_by] - trial.arms[rival][judged_by]).to_numpy()
        return {"gain": float(gains.mean()), "interval": interval(gains, block)}

    metrics: dict[str, Any] = {"intervals": {}, "intervals_over": over}
    for measure in trial.task.MEASURES:
        values = {arm: scores[measure].to_numpy() for arm, scores in trial.arms.items()}
        metrics[measure] = {arm: float(own.mean()) for arm, own in values.items()}
        metrics["intervals"][measure] = {arm: interval(own, block) for arm, own in values.items()}
    if "mse" in metrics:
        metrics["rmse"] = {arm: mse**0.5 for arm, mse in metrics["mse"].items()}
    gains = {rival: gain(trial.arms["context"], rival) for rival in ("baseline", *_RIVALS)}
    helps = all(_is_clear(gains[rival]) for rival in _RIVALS)
    metrics |= {
        "judged_by": judged_by,
        "gains_over": gains,
        "parts": {part: gain(scores, "time_of_day") for part, scores in trial.parts.items()},
        "context_helps": helps,
        "strength": trial.setting.strength,
        "reranker": _arguments(trial.setting, history.parts)
        if helps
        else _arguments(trial.for_clock, []),
        "baseline_is": "your scores" if own_scores else "each person's habits",
        "people": int(trial.tested["user"].nunique()),
        "training_events": trial.trained,
        "tested_events": len(trial.tested),
        "with_context": float(trial.tested[history.parts].notna().any(axis=1).mean()),
        "notes": history.notes,
    }
    return metrics | {"verdict": _verdict(metrics)}


def _arguments(setting: Setting, parts: list[str]) -> dict[str, Any]:
    """Those of the Reranker that was measured."""
    strength = dict.fromkeys(CLOCK_COLUMNS, setting.clock_strength)
    strength |= dict.fromkeys(parts, setting.strength)
    return {
        "by": list(strength),
        "strength": strength,
        "shrinkage": setting.shrinkage,
        "personal": True,
    }


def interval(values: Floats, block: Ints) -> list[float] | None:
    """Student's, for the mean of values that are alike within a block. None with too few blocks."""
    count = block.max() + 1
    if count < _FEWEST_BLOCKS:
        return None
    mean = values.mean()
    excess = np.bincount(block, values - mean)
    error = np.sqrt((excess**2).sum() * count / (count - 1)) / len(values)
    margin = scipy.stats.t.ppf((1 + _LEVEL) / 2, count - 1) * error
    return [float(mean - margin), float(mean + margin)]


def _blocks(tested: pd.DataFrame) -> tuple[str, Ints]:
    """Intervals are over people. With only a few of them, they are over their days."""
    if tested["user"].nunique() >= _FEWEST_BLOCKS:
        return "people", tested.groupby("user").ngroup().to_numpy()
    return "days", tested.groupby(["user", "day"]).ngroup().to_numpy()


def _is_clear(gain: dict[str, Any]) -> bool:
    return gain["interval"] is not None and gain["interval"][0] > 0


def _verdict(metrics: dict[str, Any]) -> str:
    comparison = _comparison(metrics)
    if metrics["gains_over"]["time_of_day"]["interval"] is None:
        return (
            f"There are too few tested days to tell whether context helps. {comparison} A verdict "
            f"needs {_FEWEST_BLOCKS} people, or as many tested days."
        )
    if metrics["context_helps"]:
        best = max(metrics["parts"], key=lambda part: metrics["parts"][part]["gain"])
        sentences = ["Context helps.", comparison, f"Of the context, `{best}` adds most."]
        if metrics["intervals_over"] == "days":
            sentences.append("This holds for these few people, and says little about others.")
        return " ".join(sentences)
    sentences = ["These events do not show that context helps.", comparison]
    if metrics["gains_over"]["baseline"]["gain"] > 0:
        sentences.append("Its gain over the baseline could be the time of day's, or chance.")
    if metrics["with_context"] < _FEW_WITH_CONTEXT:
        sentences.append(
            f"Only {metrics['with_context']:.0%} of the tested events had a context, so try "
            "`backfill --fill-gaps` or a longer --max-age."
        )
    return " ".join(sentences)


def _comparison(metrics: dict[str, Any]) -> str:
    if "hit_rate" in metrics:
        opening = "The first choice was right in"
        texts = {arm: f"{share:.1%}" for arm, share in metrics["hit_rate"].items()}
        texts["context"] += " of events"
    else:
        opening = "The ratings' root mean square error was"
        texts = {arm: f"{error:.3f}" for arm, error in metrics["rmse"].items()}
    return (
        f"{opening} {texts['context']} with it, against {texts['time_of_day']} with the time of "
        f"day alone, {texts['shuffled']} with the context shuffled, and {texts['baseline']} for "
        "the baseline."
    )
