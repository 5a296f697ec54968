"""The commands that work on logs alone."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import semctx
from annotator.errors import counted, listed
from semctx.cli import options as opt
from semctx.cli.console import reporting, say
from semctx.cli.groups import InputOptions, UnlabelledInputOptions, Work, with_groups
from semctx.cli.summaries import rows_of

app = typer.Typer()


@app.command(rich_help_panel=opt.CLEANING)
@with_groups
def clean(
    logs: opt.Logs,
    output: opt.OutFolder,
    readings: Annotated[
        bool,
        Option(
            "--readings",
            help="Also write the readings with their labels. Every command takes that folder as "
            "its logs.",
        ),
    ] = False,
    config: opt.Config = "default",
    *,
    reading: InputOptions,
) -> None:
    """Align labels with readings, minute by minute, and account for every reading."""
    with reporting():
        cleaning = semctx.clean(logs, output, readings=readings, config=config, **reading)
    minutes = cleaning.minutes
    say(f"Found {rows_of(minutes, 'minute')}, with {minutes['activity'].count():,} labelled.")
    if count := len(cleaning.suspects):
        say(f"The sensors contradict the label in {counted(count, 'stretch', 'stretches')}.")
    say(f"Open {output / 'report.html'}.")


@app.command(rich_help_panel=opt.TRAINING)
@with_groups
def features(
    logs: opt.Logs,
    output: opt.OutTable,
    window: opt.Window = None,
    config: opt.Config = "default",
    *,
    reading: InputOptions,
    work: Work,
) -> None:
    """Write one row of features for each window. The output may also be an .arff file."""
    with reporting():
        rows = semctx.write_features(logs, output, window=window, config=config, **reading, **work)
    say(f"Wrote {counted(sum(rows.values()), 'row')} of {listed(rows, 3)} to {output}.")


@app.command(rich_help_panel=opt.PAPERS)
@with_groups
def calibrate(
    logs: opt.Logs,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The config file to write.")
    ],
    config: opt.Config = "default",
    *,
    reading: UnlabelledInputOptions,
) -> None:
    """Measure an accelerometer's errors from a recording of the phone on its six sides."""
    with reporting():
        found = semctx.calibrate(logs, output, config=config, **reading)
    say(
        f"The offsets are {found['offset']} and the scales are {found['scale']}, in m/s². To "
        f"apply them, use --config {output}."
    )
