"""The command line. It parses arguments, calls the public API and prints."""

import atexit
import csv
import gc
import json
import signal
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import semctx
from semctx.cli import days, logs, models, recommending, service, studies
from semctx.cli import options as opt
from semctx.cli.console import exit_as_reported, reporting, say
from semctx.cli.summaries import say_scores

_DEMO_REPORTS = {
    "days/report.html": "the days and places, found without labels",
    "cleaned/report.html": "the labels and the cleaning",
    "report.html": "the personal model's scores",
    "timeline.html": "the days by the personal model",
    "lift/report.html": "whether context helps the recommender",
}

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    result_callback=exit_as_reported,
)
for commands in (days, logs, models, recommending, service, studies):
    app.add_typer(commands.app)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"semctx {semctx.__version__}")
        raise typer.Exit


@app.callback()
def semctx_command(
    _: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Tell from a phone's logs what its owner is doing each minute."""


@app.command(rich_help_panel=opt.FIRST_STEPS)
def demo(output: opt.OutFolder = Path("demo")) -> None:
    """Run the whole chain on a few simulated days, from cleaning to timeline and lift."""
    with reporting():
        evaluation = semctx.demo(output)
    say_scores(evaluation.metrics)
    say("\nThe simulated person's tracks, best first:")
    with (output / "reranked.csv").open(encoding="utf-8", newline="") as file:
        for context, *tracks in zip(*csv.reader(file), strict=True):
            say(f"  {context}: {', '.join(tracks)}")
    say("\n" + json.loads((output / "lift" / "metrics.json").read_bytes())["verdict"])
    say("\nOpen these reports:")
    for name, subject in _DEMO_REPORTS.items():
        say(f"  {output / name}: {subject}")


def main() -> None:
    # SIGTERM then tidies up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Searching the libraries' objects for cycles at exit only costs time.
    atexit.register(gc.freeze)
    app(prog_name="semctx")
