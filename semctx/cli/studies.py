"""The commands that compare learners, amounts of data and window lengths."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import semctx
from semctx.cli import options as opt
from semctx.cli.console import reporting, say
from semctx.cli.groups import InputOptions, Work, with_groups

app = typer.Typer()

_Folds = Annotated[
    int, Option(metavar="N", help="The greatest number of folds in cross-validation.")
]
_Learners = Annotated[
    str | None,
    Option(
        metavar="A,B",
        help="The learners to try, such as random-forest,knn. By default, those of the "
        "preset's paper are tried.",
    ),
]


@app.command(rich_help_panel=opt.PAPERS)
@with_groups
def compare(
    source: opt.Source,
    output: opt.OutFolder,
    learners: _Learners = None,
    split: opt.Split = opt.SplitName.days,
    folds: _Folds = 5,
    window: opt.Window = None,
    config: opt.Config = "lockhart",
    *,
    reading: InputOptions,
    work: Work,
) -> None:
    """Score learners as personal, hybrid and universal models."""
    with reporting():
        results = semctx.compare(
            source,
            output,
            learners=_comma_separated(learners),
            split=split.value,
            folds=folds,
            window=window,
            config=config,
            **reading,
            **work,
        )
    _say_results(results[["learner", "model", "accuracy", "macro_f", "vote_error"]], output)


@app.command(rich_help_panel=opt.PAPERS)
@with_groups
def curves(
    source: opt.Source,
    output: opt.OutFolder,
    split: opt.Split = opt.SplitName.days,
    folds: _Folds = 5,
    window: opt.Window = None,
    config: opt.Config = "lockhart",
    *,
    reading: InputOptions,
    work: Work,
) -> None:
    """Plot accuracy against a person's own data, and against other people's."""
    with reporting():
        results = semctx.curves(
            source,
            output,
            split=split.value,
            folds=folds,
            window=window,
            config=config,
            **reading,
            **work,
        )
    _say_results(results, output)


@app.command(rich_help_panel=opt.PAPERS)
@with_groups
def sweep(
    logs: opt.Logs,
    output: opt.OutFolder,
    windows: Annotated[
        str, Option(metavar="A,B", help="The lengths of window to try.")
    ] = "0.64s,1.28s,2.56s",
    learners: _Learners = None,
    split: opt.Split = opt.SplitName.days,
    folds: _Folds = 5,
    config: opt.Config = "bashir",
    *,
    reading: InputOptions,
    work: Work,
) -> None:
    """Plot accuracy and training time against the length of the window."""
    with reporting():
        results = semctx.sweep(
            logs,
            output,
            windows=_comma_separated(windows),
            learners=_comma_separated(learners),
            split=split.value,
            folds=folds,
            config=config,
            **reading,
            **work,
        )
    _say_results(results, output)


def _comma_separated(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]


def _say_results(results: Any, output: Path) -> None:
    say(results.to_string(index=False, float_format="{:.3f}".format))
    say(f"Open {output / 'report.html'}.")
