"""Movement from positions alone on MobilityNet, beside the answers of the phones themselves.

The shipped model has learnt from these journeys, so its track networks are fitted anew for each
fold. Every labelled minute counts, and one that gets no row is wrong.

There are five folds of days, and three of routes. One route has all the rides by rail. Most wrong
answers of `still` come from one phone that gave no accurate fix for nine hours with several rides
in them.
"""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from common import parser, print_table

import semctx
from models.recipes.everyday.tracks import Examples, fit_track_model
from semctx.model.everyday.movement import MOVEMENTS
from semctx.model.everyday.track import TrackModel
from semctx.model.public import fitted_model_of

ZONE = "America/Los_Angeles"
FOLDS = 5
LABELS = ("still", "walking", "biking", "in a vehicle")  # nobody ran
ANSWERS = (*MOVEMENTS, "movement")


def folds_of(truth: pd.DataFrame, split: str) -> pd.Series:
    """Each phone's fold. The phones that were carried on one day are held out together."""
    phones = truth.groupby("user")
    if split == "routes":
        return phones["route"].first()
    day = phones["time"].min().dt.tz_convert(ZONE).dt.date
    return (day.rank(method="dense").astype(int) - 1) % FOLDS


def everyday_with(track: TrackModel) -> semctx.Model:
    fitted = fitted_model_of(semctx.load_model("everyday"))
    movement = fitted.everyday.movement.model_copy(update={"track": track})
    everyday = fitted.everyday.model_copy(update={"movement": movement})
    return semctx.Model(fitted.model_copy(update={"everyday": everyday}))


def held_out(examples: Examples, table: pd.DataFrame, fold: pd.Series) -> Iterator[pd.DataFrame]:
    for _, tested in fold.groupby(fold):
        allowed = ~examples.table["phone"].isin(tested.index).to_numpy()
        model = everyday_with(fit_track_model(examples, allowed))
        own = table[table["user"].isin(tested.index)]
        for online in (False, True):
            yield semctx.predict(model, own, online=online, fill_gaps=True).assign(online=online)


def recalls(name: str, said: pd.Series, truth: pd.Series) -> list[object]:
    right = said == truth
    recall = right.groupby(truth).mean().reindex(LABELS)
    cells = (f"{share:.2f}" for share in recall)
    return [name, f"{len(truth):,}", *cells, recall.mean(), right.mean()]


def precisions(name: str, rows: pd.DataFrame) -> list[object]:
    """For each answer, the minutes that got it and the share of those that are right."""
    moving = (rows["answer"] == "movement") & (rows["truth"] != "still")
    right = (moving | (rows["answer"] == rows["truth"])).groupby(rows["answer"])
    cells = {answer: f"{len(own):,} at {own.mean():.2f}" for answer, own in right}
    return [name, *(cells.get(answer, "never") for answer in ANSWERS)]


def compare(data: Path, splits: list[str]) -> None:
    truth = pd.read_parquet(data / "mobilitynet" / "truth.parquet")
    truth = truth.rename(columns={"movement": "truth"})
    truth["time"] = truth["time"].dt.as_unit("ns")
    table = semctx.extract_features(data / "mobilitynet" / "logs", config="everyday", timezone=ZONE)
    examples = Examples.read(data)
    runs = {}
    for split in splits:
        contexts = pd.concat(held_out(examples, table, folds_of(truth, split)))
        for online, context in contexts.groupby("online"):
            name = f"held-out {split}, {'online' if online else 'offline'}"
            runs[name] = truth.merge(context, how="left", on=["user", "time"])
    commonest = pd.Series(truth["truth"].mode()[0], truth.index)
    print_table(
        ("", "minutes", *LABELS, "mean recall", "accuracy"),
        [
            recalls("always the commonest movement", commonest, truth["truth"]),
            recalls("the phones' own answers", truth["phone"], truth["truth"]),
            *(recalls(name, rows["activity"], rows["truth"]) for name, rows in runs.items()),
        ],
    )
    answered = []
    for name, rows in runs.items():
        observed = rows[rows["observed"].eq(True)]
        answered += [precisions(name, rows), precisions("the same, minutes with a fix", observed)]
    print_table(("`answer`", *ANSWERS), answered)


def main() -> None:
    splits = ["days", "routes"]
    arguments = parser(__doc__)
    arguments.add_argument("--only", nargs="+", choices=splits, default=splits)
    given = arguments.parse_args()
    compare(given.data, given.only)


if __name__ == "__main__":
    main()
