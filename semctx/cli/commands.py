"""The commands from logs to context."""

from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import semctx
from annotator.errors import counted, listed
from semctx.cli import options as opt
from semctx.cli import recommending, service, studies
from semctx.cli.console import exit_as_reported, reporting, say

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    result_callback=exit_as_reported,
)
for commands in (recommending, service, studies):
    app.add_typer(commands.app)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"semctx {version('semctx')}")
        raise typer.Exit


@app.callback()
def semctx_command(
    _: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Tell from a phone's logs what its owner is doing each minute."""


@app.command()
def demo(output: opt.OutFolder = Path("demo")) -> None:
    """Run the whole job on a few simulated days."""
    with reporting():
        evaluation = semctx.demo(output)
    _say_scores(evaluation.metrics)
    say(f"Open {output / 'report.html'} and {output / 'cleaned' / 'report.html'}.")
    say(f"Each minute's activity is in {output / 'context.csv'}.")


@app.command()
def clean(
    logs: opt.Logs,
    output: opt.OutFolder,
    config: opt.Config = "default",
    timezone: opt.Timezone = None,
    user: opt.User = None,
    format: opt.Format = None,
    labels: opt.Labels = None,
) -> None:
    """Align labels with readings, minute by minute, and account for every reading."""
    with reporting():
        minutes = semctx.clean(
            logs, output, config=config, timezone=timezone, user=user, format=format, labels=labels
        ).minutes
    say(f"{_rows_of(minutes, 'minute')}, {minutes['activity'].count():,} labelled.")
    say(f"Open {output / 'report.html'}.")


@app.command()
def features(
    logs: opt.Logs,
    output: opt.OutTable,
    window: opt.Window = None,
    config: opt.Config = "default",
    timezone: opt.Timezone = None,
    user: opt.User = None,
    format: opt.Format = None,
    labels: opt.Labels = None,
    cache: opt.Cache = True,
    jobs: opt.Jobs = None,
    scheduler: opt.Scheduler = None,
) -> None:
    """Write one row of features for each window. The output may also be an .arff file."""
    with reporting():
        rows = semctx.write_features(
            logs,
            output,
            window=window,
            config=config,
            timezone=timezone,
            user=user,
            format=format,
            labels=labels,
            cache=cache,
            jobs=jobs,
            scheduler=scheduler,
        )
    say(f"Wrote {counted(sum(rows.values()), 'row')} of {listed(rows, 3)} to {output}.")


@app.command()
def train(
    source: opt.Source,
    output: opt.OutModel,
    window: opt.Window = None,
    config: opt.Config = "default",
    timezone: opt.Timezone = None,
    user: opt.User = None,
    format: opt.Format = None,
    labels: opt.Labels = None,
    cache: opt.Cache = True,
    jobs: opt.Jobs = None,
    scheduler: opt.Scheduler = None,
) -> None:
    """Train a model for each person."""
    with reporting():
        model = semctx.train(
            source,
            output,
            window=window,
            config=config,
            timezone=timezone,
            user=user,
            format=format,
            labels=labels,
            cache=cache,
            jobs=jobs,
            scheduler=scheduler,
        )
    _say_model(model, output)


@app.command()
def personalise(
    model: opt.Model,
    source: opt.Source,
    output: opt.OutModel,
    config: opt.Config = "siirtola-light",
    timezone: opt.Timezone = None,
    user: opt.User = None,
    format: opt.Format = None,
) -> None:
    """Make a light personal model from unlabelled logs, which MODEL labels."""
    with reporting():
        light = semctx.personalise(
            model, source, output, config=config, timezone=timezone, user=user, format=format
        )
    _say_model(light, output)


@app.command()
def calibrate(
    logs: opt.Logs,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A config to write.")],
    config: opt.Config = "default",
    timezone: opt.Timezone = None,
    user: opt.User = None,
    format: opt.Format = None,
) -> None:
    """Measure an accelerometer's errors from a recording of the phone on its six sides."""
    with reporting():
        found = semctx.calibrate(
            logs, output, config=config, timezone=timezone, user=user, format=format
        )
    say(f"Offsets {found['offset']}, scales {found['scale']} m/s². Use --config {output}.")


@app.command()
def predict(
    model: opt.Model,
    source: opt.Source,
    output: opt.OutTable,
    online: opt.Online = False,
    probabilities: Annotated[
        bool, Option("--probabilities", help="Add each activity's probability.")
    ] = False,
    precision: Annotated[
        float | None, Option(metavar="0.8", help="How often the answer column should be right.")
    ] = None,
    config: Annotated[
        str | None,
        Option(metavar="NAME|FILE", help="Read the logs by this config, not the model's."),
    ] = None,
    timezone: opt.Timezone = None,
    user: opt.User = None,
    format: opt.Format = None,
    labels: opt.Labels = None,
    cache: opt.Cache = True,
    jobs: opt.Jobs = None,
    scheduler: opt.Scheduler = None,
) -> None:
    """Write each window's activity, group and confidence."""
    with reporting():
        context = semctx.predict(
            model,
            source,
            output,
            online=online,
            probabilities=probabilities,
            precision=precision,
            config=config,
            timezone=timezone,
            user=user,
            format=format,
            labels=labels,
            cache=cache,
            jobs=jobs,
            scheduler=scheduler,
        )
    say(f"Wrote {_rows_of(context, 'row')} to {output}.")


@app.command()
def evaluate(
    source: opt.Source,
    output: opt.OutFolder,
    split: opt.Split = opt.SplitName.days,
    online: opt.Online = False,
    window: opt.Window = None,
    config: opt.Config = "default",
    timezone: opt.Timezone = None,
    user: opt.User = None,
    format: opt.Format = None,
    labels: opt.Labels = None,
    cache: opt.Cache = True,
    jobs: opt.Jobs = None,
    scheduler: opt.Scheduler = None,
) -> None:
    """Score a config on rows that its model has not seen."""
    with reporting():
        evaluation = semctx.evaluate(
            source,
            output,
            split=split.value,
            online=online,
            window=window,
            config=config,
            timezone=timezone,
            user=user,
            format=format,
            labels=labels,
            cache=cache,
            jobs=jobs,
            scheduler=scheduler,
        )
    _say_scores(evaluation.metrics)
    say(f"Open {output / 'report.html'}.")


def _say_model(model: Any, path: Path) -> None:
    activities = counted(len(model.activities), "activity", "activities")
    say(f"Wrote {path}: {activities}, for {listed(model.users, 3) or 'anyone'}.")


def _rows_of(table: Any, noun: str) -> str:
    return f"{counted(len(table), noun)} of {listed(table['user'].unique(), 3)}"


def _say_scores(metrics: dict[str, Any]) -> None:
    for name, scores in metrics["splits"].items():
        say(f"{name}: macro F {scores['macro_f']:.3f}, accuracy {scores['accuracy']:.1%}")
    for note in metrics["notes"]:
        say(note)
