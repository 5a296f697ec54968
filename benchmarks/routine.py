"""The routine model on ExtraSensory's held-out people, and its traffic rule on MobilityNet.

Every labelled minute counts, those of the four movements too. The routine's networks are fitted
anew for each fold. All rows, the clock's too, take their movement from the shipped everyday model.

Accuracy is a mean over people, and F is pooled. "Named" is the share of minutes at rest whose
`answer` is not `still`, and "right" is how often that answer is right.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from common import parser, print_table, python
from sklearn.metrics import f1_score

import semctx
from models.recipes.routine.build import (
    Examples,
    read_lives,
    reported_slots,
    without_acceleration,
    without_places,
)
from semctx.config.movements import AT_REST
from semctx.model.file import read_model_file
from semctx.model.predicted import Prediction
from semctx.model.prediction import as_context, predictions_of
from semctx.model.routine.model import RoutineModel
from semctx.model.routine.stage import share_out_routine
from semctx.tables.times import weekend

FOLDS = 5
PRECISION = 0.8
RAIL = ["light_rail", "subway", "train"]
ZONE = "America/Los_Angeles"


def by_the_clock(lives: pd.DataFrame, movement: Prediction) -> pd.DataFrame:
    hour = (lives["time"] + pd.to_timedelta(lives["utc_offset_s"], "s")).dt.hour
    at_work = (hour < 18) & (weekend(lives)[:, 0] == 0)
    at_rest = np.select([hour < 8, at_work], ["sleeping", "working"], "free time")
    moved = movement.likeliest()
    return pd.DataFrame({"activity": np.where(moved == "still", at_rest, moved)})


def held_out_models(lives: pd.DataFrame) -> Iterator[tuple[list[str], RoutineModel]]:
    users = sorted(lives["user"].unique())
    online = Examples(lives, online=True)
    offline = Examples(lives, online=False)
    for fold in range(FOLDS):
        tested = users[fold::FOLDS]
        yield tested, RoutineModel(online=online.networks(tested), offline=offline.networks(tested))


def held_out_context(
    seen: pd.DataFrame,
    movement: Prediction,
    models: list[tuple[list[str], RoutineModel]],
    *,
    online: bool,
) -> pd.DataFrame:
    taxonomy = read_model_file("routine").config.classifier.taxonomy
    slots = reported_slots(seen)
    rows = seen.drop(columns=["activity", "role"])
    parts = []
    for tested, routine in models:
        found = share_out_routine(movement, routine, rows, seen["role"], slots, [], online=online)
        context = as_context({"activity": found}, rows, taxonomy, PRECISION)
        parts.append(context[context["user"].isin(tested)])
    # Nobody reported traffic.
    return pd.concat(parts).replace("stuck in traffic", "in a vehicle")


def scores(name: str, context: pd.DataFrame, lives: pd.DataFrame) -> list[object]:
    rows = context.assign(user=lives["user"], truth=lives["activity"]).dropna(subset="truth")
    accuracy = (rows["activity"] == rows["truth"]).groupby(rows["user"]).mean().mean()
    f = f1_score(rows["truth"], rows["activity"], labels=AT_REST, average=None, zero_division=0)
    cells = [name, accuracy, *(f"{score:.2f}" for score in f)]
    if "answer" not in rows:
        return [*cells, "", ""]
    at_rest = rows[rows["activity"].isin(AT_REST)]
    named = at_rest[at_rest["answer"].isin(AT_REST)]
    right = (named["answer"] == named["truth"]).mean()
    return [*cells, f"{len(named) / len(at_rest):.0%}", f"{right:.0%}" if len(named) else ""]


def daily_lives(data: Path) -> None:
    lives = read_lives(data)
    everyday = read_model_file("everyday")
    movements = {
        online: predictions_of(everyday, lives, online=online, precision=PRECISION)["activity"]
        for online in (False, True)
    }
    models = list(held_out_models(lives))
    unplaced = without_places(lives)
    views = [
        ("stillness and time", unplaced, False),
        ("stillness and time, online", unplaced, True),
        ("with the place", lives, False),
        ("with the place, online", lives, True),
        ("place and time, without stillness", without_acceleration(lives), False),
        ("stillness, without a time zone", unplaced.assign(utc_offset_s=np.nan), False),
    ]
    rows = [scores("a clock", by_the_clock(lives, movements[False]), lives)]
    for name, seen, online in views:
        context = held_out_context(seen, movements[online], models, online=online)
        rows.append(scores(name, context, lives))
    print_table(("", "accuracy", *(f"F: {name}" for name in AT_REST), "named", "right"), rows)


def traffic(data: Path) -> None:
    truth = pd.read_parquet(data / "mobilitynet" / "truth.parquet")
    truth["time"] = truth["time"].dt.as_unit("ns")
    table = semctx.extract_features(data / "mobilitynet" / "logs", config="routine", timezone=ZONE)
    for online in (False, True):
        context = semctx.predict("routine", table, online=online, fill_gaps=True)
        said = truth.merge(context, how="left", on=["user", "time"])["activity"]
        truth["online" if online else "offline"] = (said == "stuck in traffic").to_numpy()
    modes = {"all rail": RAIL} | {mode: [mode] for mode in (*RAIL, "bus", "car", "walking")}
    rows = []
    for name, members in modes.items():
        own = truth.loc[truth["mode"].isin(members), ["offline", "online"]]
        rows.append([name, f"{len(own):,}", *(f"{share:.1%}" for share in own.mean())])
    print_table(("stuck in traffic", "minutes", "offline", "online"), rows)


def speed(data: Path) -> None:
    options = ("--timezone", "America/New_York", "--no-cache")
    with TemporaryDirectory() as scratch:
        command = ("-m", "semctx", "timeline", data / "students" / "logs", "-o", scratch, *options)
        core_s = {
            name: python(*command, "--model", name).core_s for name in ("everyday", "routine")
        }
    rows = ([name, f"{s:.1f}", f"{s / core_s['everyday']:.2f}"] for name, s in core_s.items())
    print_table(("timeline with", "core seconds", "ratio"), rows)


def main() -> None:
    parts = {"lives": daily_lives, "traffic": traffic, "speed": speed}
    arguments = parser(__doc__)
    arguments.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    given = arguments.parse_args()
    for part in given.only:
        parts[part](given.data)


if __name__ == "__main__":
    main()
