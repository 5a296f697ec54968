"""A part for each person, and a fallback for strangers."""

from collections.abc import Collection
from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from semctx.classify.inputs import usable_features
from semctx.classify.part import Part
from semctx.classify.stored import Stored
from semctx.config import Config
from semctx.parallel import each
from semctx.table import with_labels


class Parts(Stored):
    """All that a model file holds. With a single person there is no `fallback`: theirs serves."""

    config: Config
    features: list[str]
    activities: list[str]
    people: dict[str, Part]
    fallback: Part | None

    @classmethod
    def fit(cls, table: pd.DataFrame, config: Config, only: Collection[str] | None = None) -> Self:
        """`only` names the users who will be asked about, to save fitting the other parts."""
        table = with_labels(table, config).sort_values(["user", "time"], kind="stable")
        labelled = table.dropna(subset="activity")
        features = usable_features(labelled, config.features)
        users = sorted(labelled["user"].unique())
        wanted: list[str | None] = [
            u for u in users if only is None or u in only or len(users) == 1
        ]
        if len(users) > 1 and (only is None or set(only) - set(users)):
            wanted.insert(0, None)
        rows_of = table.groupby("user").indices

        def fit_part(user: str | None) -> Part:
            rows = labelled if user is None else table.iloc[rows_of[user]]
            return Part.fit(rows, features, config, personal=user is not None)

        parts = dict(zip(wanted, each(fit_part, wanted, "Training"), strict=True))
        window_s = float((table["end"] - table["time"]).median().total_seconds())
        return cls(
            config=config.model_copy(update={"window_s": window_s}),
            features=features,
            activities=sorted(labelled["activity"].unique()),
            fallback=parts.get(None),
            people={user: part for user, part in parts.items() if user is not None},
        )

    def part_for(self, user: str) -> Part:
        return self.people.get(user) or self.fallback or next(iter(self.people.values()))

    def predict_proba(self, table: pd.DataFrame) -> Floats:
        """Shape (rows, activities). An activity that a person never labelled gets 0."""
        probabilities = np.zeros((len(table), len(self.activities)))
        for user, rows in table.groupby("user").indices.items():
            part = self.part_for(user)
            columns = [self.activities.index(activity) for activity in part.activities]
            probabilities[np.ix_(rows, columns)] = part.predict_proba(table.iloc[rows])
        return probabilities
