"""The command that describes whole days."""

from typing import Annotated, Any

import typer
from typer import Option

import semctx
from annotator.errors import counted, listed
from semctx.cli import options as opt
from semctx.cli.console import reporting, say
from semctx.cli.groups import InputOptions, Work, with_groups
from semctx.cli.summaries import time_table

app = typer.Typer()


@app.command(rich_help_panel=opt.FIRST_STEPS)
@with_groups
def timeline(
    source: opt.Source,
    output: opt.OutFolder,
    model: Annotated[
        str,
        Option("--model", metavar="MODEL", help="A model's file, or one that comes with semctx."),
    ] = "routine",
    use_labels: opt.UseLabels = False,
    sounds: opt.Sounds = False,
    config: Annotated[
        str | None,
        Option(metavar="FILE", help="A config that names places, or says how to read logs."),
    ] = None,
    *,
    reading: InputOptions,
    work: Work,
) -> None:
    """Describe whole days without labels: activities, stays, journeys, home and work."""
    with reporting():
        found = semctx.timeline(
            source,
            output,
            model=model,
            use_labels=use_labels,
            sounds=sounds,
            config=config,
            **reading,
            **work,
        )
    kinds = found.episodes["kind"]
    say(
        f"{counted(len(found.days), 'day')} of {listed(found.days['user'].unique(), 3)}, with "
        f"{counted(int(kinds.eq('stay').sum()), 'stay')}, "
        f"{counted(int(kinds.eq('journey').sum()), 'journey')} and "
        f"{counted(len(found.places), 'place')}."
    )
    _say_time_spent(found.days)
    say(f"Open {output / 'report.html'}. Of the files in {output}, only places.csv has positions.")


def _say_time_spent(days: Any) -> None:
    # These load pandas, which `semctx --help` must not wait for.
    from semctx.days.summary import ACTIVITY_PREFIX, PLACE_PREFIX
    from semctx.tables.durations import duration_text

    seconds = 60 * days.select_dtypes("number").sum()
    for heading, prefix in (("activity", ACTIVITY_PREFIX), ("place", PLACE_PREFIX)):
        own = seconds[seconds.index.str.startswith(prefix)].sort_values(ascending=False)
        if len(own):
            say("\n" + time_table(heading, own.set_axis(own.index.str.removeprefix(prefix))))
    observed_s, filled_s, unknown_s = seconds[
        ["observed_minutes", "filled_minutes", "unknown_minutes"]
    ]
    share = observed_s / (observed_s + filled_s + unknown_s)
    say(
        f"\nThe phone observed {duration_text(observed_s)}, which is {share:.1%} of these days. "
        f"Another {duration_text(filled_s)} are filled in, and {duration_text(unknown_s)} are "
        "unknown."
    )
