"""Each user's model: the one that everyone starts on, and then one trained on their labels."""

import json
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

from annotator.clock import SECOND
from annotator.errors import InputError
from semctx.config import Config
from semctx.config.settings import VectorSettings
from semctx.model.file import model_bytes, model_from_bytes, read_model_file
from semctx.model.fitted import FittedModel
from semctx.service.live.labels import with_final_labels
from semctx.service.live.tables import minutes_table
from semctx.service.store.database import Database
from semctx.service.store.minutes import MINUTES_PER_DAY, latest_training_rows
from semctx.service.store.models import model_file, model_trained_ns, save_training
from semctx.service.store.users import User, still_has_data
from semctx.tables.contract import with_labels
from semctx.training.train import train_model

_MODELS_IN_MEMORY = 128
_MOST_MINUTES = 60 * MINUTES_PER_DAY

ModelKind = Literal["starter", "personal"]


class ServedModel(NamedTuple):
    """`id` is the starting model's name, or when the personal one was trained."""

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
        self._vectors = VectorSettings(activities=activities)
        # It reads the service's minutes, whatever windows it learnt from.
        self.start = self._as_served(
            start, window_s=60.0, features=config.features, logs=config.logs
        )
        self._start_id = Path(starts_on).name
        self._personal = lru_cache(_MODELS_IN_MEMORY)(self._load)

    def of(self, user: User) -> ServedModel:
        trained_ns = model_trained_ns(self.database, user.id)
        if trained_ns is None:
            return ServedModel(self.start, "starter", self._start_id)
        trained = datetime.fromtimestamp(trained_ns / SECOND, UTC)
        fitted = self._personal(user.id, trained_ns)
        return ServedModel(fitted, "personal", trained.isoformat(timespec="milliseconds"))

    def train(self, user: User, labels_version: int) -> None:
        """With too few labels, the user loses their model, which may know labels taken back."""
        file = self._trained_file(user)
        with self.database.writing():
            if still_has_data(self.database, user):
                save_training(self.database, user.id, labels_version, file)

    def _trained_file(self, user: User) -> bytes | None:
        """From the user's latest minutes. On `starter`, the result is kept only if it is better."""
        texts = latest_training_rows(self.database, user.id, _MOST_MINUTES)
        rows = {minute: json.loads(text) for minute, text in texts.items()}
        rows = with_final_labels(self.database, user, self.config, rows)
        labelled = sum("activity" in cells for cells in rows.values())
        if labelled < max(self.config.personalisation.min_rows, 1):
            return None
        table = minutes_table(self.database, user, rows)
        table = table.reindex(columns=table.columns.union(self.start.all_features(), sort=False))
        fitted = train_model(with_labels(table, self.config), self.config)
        return model_bytes(fitted) if fitted.classifiers else None

    def _load(self, user_id: int, _trained_ns: int) -> FittedModel:
        """The time of training serves only as part of the cache's key."""
        file = model_file(self.database, user_id)
        return self._as_served(model_from_bytes(file, "The stored model")) if file else self.start

    def _as_served(self, model: FittedModel, **changes: object) -> FittedModel:
        """All of a study's models give vectors with the same names."""
        taxonomy = self.config.classifier.taxonomy
        changes["classifier"] = model.config.classifier.model_copy(update={"taxonomy": taxonomy})
        changes["vectors"] = self._vectors
        return model.model_copy(update={"config": model.config.model_copy(update=changes)})


def model_kind(database: Database, user: User) -> ModelKind:
    return "starter" if model_trained_ns(database, user.id) is None else "personal"
