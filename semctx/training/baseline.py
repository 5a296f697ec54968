"""The baseline that a model has to beat: always guessing the commonest activity."""

import pandas as pd


def commonest_activities(train: pd.DataFrame, users: pd.Series) -> pd.Series:
    """Each user's commonest activity in the training rows, or everyone's if they have no label."""
    counts = train.groupby(["user", "activity"]).size()
    own = dict(counts.groupby(level="user").idxmax().tolist())
    of_everyone = counts.groupby(level="activity").sum().idxmax()
    return users.map(own).astype("str").fillna(of_everyone)
