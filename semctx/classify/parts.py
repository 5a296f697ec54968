"""A part for each person, a fallback for strangers, and what they all share."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Mask
from semctx.classify.finish import Finish
from semctx.classify.part import Part
from semctx.classify.second_opinion import SecondOpinion
from semctx.classify.traits import Traits, with_traits
from semctx.config import Config
from semctx.stored import Stored

# Below this, a part's activity could not be told from one that it lacks.
_LEAST_PROBABILITY = 1e-12


class Parts(Stored):
    """All that a model file holds. With a single person there is no `fallback`: theirs serves.

    `finish` is for those in `taught_by`, whose part has learnt from their own labels.
    `sharing` are the people whom training gave the fallback. `learnt_groups` are those of the
    first level, if not the taxonomy's. `also` has a model for each of the prompt's other answers,
    whose values stand where activities do.
    """

    config: Config
    features: list[str]
    activities: list[str]
    people: dict[str, Part]
    fallback: Part | None
    second_opinion: SecondOpinion | None = None
    sharing: list[str] = []
    taught_by: list[str] = []
    traits: Traits = {}
    finish: Finish = Finish()
    finish_for_strangers: Finish = Finish()
    learnt_groups: dict[str, list[str]] | None = None
    also: dict[str, "Parts"] = {}

    def part_for(self, user: str) -> Part:
        return self.people.get(user) or self.fallback or next(iter(self.people.values()))

    def finish_for(self, user: str) -> Finish:
        borrows = self.fallback is None and len(self.taught_by) == 1
        return self.finish if borrows or user in self.taught_by else self.finish_for_strangers

    def opinions(self, rows: pd.DataFrame, user: str) -> Floats:
        """For one person's rows, shape (rows, activities, opinions). The first is their part's.
        A second opinion adds its four, and then whether the part knows the activity."""
        part, own = self.part_for(user), np.zeros((len(rows), len(self.activities), 1))
        columns = [self.activities.index(activity) for activity in part.activities]
        rows = with_traits(rows, self.traits)
        own[:, columns, 0] = part.predict_proba(rows).clip(min=_LEAST_PROBABILITY)
        if self.second_opinion is None:
            return own
        return np.concatenate([own, self.second_opinion.opinions(rows, user), own > 0], axis=2)

    def predict_proba(self, table: pd.DataFrame, *, online: bool = False) -> Floats:
        """Shape (rows, activities)."""
        chances = np.zeros((len(table), len(self.activities)))
        for user, rows in table.groupby("user").indices.items():
            chances[rows] = self.finish_for(user).blended(self.opinions(table.iloc[rows], user))
        for finish, own in self.finishes(table):
            chances[own] = finish.apply(table[own], chances[own], self.config.smoothing, online)
        return chances

    def finishes(self, table: pd.DataFrame) -> list[tuple[Finish, Mask]]:
        """Each finish that the table needs, with its rows."""
        known = [user for user in table["user"].unique() if self.finish_for(user) is self.finish]
        own = table["user"].isin(known).to_numpy()
        both = ((self.finish, own), (self.finish_for_strangers, ~own))
        return [(finish, rows) for finish, rows in both if rows.any()]
