"""How many wrong labels `clean` lists, and how many right ones, when it knows none of the names.

All recordings of a set become one person's logs. Their labels are put into Finnish, and a tenth of
the recordings get another of the set's labels, at random. A recording counts as listed if any of
its minutes is.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from common import parser, print_table

import semctx
from semctx.cleaning.looks import LOOKS_FEATURES, SHAKE, looks_of
from semctx.cleaning.suspects import review_labels
from semctx.config import Taxonomy

SEEDS = 20
WRONG_SHARE = 0.1
PAUSE = pd.Timedelta(hours=1)
FINNISH = {
    "walking": "kävely", "running": "juoksu", "biking": "pyöräily", "still": "paikallaan",
    "car": "auto", "bus": "linja-auto", "tram": "raitiovaunu", "metro": "maanalainen",
    "train": "juna",
}  # fmt: skip
HEADER = (
    *("", "wrong ones listed", "worst seed", "those of another movement"),
    *("right ones listed", "worst seed of those", "suggestion right"),
)


def as_one_person(folder: Path) -> list[pd.DataFrame]:
    """Each sensor's readings, with each person's days after those of the person before."""
    tables = [pd.read_parquet(path) for path in sorted(folder.glob("*.parquet"))]
    times = pd.concat(table[["user", "time"]] for table in tables)
    length = (times["time"].max() - times["time"].min()).ceil("D") + pd.Timedelta(days=1)
    delay = {user: number * length for number, user in enumerate(sorted(times["user"].unique()))}
    return [t.assign(time=t["time"] + t["user"].map(delay), user="me") for t in tables]


def recordings_of(looks: pd.DataFrame) -> pd.Series:
    """The number of each labelled minute's recording."""
    return (looks["time"].diff() > PAUSE).cumsum()


def with_mistakes(truth: pd.Series, seed: int) -> pd.Series:
    random = np.random.default_rng(seed)
    given = truth.copy()
    for number in random.choice(truth.index, max(round(WRONG_SHARE * len(truth)), 1), False):
        given[number] = random.choice(sorted(set(truth) - {truth[number]}))
    return given


def by_shake_alone(looks: pd.DataFrame, recording: pd.Series) -> pd.Series:
    """The baseline lists a recording that shakes three times more or less than its label does."""
    bouts = looks.groupby(recording).agg(activity=("activity", "first"), shake=(SHAKE, "median"))
    level = np.log(bouts["shake"] + 0.01)
    is_listed = (level - level.groupby(bouts["activity"]).transform("median")).abs() > np.log(3)
    return pd.Series("", bouts.index[is_listed])


def by_semctx(looks: pd.DataFrame, recording: pd.Series) -> pd.Series:
    """The first suggestion for each recording that is listed."""
    suspects = review_labels(looks, Taxonomy()).suspects
    numbers = suspects["time"].map(recording.set_axis(looks["time"]))
    return suspects["suggested"].groupby(numbers).first()


def outcomes(truth: pd.Series, given: pd.Series, suggested: pd.Series) -> pd.DataFrame:
    movement_of = Taxonomy().movement_of
    return pd.DataFrame(
        {
            "wrong": given != truth,
            "other_movement": given.map(movement_of) != truth.map(movement_of),
            "listed": truth.index.isin(suggested.index),
            "suggestion_right": suggested.reindex(truth.index) == truth.map(FINNISH),
        }
    )


def scored(name: str, runs: list[pd.DataFrame]) -> list[object]:
    rows = pd.concat(runs, keys=range(len(runs)), names=["seed", "recording"])
    wrong = rows[rows["wrong"]]
    right = rows[~rows["wrong"]]
    return [
        name,
        wrong["listed"].mean(),
        wrong["listed"].groupby("seed").mean().min(),
        wrong.loc[wrong["other_movement"], "listed"].mean(),
        right["listed"].mean(),
        right["listed"].groupby("seed").mean().max(),
        wrong.loc[wrong["listed"], "suggestion_right"].mean(),
    ]


def trips(data: Path) -> Iterator[list[object]]:
    """The minutes are measured once, since a whole recording's label does not change them."""
    config = {"features": LOOKS_FEATURES.model_dump(exclude_unset=True)}
    table = semctx.extract_features(as_one_person(data / "trips"), config=config, timezone="UTC")
    looks = looks_of(table).dropna(subset="activity")
    recording = recordings_of(looks)
    truth = looks.groupby(recording)["activity"].first()
    print(f"trips has {len(truth)} recordings: {truth.value_counts().to_dict()}")
    for name, method in {"semctx": by_semctx, "shake alone": by_shake_alone}.items():
        runs = []
        for seed in range(SEEDS):
            given = with_mistakes(truth, seed)
            labelled = looks.assign(activity=recording.map(given.map(FINNISH)))
            runs.append(outcomes(truth, given, method(labelled, recording)))
        yield scored(name, runs)


def main() -> None:
    print_table(HEADER, list(trips(parser(__doc__).parse_args().data)))


if __name__ == "__main__":
    main()
