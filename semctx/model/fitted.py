"""A fitted model: a classifier for each user, a fallback, and what they all share."""

from typing import Annotated, NamedTuple, Self

import numpy as np
import pandas as pd

from annotator.arrays import Array, Floats, Mask
from semctx.config import Config
from semctx.model.abstention import UNKNOWN, answer_or_abstain, groups_of
from semctx.model.ensemble.blend import Members
from semctx.model.ensemble.missing_sensors import lacking_sensors
from semctx.model.ensemble.population import PopulationModel
from semctx.model.ensemble.postprocessing import PostProcessor, blend_members
from semctx.model.ensemble.traits import Traits, with_traits
from semctx.model.ensemble.user_classifier import UserClassifier
from semctx.model.everyday.model import EverydayModel
from semctx.model.everyday.movement import COLUMNS
from semctx.model.summary import TrainingSummary
from semctx.support.stored import Stored, stored_as
from semctx.tables.columns import columns_of

# Below this, an activity that a classifier knows could not be told from one that it lacks.
_LEAST_PROBABILITY = 1e-12


class Prediction(NamedTuple):
    """`probabilities` has shape (rows, activities), and the other arrays a value for each row.

    `reported` says which rows keep the person's own label, if their labels were used.
    """

    activities: list[str]
    probabilities: Floats
    likeliest: Array
    answers: Array
    uses_future: Mask
    reported: Mask | None = None

    @classmethod
    def unknown(cls, rows: int) -> Self:
        names = np.full(rows, UNKNOWN, object)
        return cls([UNKNOWN], np.ones((rows, 1)), names, names, np.zeros(rows, bool))

    def probabilities_of(self, activities: list[str]) -> Floats:
        """0 for an activity that it does not have."""
        padded = np.pad(self.probabilities, ((0, 0), (0, 1)))
        return padded[:, pd.Index(self.activities).get_indexer(activities)]


class Ensemble(Stored):
    """The classifiers, without any post-processing.

    A user who is not in `classifiers` gets the `fallback`, which was trained on all users. If there
    was only one, there is no fallback, and that user's classifier is used.
    """

    activities: list[str]
    classifiers: Annotated[dict[str, UserClassifier], stored_as("people")]
    fallback: UserClassifier | None
    population: Annotated[PopulationModel | None, stored_as("second_opinion")] = None
    traits: Traits = {}

    def classifier_for(self, user: str) -> UserClassifier:
        return self.classifiers.get(user) or self.fallback or next(iter(self.classifiers.values()))

    def members(self, rows: pd.DataFrame, user: str) -> Members:
        """Each member's probabilities for rows of one user; see `EnsembleBlend`."""
        classifier, own = self.classifier_for(user), np.zeros((len(rows), len(self.activities)))
        columns = [self.activities.index(activity) for activity in classifier.activities]
        rows = with_traits(rows, self.traits)
        own[:, columns] = classifier.predict_proba(rows).clip(min=_LEAST_PROBABILITY)
        shared = self.population.members(rows, user) if self.population else {}
        return {"classifier": own, "known": (own > 0).astype(float), **shared}


class FittedModel(Ensemble):
    """All that a model file holds.

    `labelled_users` are those whose own labels their classifier has learnt from. They get the
    `postprocessor`, and everyone else the `unseen_postprocessor`. `fallback_users` were in the
    training table and were given the fallback. `learnt_groups` are the first level's groups, if
    not the taxonomy's. `also` has a model for each of a prompt's other answers, such as location.

    `activities` and `features` are the classifiers'. With `everyday` beneath them, the model has
    more of both, and needs no classifier.
    """

    config: Config
    features: list[str]
    fallback_users: Annotated[list[str], stored_as("sharing")] = []
    labelled_users: Annotated[list[str], stored_as("taught_by")] = []
    postprocessor: Annotated[PostProcessor, stored_as("finish")] = PostProcessor()
    unseen_postprocessor: Annotated[PostProcessor, stored_as("finish_for_strangers")] = (
        PostProcessor()
    )
    learnt_groups: dict[str, list[str]] | None = None
    also: dict[str, "FittedModel"] = {}
    summary: TrainingSummary | None = None
    everyday: EverydayModel | None = None

    def all_activities(self) -> list[str]:
        """Those of a prediction's probabilities."""
        return self.everyday.activities(self.activities) if self.everyday else list(self.activities)

    def all_features(self) -> list[str]:
        columns = columns_of(self.config.features.sensors, COLUMNS) if self.everyday else []
        return [*dict.fromkeys(self.features + columns)]

    def postprocessor_for(self, user: str) -> PostProcessor:
        borrows = self.fallback is None and len(self.labelled_users) == 1
        own = borrows or user in self.labelled_users
        return self.postprocessor if own else self.unseen_postprocessor

    def postprocessors(self, table: pd.DataFrame) -> list[tuple[PostProcessor, Mask]]:
        """Each post-processor that the table needs, with its rows."""
        users = table["user"].unique()
        labelled = [user for user in users if self.postprocessor_for(user) is self.postprocessor]
        own = table["user"].isin(labelled).to_numpy()
        both = ((self.postprocessor, own), (self.unseen_postprocessor, ~own))
        return [(postprocessor, rows) for postprocessor, rows in both if rows.any()]

    def lacking_sensors(self, table: pd.DataFrame) -> Array:
        """For each row, the sensors that its user's classifier learnt from and that it lacks."""
        lacking = np.empty(len(table), object)
        for user, rows in table.groupby("user").indices.items():
            lacking[rows] = lacking_sensors(table.iloc[rows], self.classifier_for(user).features)
        return lacking

    def predict(self, table: pd.DataFrame, *, online: bool, precision: float) -> Prediction:
        classified = self._classify(table, online=online, precision=precision)
        if not self.everyday:
            return classified
        movements, measured = self.everyday.movement.predict(table, online=online)
        activities, clock = self.all_activities(), self.config.features.time_of_day
        probabilities = np.zeros((len(table), len(activities)))
        for rows in table.groupby("user").indices.values():
            own = classified.probabilities[rows]
            probabilities[rows] = self.everyday.combine(
                table.iloc[rows], movements[rows], own, self.activities, with_clock=clock
            )
        if self.activities:  # without a sign of movement, the classifiers decide alone
            probabilities[~measured] = classified.probabilities_of(activities)[~measured]
        groups = groups_of(activities, self.config.classifier.taxonomy)
        answers = answer_or_abstain(probabilities, activities, groups, None, precision)
        return Prediction(
            activities,
            probabilities,
            np.where(measured, likeliest_of(probabilities, activities), classified.likeliest),
            np.where(measured, answers, classified.answers),
            classified.uses_future | (measured & (not online)),
        )

    def _classify(self, table: pd.DataFrame, *, online: bool, precision: float) -> Prediction:
        if not self.activities:
            return Prediction.unknown(len(table))
        probabilities = np.zeros((len(table), len(self.activities)))
        for user, rows in table.groupby("user").indices.items():
            members = self.members(table.iloc[rows], user)
            probabilities[rows] = blend_members(self.postprocessor_for(user).blend, members)
        lacking, groups = (
            self.lacking_sensors(table),
            groups_of(self.activities, self.config.classifier.taxonomy),
        )
        answers, uses_future = np.empty(len(table), object), np.zeros(len(table), bool)
        for postprocessor, own in self.postprocessors(table):
            stage, smoothing = postprocessor.stage(online), self.config.smoothing
            probabilities[own] = postprocessor.smooth(
                table[own], probabilities[own], smoothing, online
            )
            uses_future[own] = not online and stage.strength > 0
            for lost in set(lacking[own]):
                rows, confidence = own & (lacking == lost), stage.confidence(lost, self.features)
                probabilities[rows] = confidence.calibration.apply(probabilities[rows])
                answers[rows] = answer_or_abstain(
                    probabilities[rows], self.activities, groups, confidence.thresholds, precision
                )
        likeliest = likeliest_of(probabilities, self.activities)
        return Prediction(self.activities, probabilities, likeliest, answers, uses_future)


def likeliest_of(probabilities: Floats, activities: list[str]) -> Array:
    return np.array(activities, object)[probabilities.argmax(axis=1)]
