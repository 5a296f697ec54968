"""A part for each person, and a fallback for strangers."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Mask
from semctx.classify.finish import Finish
from semctx.classify.part import Part
from semctx.classify.traits import Traits, with_traits
from semctx.config import Config
from semctx.stored import Stored

# Below this, a part's activity could not be told from one that it lacks.
_LEAST_PROBABILITY = 1e-12


class Parts(Stored):
    """All that a model file holds. With a single person there is no `fallback`: theirs serves.

    `finish` is for those in `taught_by`, whose part has learnt from their own labels.
    `sharing` are the people whom training gave the fallback.
    """

    config: Config
    features: list[str]
    activities: list[str]
    people: dict[str, Part]
    fallback: Part | None
    sharing: list[str] = []
    taught_by: list[str] = []
    traits: Traits = {}
    finish: Finish = Finish()
    finish_for_strangers: Finish = Finish()

    def part_for(self, user: str) -> Part:
        return self.people.get(user) or self.fallback or next(iter(self.people.values()))

    def raw_proba(self, table: pd.DataFrame) -> Floats:
        """Shape (rows, activities), before the finish. What a part never learnt gets 0."""
        table = with_traits(table, self.traits)
        probabilities = np.zeros((len(table), len(self.activities)))
        for user, rows in table.groupby("user").indices.items():
            part = self.part_for(user)
            columns = [self.activities.index(activity) for activity in part.activities]
            chances = part.predict_proba(table.iloc[rows])
            probabilities[np.ix_(rows, columns)] = chances.clip(min=_LEAST_PROBABILITY)
        return probabilities

    def predict_proba(self, table: pd.DataFrame, *, online: bool = False) -> Floats:
        chances = self.raw_proba(table)
        for finish, rows in self.finishes(table):
            chances[rows] = finish.apply(table[rows], chances[rows], self.config.smoothing, online)
        return chances

    def finishes(self, table: pd.DataFrame) -> list[tuple[Finish, Mask]]:
        """Each finish that the table needs, with its rows."""
        known = table["user"].isin(self.taught_by).to_numpy() | (
            self.fallback is None and len(self.taught_by) == 1
        )
        both = ((self.finish, known), (self.finish_for_strangers, ~known))
        return [(finish, rows) for finish, rows in both if rows.any()]
