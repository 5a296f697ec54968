"""Each user's model: the one that everyone starts on, and then one trained on their labels."""

import json
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple

import pandas as pd

from annotator.clock import DAY, SECOND
from annotator.errors import InputError
from semctx.config import Config
from semctx.config.movements import AT_REST
from semctx.config.settings import VectorSettings
from semctx.model.file import model_bytes, model_from_bytes, read_model_file
from semctx.model.fitted import FittedModel
from semctx.parallel import running
from semctx.service.live.labels import reported_activities, with_final_labels
from semctx.service.live.sampling import sampled_minutes
from semctx.service.live.tables import minutes_table
from semctx.service.store.database import Database
from semctx.service.store.minutes import (
    MINUTES_PER_DAY,
    latest_minutes,
    measured_labels,
    training_rows,
)
from semctx.service.store.models import (
    activities_of_resting_model,
    end_rest,
    has_given_model,
    model_file,
    model_trained_ns,
    rest_model,
    save_training,
)
from semctx.service.store.users import User, still_has_data
from semctx.tables.columns import WEIGHT
from semctx.tables.contract import with_labels
from semctx.training.train import train_model

_FEW_LABELLED_MINUTES = 120
_LABELLED_MINUTES_PER_DAY_OF_REST = 1600
_LONGEST_REST_NS = 2 * DAY
_MOST_MINUTES = 60 * MINUTES_PER_DAY

ModelKind = Literal["starter", "personal", "given"]


class ServedModel(NamedTuple):
    """`id` is the starting model's name, or when the personal one was trained or given."""

    fitted: FittedModel
    kind: ModelKind
    id: str


class Models:
    def __init__(self, database: Database, config: Config) -> None:
        starts_on = config.personalisation.starts_on
        whole_minutes = config.window_s == 60 and config.steps_per_window == 1
        if not (whole_minutes and starts_on and config.personalisation.model == "self-training"):
            raise InputError(
                "The service needs whole minutes and a model to start on. "
                'Begin its config with: extends = "live"'
            )
        self.database = database
        self.config = config
        start = read_model_file(starts_on)
        activities = config.vectors.activities or start.all_activities()
        if start.routine and set(activities).isdisjoint(AT_REST):
            activities = [*activities, *AT_REST]
        self._vectors = VectorSettings(activities=activities, places=config.vectors.places)
        # It reads the service's minutes, whatever windows it learnt from.
        self.start = self._as_served(
            start, window_s=60.0, features=config.features, logs=config.logs
        )
        self._start_id = Path(starts_on).name
        self._loaded: dict[int, tuple[int, FittedModel]] = {}

    def of(self, user: User) -> ServedModel:
        """Each user's latest model stays in memory, since it is needed every minute."""
        trained_ns = model_trained_ns(self.database, user.id)
        if trained_ns is None:
            self._loaded.pop(user.id, None)
            return ServedModel(self.start, "starter", self._start_id)
        trained = datetime.fromtimestamp(trained_ns / SECOND, UTC)
        loaded_ns, fitted = self._loaded.get(user.id, (None, self.start))
        if loaded_ns != trained_ns:
            fitted = self.load(user)
            self._loaded[user.id] = (trained_ns, fitted)
        kind = model_kind(self.database, user)
        return ServedModel(fitted, kind, trained.isoformat(timespec="milliseconds"))

    def load(self, user: User) -> FittedModel:
        """The model that serves the user, without keeping it in memory."""
        kind = model_kind(self.database, user)
        file = model_file(self.database, user.id)
        if kind == "starter" or not file:
            return self.start
        model = model_from_bytes(file, "The stored model")
        # A given model's thresholds were fitted to its own groups.
        return model if kind == "given" else self._as_served(model)

    def train(self, user: User, labels_version: int) -> None:
        """With too few labels, the user loses their model, which may know labels taken back."""
        minutes = latest_minutes(self.database, user.id, _MOST_MINUTES)
        activities = reported_activities(self.database, user, self.config, minutes)
        file = None
        if len(activities) >= max(self.config.personalisation.min_rows, 1):
            file = self._trained_file(self._training_table(user, minutes, activities))
        with self.database.writing():
            if still_has_data(self.database, user) and not has_given_model(self.database, user.id):
                save_training(self.database, user.id, labels_version, file)
                rest_model(
                    self.database, user.id, _rest_ns(len(activities)), {*activities.values()}
                )

    def notice_new_activities(self, user: User, minutes: range) -> None:
        """A resting model is trained at once if the minutes have an activity that it never saw."""
        known = activities_of_resting_model(self.database, user.id)
        if known is not None:
            reported = reported_activities(self.database, user, self.config, minutes)
            if not known.issuperset(reported.values()):
                end_rest(self.database, user.id)

    def _training_table(
        self, user: User, minutes: range, activities: Mapping[int, str]
    ) -> pd.DataFrame:
        weights = sampled_minutes(measured_labels(self.database, user.id, minutes), activities)
        texts = training_rows(self.database, user.id, weights)
        rows = {minute: json.loads(text) | {WEIGHT: weights[minute]} for minute, text in texts}
        rows = with_final_labels(self.database, user, self.config, rows)
        table = minutes_table(self.database, user, rows)
        return table.reindex(columns=table.columns.union(self.start.all_features(), sort=False))

    def _trained_file(self, table: pd.DataFrame) -> bytes | None:
        """On `starter`, the result is kept only if it is better."""
        with running(jobs=1):  # the other cores are for requests and measuring
            fitted = train_model(with_labels(table, self.config), self.config)
        return model_bytes(fitted) if fitted.classifiers else None

    def _as_served(self, model: FittedModel, **changes: object) -> FittedModel:
        """All of a study's models give vectors with the same names."""
        taxonomy = self.config.classifier.taxonomy
        changes["classifier"] = model.config.classifier.model_copy(update={"taxonomy": taxonomy})
        changes["vectors"] = self._vectors
        return model.model_copy(update={"config": model.config.model_copy(update=changes)})


def model_kind(database: Database, user: User) -> ModelKind:
    if model_trained_ns(database, user.id) is None:
        return "starter"
    return "given" if has_given_model(database, user.id) else "personal"


def _rest_ns(labelled_minutes: int) -> int:
    """The more labels a model has, the more it costs, and the less one more would change it."""
    if labelled_minutes < _FEW_LABELLED_MINUTES:
        return 0
    return min(DAY * labelled_minutes // _LABELLED_MINUTES_PER_DAY_OF_REST, _LONGEST_REST_NS)
