"""The commands that make a model, apply it and score it."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import semctx
from semctx.cli import options as opt
from semctx.cli.console import reporting, say
from semctx.cli.groups import InputOptions, UnlabelledInputOptions, Work, with_groups
from semctx.cli.summaries import rows_of, say_description, say_model, say_scores, say_time_spent

app = typer.Typer()


@app.command(rich_help_panel=opt.TRAINING)
@with_groups
def train(
    source: opt.Source,
    output: opt.OutModel,
    window: opt.Window = None,
    config: opt.Config = "default",
    *,
    reading: InputOptions,
    work: Work,
) -> None:
    """Train a model for each person."""
    with reporting():
        model = semctx.train(source, output, window=window, config=config, **reading, **work)
    say_model(semctx.info(model), output)


@app.command(rich_help_panel=opt.TRAINING)
@with_groups
def predict(
    model: opt.Model,
    source: opt.Source,
    output: opt.OutTable,
    online: opt.Online = False,
    probabilities: Annotated[
        bool, Option("--probabilities", help="Add each activity's probability.")
    ] = False,
    precision: Annotated[
        float | None,
        Option(
            metavar="0.8",
            help="The share of the `answer` column that should be right. A higher share gives "
            "a group or unknown more often.",
        ),
    ] = None,
    use_labels: opt.UseLabels = False,
    fill_gaps: opt.FillGaps = False,
    sounds: opt.Sounds = False,
    config: Annotated[
        str | None,
        Option(metavar="NAME|FILE", help="Read the logs with this config instead of the model's."),
    ] = None,
    *,
    reading: InputOptions,
    work: Work,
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
            use_labels=use_labels,
            fill_gaps=fill_gaps,
            sounds=sounds,
            config=config,
            **reading,
            **work,
        )
    say(f"Wrote {rows_of(context, 'row')} to {output}. `semctx report` shows them as a timeline.")
    say_time_spent(context)


@app.command(rich_help_panel=opt.FIRST_STEPS)
def report(
    context: opt.Context,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The .html file to write.")
    ],
    timezone: opt.Timezone = None,
) -> None:
    """Show a context as a web page, with each day's timeline and the time for each activity."""
    with reporting():
        semctx.write_report(context, output, timezone=timezone)
    say(f"Open {output}.")


@app.command(rich_help_panel=opt.TRAINING)
@with_groups
def evaluate(
    source: opt.Source,
    output: opt.OutFolder,
    split: opt.Split = opt.SplitName.days,
    online: opt.Online = False,
    ask_every: Annotated[
        str | None,
        Option(metavar="60min", help="Simulate prompts this often, and use their answers."),
    ] = None,
    window: opt.Window = None,
    config: opt.Config = "default",
    *,
    reading: InputOptions,
    work: Work,
) -> None:
    """Train and test models, to see how well they do on data that they have not seen."""
    with reporting():
        evaluation = semctx.evaluate(
            source,
            output,
            split=split.value,
            online=online,
            ask_every=ask_every,
            window=window,
            config=config,
            **reading,
            **work,
        )
    say_scores(evaluation.metrics)
    say(f"Open {output / 'report.html'}.")


@app.command(rich_help_panel=opt.FIRST_STEPS)
@with_groups
def info(
    source: Annotated[
        list[Path],
        Argument(metavar="MODEL|LOGS...|TABLE", help="The model, logs or table to describe."),
    ],
    config: opt.Config = "default",
    *,
    reading: InputOptions,
) -> None:
    """Show the people, sensors and activities in a model, logs or a table."""
    with reporting():
        description = semctx.info(source, config=config, **reading)
    say_description(description)


@app.command(rich_help_panel=opt.PAPERS)
@with_groups
def personalise(
    model: opt.Model,
    source: opt.Source,
    output: opt.OutModel,
    config: opt.Config = "siirtola-light",
    *,
    reading: UnlabelledInputOptions,
    work: Work,
) -> None:
    """Make a light personal model from unlabelled logs. MODEL supplies the labels."""
    with reporting():
        light = semctx.personalise(model, source, output, config=config, **reading, **work)
    say_model(semctx.info(light), output)
