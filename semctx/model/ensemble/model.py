"""A classifier for each user, a fallback, and what they all share."""

from typing import Annotated

import numpy as np
import pandas as pd

from semctx.config import Config
from semctx.model.ensemble.blend import Members
from semctx.model.ensemble.population import PopulationModel
from semctx.model.ensemble.postprocessing import PostProcessor
from semctx.model.ensemble.traits import Traits, with_traits
from semctx.model.ensemble.user_classifier import UserClassifier
from semctx.support.stored import Stored, stored_as

# Below this, an activity that a classifier knows could not be told from one that it lacks.
_LEAST_PROBABILITY = 1e-12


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
        rows = with_traits(rows, self.traits)
        classifier = self.classifier_for(user)
        columns = [self.activities.index(activity) for activity in classifier.activities]
        own = np.zeros((len(rows), len(self.activities)))
        own[:, columns] = classifier.predict_proba(rows).clip(min=_LEAST_PROBABILITY)
        shared = self.population.members(rows, user) if self.population else {}
        return {"classifier": own, "known": (own > 0).astype(float), **shared}


class TunedEnsemble(Ensemble):
    """The classifiers with their post-processing.

    `labelled_users` are those whose own labels their classifier has learnt from. They get the
    `postprocessor`, and everyone else the `unseen_postprocessor`. `fallback_users` were in the
    training table and were given the fallback.
    """

    config: Config
    features: list[str]
    fallback_users: Annotated[list[str], stored_as("sharing")] = []
    labelled_users: Annotated[list[str], stored_as("taught_by")] = []
    postprocessor: Annotated[PostProcessor, stored_as("finish")] = PostProcessor()
    unseen_postprocessor: Annotated[PostProcessor, stored_as("finish_for_strangers")] = (
        PostProcessor()
    )

    def postprocessor_for(self, user: str) -> PostProcessor:
        one_serves_all = self.fallback is None and len(self.labelled_users) == 1
        if one_serves_all or user in self.labelled_users:
            return self.postprocessor
        return self.unseen_postprocessor
