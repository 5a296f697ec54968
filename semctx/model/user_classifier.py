"""The classifier that serves one user, or all unseen users."""

from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from semctx.classify.level import LevelClassifier
from semctx.classify.two_level import Hierarchy, TwoLevelClassifier
from semctx.config import ClassifierSettings, Config
from semctx.places.known import Places
from semctx.support.stored import Stored
from semctx.tables.times import time_of_day
from semctx.temporal.macro import ActivityHmms, sequence_features
from semctx.temporal.micro import Codebook


class UserClassifier(Stored):
    """The `hierarchy` sees `features`, then the time of day, places and micro activities, where
    used. With `hmms` there is none, and reads the micro activities alone."""

    activities: list[str]
    features: list[str]
    uses_time_of_day: bool
    places: Places | None
    codebook: Codebook | None = None
    hierarchy: Hierarchy | None = None
    hmms: ActivityHmms | None = None

    @classmethod
    def fit(
        cls, table: pd.DataFrame, features: list[str], config: Config, places: Places | None = None
    ) -> Self:
        """Micro activities are learnt from all rows, the rest from the labelled ones."""
        labelled = table.dropna(subset="activity")
        y, activities = pd.factorize(labelled["activity"], sort=True)
        classifier = cls(
            activities=activities.tolist(),
            features=[name for name in features if labelled[name].notna().any()] or features[:1],
            uses_time_of_day=config.features.time_of_day,
            places=places,
            codebook=None if config.micro.upper == "none" else Codebook.fit(table, config.micro),
        )
        if classifier.codebook and config.micro.upper == "hmm":
            sequences = classifier.codebook.sequences(labelled)
            hmms = ActivityHmms.fit(sequences, y, len(classifier.codebook.centres))
            return classifier.model_copy(update={"hmms": hmms})
        estimator = _estimator_of(config.classifier)
        estimator.fit(classifier._matrix(labelled), labelled["activity"].to_numpy())
        return classifier.model_copy(update={"hierarchy": estimator.hierarchy_})

    def predict_proba(self, table: pd.DataFrame) -> Floats:
        if self.hierarchy:
            return self.hierarchy.predict_proba(self._matrix(table))
        if not (self.hmms and self.codebook):
            raise ValueError("a classifier has neither levels nor HMMs")
        return self.hmms.predict_proba(self.codebook.sequences(table))

    def _matrix(self, table: pd.DataFrame) -> Floats:
        blocks = [table.reindex(columns=self.features).to_numpy(float)]
        if self.uses_time_of_day:
            blocks.append(time_of_day(table))
        if self.places:
            blocks.append(self.places.features(table))
        if self.codebook:
            sequences = self.codebook.sequences(table)
            blocks.append(sequence_features(sequences, len(self.codebook.centres)))
        return np.hstack(blocks)


def _estimator_of(settings: ClassifierSettings) -> TwoLevelClassifier:
    """Uncalibrated: a model calibrates what it finally says, after smoothing."""
    return TwoLevelClassifier(
        settings.taxonomy.groups if settings.levels == 2 else None,
        group_estimator=LevelClassifier(**dict(settings.level("group"))),
        activity_estimator=LevelClassifier(**dict(settings.level("activity"))),
        calibrate=False,
    )
