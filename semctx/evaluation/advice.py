"""What to do next: the worst confusions, what each sensor adds, and what needs more days."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from annotator.errors import InputError
from semctx.config import Config, with_options
from semctx.evaluation.cross_validation import bare, held_out_predictions
from semctx.evaluation.metrics import headline
from semctx.evaluation.splits import Split
from semctx.tables.columns import columns_of
from semctx.tables.labelled import LabelledRows
from semctx.tables.times import local_days
from semctx.training.columns import usable_features

ENOUGH_DAYS = 4
_MOST_CONFUSIONS = 3


def without_each_sensor(rows: LabelledRows, config: Config, split: Split) -> dict[str, Any]:
    """The scores of the classifier on its own, trained again without one input at a time."""
    config = bare(config)
    table = rows.trimmed
    features = usable_features(table.dropna(subset="activity"), config.features)
    sensors = list(dict.fromkeys(name.partition(".")[0] for name in features))
    trials = {}
    if len(sensors) > 1:
        for sensor in sensors:
            trials[sensor] = (rows.without(columns_of([sensor], table.columns)), config)
    if config.features.time_of_day and table["utc_offset_s"].notna().any():
        trials["time of day"] = (rows, with_options(config, {"features": {"time_of_day": False}}))
    scores = {}
    for name, (kept, settings) in trials.items():
        try:
            predictions = held_out_predictions(kept, settings, split, "Trying without each sensor")
        except InputError:
            continue  # some fold has nothing else to learn from, or the model cannot do without
        scores[name] = asdict(headline(predictions))
    return scores


def label_days(predictions: pd.DataFrame) -> pd.DataFrame:
    """For each person's activities: on how many days each was labelled, and its recall."""
    rows = predictions.assign(
        day=local_days(predictions), right=predictions["truth"] == predictions["activity"]
    )
    scores = rows.groupby(["user", "truth"]).agg(days=("day", "nunique"), recall=("right", "mean"))
    return scores.rename_axis(["user", "activity"]).reset_index()


def worst_confusions(predictions: pd.DataFrame) -> list[dict[str, Any]]:
    """The commonest mistakes. Each has its `share` of the true activity's rows, the `user` whom
    it befalls most, and the `days` on which that user labelled the true activity."""
    wrong = predictions[predictions["truth"] != predictions["activity"]]
    days = label_days(predictions).set_index(["user", "activity"])["days"]
    rows_of = predictions["truth"].value_counts()
    confusions = []
    for pair, users in wrong.groupby(["truth", "activity"])["user"]:
        truth, predicted = map(str, pair)
        user = users.mode()[0]
        confusions.append(
            {
                "truth": truth,
                "predicted": predicted,
                "rows": len(users),
                "share": float(len(users) / rows_of[truth]),
                "user": user,
                "days": int(days[user, truth]),
            }
        )
    return sorted(confusions, key=lambda confusion: -confusion["rows"])[:_MOST_CONFUSIONS]
