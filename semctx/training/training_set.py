"""A training table, and fitting the classifiers to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

# Loaded before training starts its threads, so that their limits cover these libraries too.
import semctx.support.fitting  # noqa: F401
from annotator.arrays import Ints
from semctx.config import Config, with_options
from semctx.model.ensemble.model import Ensemble
from semctx.model.ensemble.population import PopulationModel
from semctx.model.ensemble.traits import Traits, read_traits, trait_table, with_traits
from semctx.model.ensemble.user_classifier import UserClassifier
from semctx.parallel import each
from semctx.places.known import Places
from semctx.training.columns import usable_features

NO_POPULATION_MODEL: dict[str, Any] = {"population_model": {"learners": []}}


@dataclass(frozen=True)
class TrainingSet:
    """The table is sorted by user and time, and its index counts its rows."""

    table: pd.DataFrame
    config: Config
    features: list[str]
    activities: list[str]
    traits: Traits

    @classmethod
    def of(cls, table: pd.DataFrame, config: Config, start: Ensemble | None) -> Self:
        """`start` is the model that the config starts on. Its activities are kept."""
        settings = config.personalisation
        labelled = table.dropna(subset="activity")
        activities = sorted({*labelled["activity"], *(start.activities if start else ())})
        features = usable_features(labelled, config.features)
        # A population model knows a user's own labels, and is of no use with a single activity.
        if settings.model not in ("personal", "self-training") or len(activities) < 2:
            config = with_options(config, NO_POPULATION_MODEL)
        return cls(table, config, features, activities, read_traits(settings.traits))

    def labellers(self) -> list[str]:
        """The users who have at least one label."""
        return list(self.table["user"][self.table["activity"].notna()].unique())

    def codes(self, rows: pd.DataFrame) -> Ints:
        """The number of each row's activity, or -1 if it has none."""
        return pd.Index(self.activities).get_indexer(rows["activity"])


def fit_ensemble(
    data: TrainingSet, training_users: Mapping[str, list[str]], *, with_fallback: bool
) -> Ensemble:
    """Fit a classifier for each key of `training_users`, on the rows of the users listed there.

    The fallback and the population model learn from everyone.
    """
    table = with_traits(data.table, data.traits)
    config = data.config
    rows_of = table.groupby("user").indices
    settings = config.personalisation
    by_traits = (
        settings.model == "universal"
        and settings.similar_people
        and settings.similar_by == "traits"
    )
    # Traits that have chosen whom to learn from are not features as well.
    shared = data.features if by_traits else [*data.features, *trait_table(data.traits)]
    # Only the population model and personal classifiers use places.
    personal = [user for user, sources in training_users.items() if sources == [user]]
    placed = data.labellers() if config.population_model.learners else personal
    places = {}
    if config.features.places:
        found = {user: Places.fit(table.iloc[rows_of[user]]) for user in placed}
        places = {user: own for user, own in found.items() if own}

    def fit_classifier(user: str) -> UserClassifier:
        rows = table.iloc[np.concatenate([rows_of[source] for source in training_users[user]])]
        if user in personal:
            return UserClassifier.fit(rows, data.features, config, places.get(user))
        return UserClassifier.fit(rows, shared, config)

    def fit_population() -> PopulationModel | None:
        y = data.codes(table)
        return PopulationModel.fit(table, y, shared, len(data.activities), places, config)

    def fit_fallback() -> UserClassifier | None:
        return UserClassifier.fit(table, shared, config) if with_fallback else None

    jobs: list[Callable[[], Any]] = [
        fit_population,
        fit_fallback,
        *(partial(fit_classifier, user) for user in training_users),
    ]
    population, fallback, *fitted = each(lambda job: jobs[job](), range(len(jobs)), "Training")
    return Ensemble(
        activities=data.activities,
        classifiers=dict(zip(training_users, fitted, strict=True)),
        fallback=fallback,
        population=population,
        traits=data.traits,
    )
