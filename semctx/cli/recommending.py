"""The commands that shape context for a recommender."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import semctx
from annotator.errors import counted
from semctx.cli import options as opt
from semctx.cli.console import reporting, say
from semctx.cli.groups import InputOptions, Whose, Work, with_groups
from semctx.cli.summaries import rows_of, say_observed

app = typer.Typer()

_MaxGap = Annotated[
    str, Option(metavar="LENGTH", help="A gap that is longer than this ends an episode.")
]
_MaxAge = Annotated[
    str, Option(metavar="LENGTH", help="Context that is older than this is not used.")
]
_Events = Annotated[
    Path, Argument(metavar="EVENTS", help="A table of events, each with a user and a time.")
]
_Column = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="That column of the events, if it has none of the usual names.",
        rich_help_panel="Reading the input",
    ),
]


class _EventOptions(Whose):
    time_column: _Column
    user_column: _Column


class _ChoiceOptions(_EventOptions):
    item_column: _Column
    rating_column: _Column


@app.command(rich_help_panel=opt.RECOMMENDING)
@with_groups
def lift(
    context: opt.Context,
    events: _Events,
    output: opt.OutFolder,
    by: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="Use only this column of the context. It can be repeated."),
    ] = None,
    scores: Annotated[
        Path | None,
        Option(metavar="FILE", help="Your recommender's score for each user and item."),
    ] = None,
    before: Annotated[
        str | None,
        Option(metavar="LENGTH", help="Take each event's context from so long before it."),
    ] = None,
    max_age: _MaxAge = "10min",
    config: opt.Config = "default",
    *,
    reading: _ChoiceOptions,
) -> None:
    """Measure whether context helps a recommender, beyond the time of day and chance."""
    with reporting():
        metrics = semctx.lift(
            context,
            events,
            output,
            by=by or None,
            scores=scores,
            before=before,
            max_age=max_age,
            config=config,
            **reading,
        )
    say(metrics["verdict"])
    say(f"Open {output / 'report.html'}.")


@app.command(rich_help_panel=opt.RECOMMENDING)
@with_groups
def enrich(
    context: opt.Context,
    events: _Events,
    output: opt.OutTable,
    max_age: _MaxAge = "10min",
    config: opt.Config = "default",
    *,
    reading: _EventOptions,
) -> None:
    """Add to each event the context that was known at its time."""
    with reporting():
        table = semctx.enrich(context, events, output, max_age=max_age, config=config, **reading)
    # The context's age comes last. It has another name if the events already have that column.
    matched = table.iloc[:, -1].count()
    say(f"Wrote {counted(len(table), 'event')} to {output}, {matched:,} with context.")


@app.command(rich_help_panel=opt.RECOMMENDING)
def episodes(context: opt.Context, output: opt.OutTable, max_gap: _MaxGap = "5min") -> None:
    """Write each stretch of one activity, with its start and end."""
    with reporting():
        table = semctx.episodes(context, output, max_gap=max_gap)
    say(f"Wrote {counted(len(table), 'episode')} to {output}.")


@app.command(rich_help_panel=opt.RECOMMENDING)
def vectors(
    model: opt.Model,
    context: opt.Context,
    output: opt.OutTable,
    max_gap: _MaxGap = "5min",
    config: Annotated[
        str | None,
        Option(metavar="NAME|FILE", help="Use this config's [vectors] instead of the model's."),
    ] = None,
) -> None:
    """Write each window as a vector of numbers. Predict with --probabilities first."""
    with reporting():
        table = semctx.vectors(model, context, output, max_gap=max_gap, config=config)
    say(f"Wrote {counted(len(table), 'row')} to {output}.")


@app.command(rich_help_panel=opt.RECOMMENDING)
@with_groups
def backfill(
    source: opt.Source,
    output: opt.OutTable,
    use_labels: opt.UseLabels = False,
    fill_gaps: opt.FillGaps = False,
    vectors: Annotated[
        bool, Option("--vectors", help="Write the vectors that the service would have served.")
    ] = False,
    _: Annotated[bool, Option("--probabilities", hidden=True)] = True,  # they are always there
    window: opt.Window = None,
    config: opt.Config = "everyday",
    *,
    reading: InputOptions,
    work: Work,
) -> None:
    """Write each past window's context, using only what was known at the time."""
    with reporting():
        context = semctx.backfill(
            source,
            output,
            use_labels=use_labels,
            fill_gaps=fill_gaps,
            vectors=vectors,
            window=window,
            config=config,
            **reading,
            **work,
        )
    say(f"Wrote {rows_of(context, 'row')} to {output}.")
    say_observed(context)
