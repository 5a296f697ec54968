"""The classifier that serves one user, or all unseen users."""

from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from semctx import classify
from semctx.classify.calibration import calibration_folds
from semctx.classify.hierarchy import Hierarchy
from semctx.config import ClassifierSettings, Config
from semctx.config.settings import GRAVITY_COLUMNS
from semctx.model.ensemble.slope import Slopes, helpful_slopes
from semctx.places.known import Places
from semctx.support.stored import Stored
from semctx.tables.columns import columns_of
from semctx.tables.times import local_days, recurring_hours, time_of_day
from semctx.temporal.macro import ActivityHmms, held_out_likelihoods, sequence_features
from semctx.temporal.micro import Codebook


class UserClassifier(Stored):
    """The `hierarchy` sees the `features`, then the time of day, places and micro activities.

    The time of day counts only within the `hours`, if there are any. Micro activities come as the
    likelihoods of the `hmms`, or else as counts. Without a `hierarchy`, the `hmms` decide,
    with the phone's `slopes` if those help.
    """

    activities: list[str]
    features: list[str]
    uses_time_of_day: bool
    hours: list[int] | None = None
    places: Places | None
    codebook: Codebook | None = None
    hierarchy: Hierarchy | None = None
    hmms: ActivityHmms | None = None
    slopes: Slopes | None = None

    @classmethod
    def fit(
        cls, table: pd.DataFrame, features: list[str], config: Config, places: Places | None = None
    ) -> Self:
        """Micro activities are learnt from all rows, the rest from the labelled ones."""
        labelled = table.dropna(subset="activity")
        upper = config.micro.upper
        y, activities = pd.factorize(labelled["activity"], sort=True)
        hours = recurring_hours(labelled) if config.features.time_of_day else []
        codebook = None if upper == "none" else Codebook.fit(table, config.micro)
        hmms = None
        if codebook and upper in ("hmm", "likelihoods"):
            hmms = ActivityHmms.fit(codebook.sequences(labelled), y, len(codebook.centres))
        if upper == "hmm":
            features = columns_of(["acc"], features) or features
        measured = [name for name in features if labelled[name].notna().any()]
        classifier = cls(
            activities=activities.tolist(),
            features=measured or features[:1],  # the hierarchy needs a column, even an empty one
            uses_time_of_day=bool(hours),
            hours=hours,
            places=places,
            codebook=codebook,
            hmms=hmms,
        )
        if codebook and upper == "hmm" and set(GRAVITY_COLUMNS) <= set(measured):
            sequences = codebook.sequences(labelled)
            slopes = helpful_slopes(labelled, sequences, y, len(codebook.centres))
            classifier = classifier.model_copy(update={"slopes": slopes})
        if upper == "hmm":
            return classifier
        likelihoods = None
        if codebook and hmms:
            likelihoods = held_out_likelihoods(
                codebook.sequences(labelled), y, len(codebook.centres), _folds(labelled, y)
            )
        X = classifier._matrix(labelled, likelihoods)
        estimator = _estimator_of(config.classifier).fit(X, labelled["activity"].to_numpy())
        return classifier.model_copy(update={"hierarchy": estimator.hierarchy_})

    def predict_proba(self, table: pd.DataFrame) -> Floats:
        if self.hierarchy and not self.hmms:
            return self.hierarchy.predict_proba(self._matrix(table))
        if not (self.hmms and self.codebook):
            raise ValueError("a classifier has neither levels nor HMMs")
        sequences = self.codebook.sequences(table)
        if not self.hierarchy:
            of_slope = self.slopes.log_likelihoods(table, sequences) if self.slopes else 0
            return self.hmms.predict_proba(sequences, of_slope)
        # As a few features among many, the likelihoods count for little. So they also multiply.
        likelihoods = self.hmms.likelihood_features(sequences)
        product = self.hierarchy.predict_proba(self._matrix(table, likelihoods))
        product *= np.nan_to_num(likelihoods, nan=1)
        return product / product.sum(axis=1, keepdims=True)

    def _matrix(self, table: pd.DataFrame, likelihoods: Floats | None = None) -> Floats:
        blocks = [table.reindex(columns=self.features).to_numpy(float)]
        if self.uses_time_of_day:
            blocks.append(time_of_day(table, self.hours))
        if self.places:
            blocks.append(self.places.features(table))
        if likelihoods is not None:
            blocks.append(likelihoods)
        elif self.codebook:
            sequences = self.codebook.sequences(table)
            blocks.append(sequence_features(sequences, len(self.codebook.centres)))
        return np.hstack(blocks)


def _folds(labelled: pd.DataFrame, y: Ints) -> Ints:
    """A classifier of several users holds out users, and a personal one days."""
    user_codes, users = pd.factorize(labelled["user"])
    return calibration_folds(y, user_codes if len(users) > 1 else local_days(labelled))


def _estimator_of(settings: ClassifierSettings) -> "classify.TwoLevelClassifier":
    """Uncalibrated: a model calibrates what it finally says, after smoothing."""
    return classify.TwoLevelClassifier(
        settings.taxonomy.groups if settings.levels == 2 else None,
        group_estimator=classify.LevelClassifier(**dict(settings.level("group"))),
        activity_estimator=classify.LevelClassifier(**dict(settings.level("activity"))),
        calibrate=False,
    )
