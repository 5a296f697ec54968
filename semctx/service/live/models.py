"""Each user's model: the one that everyone starts on, and then one trained on their labels."""

import json
import time
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

from annotator.clock import SECOND
from annotator.errors import InputError
from semctx.config import Config, load_config
from semctx.config.settings import VectorSettings
from semctx.model.file import model_bytes, model_from_bytes, read_model_file
from semctx.model.fitted import FittedModel
from semctx.service.store.database import Database
from semctx.service.store.minutes import table_of
from semctx.service.store.users import User
from semctx.tables.contract import with_labels
from semctx.training.train import train_model

_MODELS_IN_MEMORY = 128
_MOST_MINUTES = 60 * 1440


class Models:
    def __init__(self, database: Database, config: Config) -> None:
        settings = config.personalisation
        if (config.window_s, config.steps_per_window, settings.model) != (
            60,
            1,
            "self-training",
        ) or not settings.starts_on:
            raise InputError(
                "The service needs whole minutes and a model to start on. "
                'Begin its config with: extends = "live"'
            )
        self.database, self.config = database, config
        start = read_model_file(settings.starts_on)
        self._vectors = VectorSettings(
            activities=config.vectors.activities or start.all_activities()
        )
        # It reads the service's minutes, whatever windows it learnt from.
        changes = {"window_s": 60.0, "features": config.features, "logs": config.logs}
        self.start = self._as_served(start, changes)
        self.start_id = Path(settings.starts_on).name
        self._stored = lru_cache(_MODELS_IN_MEMORY)(self._load)

    def of(self, user: User) -> tuple[FittedModel, dict[str, str]]:
        """The user's model, and the `model` and `model_id` by which a context names it."""
        if (
            stamp := self.database.value("SELECT stamp FROM models WHERE user = ?", user.id)
        ) is None:
            return self.start, {"model": "starter", "model_id": self.start_id}
        trained = datetime.fromtimestamp(stamp / SECOND, UTC).isoformat(timespec="milliseconds")
        return self._stored(user.id, stamp), {"model": "personal", "model_id": trained}

    def train(self, user: User, labels_version: int) -> None:
        """From the user's latest minutes. On `starter`, the result is kept only if it is better."""
        rows = self.database.rows(
            "SELECT minute, ifnull(taught, features), activity FROM minutes LEFT JOIN corrections "
            "USING (user, minute) WHERE user = ? ORDER BY minute DESC LIMIT ?",
            *(user.id, _MOST_MINUTES),
        )
        cells = [
            json.loads(text) | ({"activity": label} if label else {}) for _, text, label in rows
        ]
        file = None
        if sum("activity" in row for row in cells) >= max(self.config.personalisation.min_rows, 1):
            table = table_of(self.database, user, [row[0] for row in rows], cells)
            table = table.reindex(
                columns=table.columns.union(self.start.all_features(), sort=False)
            )
            fitted = train_model(with_labels(table, self.config), self.config)
            file = model_bytes(fitted) if fitted.classifiers else None
        with self.database.writing() as connection:
            sql = "UPDATE users SET trained_version = ? WHERE id = ? AND generation = ?"
            if connection.execute(sql, (labels_version, user.id, user.generation)).rowcount:
                # With too few labels left, a model must not outlive those that were taken back.
                connection.execute("DELETE FROM models WHERE user = ?", (user.id,))
                if file:
                    sql = "INSERT INTO models VALUES (?, ?, ?)"
                    connection.execute(sql, (user.id, time.time_ns(), file))

    def _load(self, user: int, _stamp: int) -> FittedModel:
        file = self.database.value("SELECT file FROM models WHERE user = ?", user)
        return (
            self._as_served(model_from_bytes(file, "The stored model"), {}) if file else self.start
        )

    def _as_served(self, model: FittedModel, changes: dict[str, object]) -> FittedModel:
        """All of a study's models give vectors with the same names."""
        taxonomy = {"taxonomy": self.config.classifier.taxonomy}
        shared = {
            "vectors": self._vectors,
            "classifier": model.config.classifier.model_copy(update=taxonomy),
        }
        return model.model_copy(update={"config": model.config.model_copy(update=shared | changes)})


def remember_config(database: Database, config: Config) -> None:
    database.write("REPLACE INTO facts VALUES ('config', ?)", config.model_dump_json())


def served_config(database: Database) -> Config:
    """The config that the server last ran with."""
    stored = database.value("SELECT value FROM facts WHERE name = 'config'")
    return Config.model_validate_json(stored) if stored else load_config("live")
