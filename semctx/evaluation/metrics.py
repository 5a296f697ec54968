"""Scores from a table of held-out predictions: user, truth, activity."""

from dataclasses import dataclass

import pandas as pd
from sklearn.metrics import f1_score, precision_recall_fscore_support

from semctx.config import Taxonomy


@dataclass(frozen=True)
class Headline:
    """Means over people, so that nobody counts for more by having labelled more."""

    accuracy: float
    macro_f: float


def person_scores(predictions: pd.DataFrame) -> pd.DataFrame:
    """Macro F is over the activities that the person has."""
    scores = {
        user: {
            "rows": len(rows),
            "activities": rows["truth"].nunique(),
            "accuracy": (rows["truth"] == rows["activity"]).mean(),
            "macro_f": f1_score(
                rows["truth"],
                rows["activity"],
                labels=rows["truth"].unique().tolist(),
                average="macro",
            ),
        }
        for user, rows in predictions.groupby("user")
    }
    return pd.DataFrame.from_dict(scores, orient="index")


def headline(predictions: pd.DataFrame) -> Headline:
    scores = person_scores(predictions)
    return Headline(float(scores["accuracy"].mean()), float(scores["macro_f"].mean()))


def activity_scores(predictions: pd.DataFrame) -> pd.DataFrame:
    """Over all people's rows together."""
    truth = predictions["truth"]
    labels = sorted(truth.unique())
    precision, recall, f, rows = precision_recall_fscore_support(
        truth, predictions["activity"], labels=labels, average=None, zero_division=0
    )
    scores = pd.DataFrame({"precision": precision, "recall": recall, "f": f, "rows": rows}, labels)
    return scores.astype({"rows": int}).assign(
        people=predictions.groupby("truth")["user"].nunique()
    )


def confusion(truth: pd.Series, predicted: pd.Series, taxonomy: Taxonomy) -> pd.DataFrame:
    """Rows are the truth and columns the prediction, with a group's activities side by side."""
    labels = taxonomy.ordered({*truth, *predicted})
    counts = pd.crosstab(truth.to_numpy(), predicted.to_numpy())
    return counts.reindex(index=labels, columns=labels, fill_value=0).rename_axis(
        index=None, columns=None
    )


def group_confusion(predictions: pd.DataFrame, taxonomy: Taxonomy) -> pd.DataFrame:
    truth = taxonomy.group_of(predictions["truth"])
    predicted = taxonomy.group_of(predictions["activity"])
    return confusion(truth, predicted, taxonomy)


def errors_between_groups(predictions: pd.DataFrame, taxonomy: Taxonomy) -> pd.DataFrame:
    """For each group, its rows that went to another, and other groups' rows that came to it."""
    counts = group_confusion(predictions, taxonomy)
    right = counts.to_numpy().diagonal()
    return pd.DataFrame(
        {
            "false_negatives": counts.sum(axis=1) - right,
            "false_positives": counts.sum(axis=0) - right,
        }
    )


def majority_vote_errors(predictions: pd.DataFrame) -> pd.Series:
    """For each person, how many of their activities are wrong in more than half of their rows."""
    wrong = predictions["truth"] != predictions["activity"]
    mostly = wrong.groupby([predictions["user"], predictions["truth"]]).mean() > 0.5
    return mostly.groupby(level="user").sum()
