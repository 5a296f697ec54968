"""The reports of compare, curves and sweep: a plot over a table."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from semctx.evaluation.splits import Split
from semctx.report import plots
from semctx.report.page import write_page
from semctx.tables.outputs import PathLike, whole_folder
from semctx.tables.writing import write_table

_SHARES = ("accuracy", "accuracy_std", "worst_accuracy", "vote_error", "people_with_vote_errors")


def write_comparison(
    out: PathLike, results: pd.DataFrame, people: pd.DataFrame, splits: dict[str, Split]
) -> None:
    about = (
        "Each dot is a person, and the black line their mean. A vote error is an activity of a "
        "person that is wrong in more than half of its rows; the last column counts them for "
        "those who have any."
    )
    with plots.drawing():
        tables = {"results": results, "people": people}
        _write(out, "Whose data to train on", about, _spread_plot(people), tables, splits)


def write_curves(out: PathLike, results: pd.DataFrame, splits: dict[str, Split]) -> None:
    about = "Training gets each person's first rows of each activity. Scores are means over people."
    with plots.drawing():
        figure = Figure(figsize=(plots.WIDTH_IN, 3.4))
        own, *others = figure.subplots(1, len(splits), sharey=True, squeeze=False)[0]
        personal = results[results["model"] == "personal"]
        universal = results[results["model"] == "universal"]
        _lines(own, personal, "minutes_each", "accuracy", "model")
        own.set(title="Personal", xlabel="labelled minutes of one's own", ylabel="accuracy")
        for axes in others:
            _lines(axes, universal, "people", "accuracy", "rows_per_activity")
            axes.set(title="Universal", xlabel="other people")
            axes.legend(title="rows per activity and person", ncols=2)
        _write(out, "Learning curves", about, figure, {"results": results}, splits)


def write_sweep(out: PathLike, results: pd.DataFrame, splits: dict[str, Split]) -> None:
    about = "Scores are means over people. The time is for one fold's training, on this computer."
    with plots.drawing():
        figure = Figure(figsize=(plots.WIDTH_IN, 3.4))
        scores, times = figure.subplots(1, 2)
        _lines(scores, results, "window_s", "accuracy", "learner")
        _lines(times, results, "window_s", "training_s", "learner")
        scores.set(title="Accuracy", xlabel="window, s")
        times.set(title="Training time, s", xlabel="window, s", ylim=0)
        figure.legend(*scores.get_legend_handles_labels(), loc="outside lower center", ncols=4)
        _write(out, "Window length", about, figure, {"results": results}, splits)


def _lines(axes: Axes, results: pd.DataFrame, x: str, y: str, by: str) -> None:
    for name, rows in results.sort_values(x, kind="stable").groupby(by, sort=False):
        axes.plot(rows[x], rows[y], marker="o", markersize=4, label=str(name)[:40])
    axes.set_xscale("log")
    ticks = np.unique(results[x])
    ticks = ticks[np.diff(np.log(ticks), append=np.inf) > 0.15]  # closer ones would overlap
    axes.set_xticks(ticks, [f"{float(f'{tick:.3g}'):g}" for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(axis="y", color="#eef0f2")
    if y == "accuracy":
        axes.yaxis.set_major_formatter(PercentFormatter(1))


def _spread_plot(people: pd.DataFrame) -> Figure:
    learners = list(people["learner"].unique())
    models = list(people["model"].unique())
    figure = Figure(figsize=(plots.WIDTH_IN, 0.9 + 0.4 * len(learners)))
    panels = figure.subplots(1, len(models), sharex=True, sharey=True, squeeze=False)[0]
    for (learner, model), rows in people.groupby(["learner", "model"]):
        axes = panels[models.index(model)]
        row = learners.index(learner)
        apart = row + np.linspace(-0.25, 0.25, len(rows) + 2)[1:-1]
        axes.scatter(rows["accuracy"], apart, 12, plots.BLUE, alpha=0.5, linewidths=0)
        axes.vlines(rows["accuracy"].mean(), row - 0.35, row + 0.35, plots.INK)
        axes.set(title=model, xlabel="accuracy", ylim=(len(learners) - 0.5, -0.5))
    panels[0].set_yticks(range(len(learners)), [name[:40] for name in learners])
    panels[0].xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return figure


def _write(
    out: PathLike,
    title: str,
    about: str,
    figure: Figure,
    tables: dict[str, pd.DataFrame],
    splits: dict[str, Split],
) -> None:
    results = tables["results"]
    with whole_folder(out) as folder:
        for name, table in tables.items():
            write_table(table, folder / f"{name}.csv")
        write_page(
            folder / "report.html",
            "study.html",
            title=title,
            about=about,
            plot=plots.embedded(figure),
            splits=splits,
            notes=dict.fromkeys(note for split in splits.values() for note in split.notes),
            header=[name.replace("_", " ") for name in results],
            rows=[[_cell(*item) for item in row.items()] for row in results.to_dict("records")],
        )


def _cell(column: str, value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    if np.isnan(value):
        return ""
    return f"{value:.1%}" if column in _SHARES else f"{value:.3g}"
