"""The arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

_READING = "Reading the input"
_WORKING = "Doing the work"


class SplitName(StrEnum):
    days = "days"
    forward = "forward"
    people = "people"
    shuffled = "shuffled"


Logs = Annotated[
    list[Path], Argument(metavar="LOGS...", help="Files, folders or zips of phone logs.")
]
Source = Annotated[
    list[Path], Argument(metavar="LOGS...|TABLE", help="Phone logs, or a table of features.")
]
Context = Annotated[
    Path, Argument(metavar="CONTEXT", help="A table from semctx predict or backfill.")
]
OutFolder = Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to write to.")]
OutTable = Annotated[
    Path, Option("--output", "-o", metavar="FILE", help="The .csv or .parquet file to write.")
]
Model = Annotated[
    Path,
    Argument(
        metavar="MODEL",
        help="A model file, or a model that comes with semctx: everyday, routine or starter.",
    ),
]
OutModel = Annotated[
    Path, Option("--output", "-o", metavar="MODEL", help="The model file to write.")
]
Online = Annotated[
    bool, Option("--online", help="Predict each row from the past alone, as a live service would.")
]
Sounds = Annotated[
    bool,
    Option(
        "--sounds",
        help="Add the column `sound`, such as speech or music. Its network is downloaded once.",
    ),
]
UseLabels = Annotated[
    bool,
    Option(
        "--use-labels",
        help="Use the input's labels, as what the person reported, to improve the other rows.",
    ),
]
Split = Annotated[SplitName, Option(help="What is held out for testing.")]
Config = Annotated[
    str,
    Option(metavar="NAME|FILE", help="A preset, such as default or thesis, or your TOML file."),
]
Window = Annotated[
    str | None,
    Option(
        metavar="LENGTH",
        help="The length of a window, such as 10s. By default, the config sets it.",
    ),
]
Timezone = Annotated[
    str | None,
    Option(
        metavar="ZONE",
        help="The time zone of the input, such as Europe/Paris.",
        rich_help_panel=_READING,
    ),
]
User = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="The name of the person who made the logs. If the input has several people, only "
        "this one is read.",
        rich_help_panel=_READING,
    ),
]
Format = Annotated[
    str | None,
    Option(
        metavar="NAME", help="The input's format, if it is not detected.", rich_help_panel=_READING
    ),
]
Labels = Annotated[
    str | None,
    Option(
        metavar="FILE|folder|name",
        help="Take labels from a file of intervals (start, end, activity), or from each "
        "recording's folder or name.",
        rich_help_panel=_READING,
    ),
]
Corrections = Annotated[
    str | None,
    Option(
        metavar="FILE",
        help="Override labels from a file (user, time, end, corrected_to), such as a filled-in "
        "suspects.csv.",
        rich_help_panel=_READING,
    ),
]
Cache = Annotated[
    bool,
    Option(
        help="Store each day's features, so that the next run is faster.", rich_help_panel=_WORKING
    ),
]
Jobs = Annotated[
    int | None,
    Option(
        metavar="N",
        help="How many cores to use. By default, all are used.",
        rich_help_panel=_WORKING,
    ),
]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="A Dask scheduler to run on.", rich_help_panel=_WORKING),
]
FillGaps = Annotated[
    bool,
    Option("--fill-gaps", help="Add the minutes between readings, where those can be told."),
]


# The groups of commands in --help, which are those of the manual.
FIRST_STEPS = "First steps"
CLEANING = "Cleaning logs"
TRAINING = "Training a model for each person"
RECOMMENDING = "Feeding a recommender"
LIVE = "The live service"
PAPERS = "Repeating the papers' studies"
