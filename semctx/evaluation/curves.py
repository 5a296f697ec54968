"""Learning curves: by a person's own data, and by other people and the data of each."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from annotator.arrays import Mask
from annotator.progress import track
from semctx.config import Config, with_options
from semctx.evaluation.cross_validation import bare, held_out_predictions
from semctx.evaluation.metrics import headline
from semctx.evaluation.splits import Fold, Split
from semctx.tables.labelled import LabelledRows


def learning_curves(data: LabelledRows, config: Config, splits: dict[str, Split]) -> pd.DataFrame:
    """A row for each kind of model in `splits`, number of people and amount of data.

    The test rows stay the same. Training gets each person's first rows of each activity.
    """
    table = data.whole
    config = with_options(config, {"personalisation": {"min_rows": 0}})
    usual = int(table.groupby(["user", "activity"]).size().quantile(0.9))
    points = [("personal", 1, rows) for rows in _growing(usual, 2)]
    if "universal" in splits:
        labelled = table["activity"].notna()
        others = min(table["user"][f.train & labelled].nunique() for f in splits["universal"].folds)
        points += [
            ("universal", n, rows) for n in _growing(others, 2) for rows in _growing(usual, 4)
        ]
    results = []
    for model, people, rows in track(points, "Learning curves", len(points)):
        folds = [
            Fold(
                _cut(table, fold.train, None if model == "personal" else people, rows, seed),
                fold.test,
            )
            for seed, fold in enumerate(splits[model].folds)
        ]
        split = replace(splits[model], folds=folds)
        scores = headline(held_out_predictions(data, bare(config, model), split, "Testing"))
        minutes = np.mean([_minutes_each(table[fold.train]) for fold in folds])
        point = {"model": model, "people": people, "rows_per_activity": rows}
        results.append(point | {"minutes_each": minutes} | asdict(scores))
    return pd.DataFrame(results)


def _growing(most: int, factor: int) -> list[int]:
    return [*(factor**power for power in range(most.bit_length()) if factor**power < most), most]


def _cut(table: pd.DataFrame, train: Mask, people: int | None, rows: int, seed: int) -> Mask:
    train = train & table["activity"].notna().to_numpy()
    if people:
        drawn = np.random.default_rng(seed).permutation(table["user"][train].unique())[:people]
        train &= table["user"].isin(drawn).to_numpy()
    rank = pd.Series(train).groupby([table["user"], table["activity"]]).cumsum()
    return train & (rank <= rows).to_numpy()


def _minutes_each(rows: pd.DataFrame) -> float:
    return (rows["end"] - rows["time"]).sum().total_seconds() / 60 / rows["user"].nunique()
