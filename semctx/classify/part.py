"""The part of a model that serves one person, or strangers."""

from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from semctx.classify.inputs import time_of_day
from semctx.classify.level import LevelClassifier
from semctx.classify.places import Places
from semctx.classify.stored import Stored
from semctx.classify.two_level import Hierarchy, TwoLevelClassifier
from semctx.config import ClassifierSettings, Config
from semctx.table import local_days


class Part(Stored):
    """The classifier sees `features`, then the time of day if used, then the place features."""

    activities: list[str]
    features: list[str]
    uses_time_of_day: bool
    places: Places | None
    hierarchy: Hierarchy

    @classmethod
    def fit(
        cls, table: pd.DataFrame, features: list[str], config: Config, *, personal: bool
    ) -> Self:
        """Places are learnt from all rows, the classifier from the labelled ones."""
        places = Places.fit(table) if personal and config.features.places else None
        labelled = table.dropna(subset="activity")
        features = [name for name in features if labelled[name].notna().any()] or features[:1]
        X = _matrix(labelled, features, config.features.time_of_day, places)
        # A part for strangers has to be calibrated on strangers.
        apart = local_days(labelled) if personal else labelled["user"].to_numpy()
        classifier = classifier_of(config.classifier).fit(X, labelled["activity"].to_numpy(), apart)
        return cls(
            activities=classifier.classes_.tolist(),
            features=features,
            uses_time_of_day=config.features.time_of_day,
            places=places,
            hierarchy=classifier.hierarchy_,
        )

    def predict_proba(self, table: pd.DataFrame) -> Floats:
        X = _matrix(table, self.features, self.uses_time_of_day, self.places)
        return self.hierarchy.predict_proba(X)


def classifier_of(settings: ClassifierSettings) -> TwoLevelClassifier:
    return TwoLevelClassifier(
        settings.taxonomy.groups if settings.levels == 2 else None,
        group_estimator=LevelClassifier(**settings.level("group").model_dump()),
        activity_estimator=LevelClassifier(**settings.level("activity").model_dump()),
        calibrate=settings.calibrate,
    )


def _matrix(table: pd.DataFrame, features: list[str], timed: bool, places: Places | None) -> Floats:
    blocks = [table[features].to_numpy(float)]
    if timed:
        blocks.append(time_of_day(table))
    if places:
        blocks.append(places.features(table))
    return np.hstack(blocks)
