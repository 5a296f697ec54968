"""The evaluation report."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from semctx.config import Taxonomy
from semctx.evaluation.advice import ENOUGH_DAYS
from semctx.evaluation.confidence import precision_by_coverage, reliability
from semctx.evaluation.results import Evaluation
from semctx.report import plots
from semctx.report.colours import Style, styles_of
from semctx.report.page import write_page
from semctx.tables.times import local_days

_WAYS = {
    "with_answers": "the model with the answers",
    "carried": "the answer carried for up to an hour",
    "model_alone": "the model alone",
}
_LINES: dict[str, dict[str, Any]] = {
    "with_answers": {"marker": "o", "linestyle": "-", "color": plots.BLUE},
    "carried": {"marker": "s", "linestyle": "--", "color": "#d55e00"},
    "model_alone": {"marker": ".", "linestyle": ":", "color": plots.GREY},
}


def write_evaluation_report(path: Path, evaluation: Evaluation, taxonomy: Taxonomy) -> None:
    metrics = evaluation.metrics
    predictions = evaluation.predictions
    user, day, rows = _fullest_day(predictions)
    errors = _errors_by_level(metrics["levels"], taxonomy)
    asking = metrics.get("asking")
    with plots.drawing():
        write_page(
            path,
            "evaluation.html",
            metrics=metrics,
            activities=taxonomy.ordered(metrics["activities"]),
            errors=errors,
            errors_plot=plots.embedded(_errors_plot(errors)),
            day={
                "user": user,
                "date": plots.date_text(day),
                "accuracy": (rows["truth"] == rows["activity"]).mean(),
            },
            confidence_plot=plots.embedded(_confidence_plot(predictions, metrics["confidence"])),
            asking_plot=plots.embedded(_asking_plot(asking)) if asking else None,
            ways=_WAYS,
            ordered=taxonomy.ordered,
            **_days_needed(metrics["label_days"], taxonomy),
            timeline=plots.embedded(_timeline_plot(rows, taxonomy)),
        )


def _fullest_day(predictions: pd.DataFrame) -> tuple[str, int, pd.DataFrame]:
    """Chosen by its labels alone, so that it is no better than any other day."""
    days = predictions.groupby(["user", local_days(predictions)])
    user, day = (days["truth"].nunique() * days.size()).idxmax()
    return user, day, days.get_group((user, day))


def _timeline_plot(rows: pd.DataFrame, taxonomy: Taxonomy) -> Figure:
    styles = styles_of(taxonomy.ordered({*rows["truth"], *rows["activity"]}))
    figure = Figure(figsize=(plots.WIDTH_IN, 1.6 + 0.2 * np.ceil(len(styles) / 5)))
    axes = figure.subplots()
    spans = plots.cut_clock_axis(axes, rows)
    plots.draw_band(axes, spans, rows["truth"], styles, bottom=1.05, height=0.9)
    plots.draw_band(axes, spans, rows["activity"], styles, bottom=0.05, height=0.9)
    wrong = pd.Series("wrong", rows.index).where(rows["truth"] != rows["activity"])
    plots.draw_band(axes, spans, wrong, {"wrong": Style(plots.INK, 0)}, bottom=-0.3, height=0.2)
    axes.set_yticks([1.5, 0.5, -0.2], ["truth", "predicted", "wrong"])
    axes.set_ylim(-0.4, 2)
    plots.add_legend(figure, styles)
    return figure


def _confidence_plot(predictions: pd.DataFrame, scores: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(plots.WIDTH_IN, 3.3))
    left, right = figure.subplots(1, 2)
    bins = reliability(predictions)
    curve = precision_by_coverage(predictions)
    left.plot([0, 1], [0, 1], "--", color=plots.GREY, linewidth=1)
    left.plot(bins["confidence"], bins["accuracy"], color=plots.BLUE, linewidth=1)
    areas = 8 + 500 * bins["rows"] / len(predictions)
    left.scatter(bins["confidence"], bins["accuracy"], areas, plots.BLUE, clip_on=False)
    left.set(title="Reliability (a larger dot has more rows)", xlabel="confidence", ylabel="right")
    right.axhline(scores["precision"], linestyle="--", color=plots.GREY, linewidth=1)
    right.plot(curve.iloc[:: len(curve) // 500 + 1], color=plots.BLUE)
    right.set(
        title="Answering only the most confident rows", xlabel="rows answered", ylabel="precision"
    )
    for axes in (left, right):
        axes.set(xlim=(0, 1), ylim=(0, 1.02))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def _asking_plot(asking: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(plots.WIDTH_IN, 3.3))
    axes = figure.subplots()
    runs = asking["intervals"]
    answers = [run["answers_a_day"] for run in runs]
    for way, label in _WAYS.items():
        axes.plot(answers, [run[way]["accuracy"] for run in runs], label=label, **_LINES[way])
    for count, before, run in zip(answers, [np.inf, *answers], runs, strict=False):
        if before - count < 0.06 * max(answers):  # its text would run into the last one's
            continue
        point = (count, run["with_answers"]["accuracy"])
        text = f"{run['every_s'] / 60:g} min"
        axes.annotate(text, point, (0, 7), textcoords="offset points", ha="center", fontsize=8)
    axes.margins(y=0.15)
    axes.set(xlabel="answers a day", ylabel="accuracy", xlim=(0, None))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _days_needed(label_days: list[dict[str, Any]], taxonomy: Taxonomy) -> dict[str, Any]:
    pairs = pd.DataFrame(label_days)
    short = pairs[pairs["days"] < ENOUGH_DAYS].groupby("activity")["user"].agg(list)
    return {
        "enough_days": ENOUGH_DAYS,
        "recall_by_days": pairs.groupby(pairs["days"].clip(upper=ENOUGH_DAYS))["recall"].mean(),
        "short_of_days": {activity: short[activity] for activity in taxonomy.ordered(short.index)},
    }


def _errors_by_level(levels: dict[str, Any], taxonomy: Taxonomy) -> pd.DataFrame:
    """Rows are groups; columns are (kind of error, number of levels)."""
    frames = {
        name: pd.DataFrame(level["errors_between_groups"]).T for name, level in levels.items()
    }
    errors = pd.concat(frames, axis=1).fillna(0).astype(int).swaplevel(axis=1).sort_index(axis=1)
    return errors.loc[taxonomy.ordered(errors.index)]


def _errors_plot(errors: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(plots.WIDTH_IN, 1 + 0.36 * len(errors)))
    titles = {
        "false_negatives": "Given to another group",
        "false_positives": "Taken from another group",
    }
    row = np.arange(len(errors))
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, (kind, title) in zip(panels, titles.items(), strict=True):
        for shift, levels, colour in ((-0.2, "one", plots.GREY), (0.2, "two", plots.BLUE)):
            label = "one level" if levels == "one" else "two levels"
            bars = axes.barh(row + shift, errors[kind, levels], 0.38, color=colour, label=label)
            axes.bar_label(bars, fmt="{:,.0f}", padding=2, fontsize=8)
        axes.set(title=title, xticks=[], ylim=(len(errors) - 0.5, -0.5))
        axes.set_xlim(0, 1.12 * max(errors.max(axis=None), 1))
        axes.spines["bottom"].set_visible(False)
        axes.set_yticks(row, [name[:40] for name in errors.index])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure
