"""Each user's model: the one that everyone starts on, and then one trained on their labels."""

import json
import time
from functools import lru_cache

from annotator.errors import InputError
from semctx.config import Config
from semctx.model.file import model_bytes, model_from_bytes, read_model_file
from semctx.model.fitted import FittedModel
from semctx.service.accounts import User
from semctx.service.database import Database
from semctx.service.measuring import table_of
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
        # It reads the service's minutes, whatever windows it learnt from.
        changes = {"window_s": 60.0, "features": config.features, "logs": config.logs}
        self.start = start.model_copy(update={"config": start.config.model_copy(update=changes)})
        self._stored = lru_cache(_MODELS_IN_MEMORY)(self._load)

    def of(self, user: User) -> FittedModel:
        stamp = self.database.value("SELECT stamp FROM models WHERE user = ?", user.id)
        return self.start if stamp is None else self._stored(user.id, stamp)

    def file_of(self, user: User) -> bytes:
        return self._file(user.id) or model_bytes(self.start)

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
            table = table_of(user, [row[0] for row in rows], cells)
            table = table.reindex(
                columns=table.columns.union(self.start.all_features(), sort=False)
            )
            fitted = train_model(with_labels(table, self.config), self.config)
            file = model_bytes(fitted) if fitted.classifiers else None
        with self.database.writing() as connection:
            sql = "UPDATE users SET trained_version = ? WHERE id = ? AND generation = ?"
            if (
                connection.execute(sql, (labels_version, user.id, user.generation)).rowcount
                and file
            ):
                connection.execute(
                    "REPLACE INTO models VALUES (?, ?, ?)", (user.id, time.time_ns(), file)
                )

    def _file(self, user: int) -> bytes | None:
        return self.database.value("SELECT file FROM models WHERE user = ?", user)

    def _load(self, user: int, _stamp: int) -> FittedModel:
        file = self._file(user)
        return model_from_bytes(file, "The stored model") if file else self.start
