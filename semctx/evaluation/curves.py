"""Learning curves: by a person's own data, and by other people and the data of each."""

from dataclasses import asdict, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Mask
from annotator.progress import track
from semctx.config import Config, with_options
from semctx.evaluation.cross_validation import bare, held_out_predictions
from semctx.evaluation.metrics import headline
from semctx.evaluation.splits import Fold, Split
from semctx.tables.labelled import LabelledRows


class CurvePoint(NamedTuple):
    model: str
    people: int
    rows_per_activity: int


def learning_curves(rows: LabelledRows, config: Config, splits: dict[str, Split]) -> pd.DataFrame:
    """A row for each kind of model in `splits`, number of people and amount of data.

    The test rows stay the same. Training gets each person's first rows of each activity.
    """
    table = rows.whole
    config = with_options(config, {"personalisation": {"min_rows": 0}})
    points = _points(table, splits)
    results = []
    for point in track(points, "Learning curves", len(points)):
        folds = [
            Fold(_cut(table, fold.train, point, seed), fold.test)
            for seed, fold in enumerate(splits[point.model].folds)
        ]
        split = replace(splits[point.model], folds=folds)
        scores = headline(held_out_predictions(rows, bare(config, point.model), split, "Testing"))
        minutes = np.mean([_minutes_each(table[fold.train]) for fold in folds])
        results.append({**point._asdict(), "minutes_each": minutes, **asdict(scores)})
    return pd.DataFrame(results)


def _points(table: pd.DataFrame, splits: dict[str, Split]) -> list[CurvePoint]:
    most_rows = int(table.groupby(["user", "activity"]).size().quantile(0.9))
    points = [CurvePoint("personal", 1, rows) for rows in _growing(most_rows, 2)]
    if "universal" in splits:
        labelled = table["activity"].notna()
        folds = splits["universal"].folds
        most_people = min(table["user"][fold.train & labelled].nunique() for fold in folds)
        points += [
            CurvePoint("universal", people, rows)
            for people in _growing(most_people, 2)
            for rows in _growing(most_rows, 4)
        ]
    return points


def _growing(most: int, factor: int) -> list[int]:
    """The powers of `factor` below `most`, and then `most`."""
    return [*(factor**power for power in range(most.bit_length()) if factor**power < most), most]


def _cut(table: pd.DataFrame, train: Mask, point: CurvePoint, seed: int) -> Mask:
    train = train & table["activity"].notna().to_numpy()
    if point.model != "personal":
        people = np.random.default_rng(seed).permutation(table["user"][train].unique())
        train &= table["user"].isin(people[: point.people]).to_numpy()
    rank = pd.Series(train).groupby([table["user"], table["activity"]]).cumsum()
    return train & (rank <= point.rows_per_activity).to_numpy()


def _minutes_each(rows: pd.DataFrame) -> float:
    return (rows["end"] - rows["time"]).sum().total_seconds() / 60 / rows["user"].nunique()
