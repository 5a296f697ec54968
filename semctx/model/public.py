"""A trained model as users hold it."""

import os

from annotator.errors import listed
from semctx.config import Config
from semctx.model.file import read_model_file, write_model_file
from semctx.model.fitted import FittedModel


class Model:
    """Made by `semctx.train` or `semctx.load_model`, and applied by `semctx.predict`."""

    def __init__(self, fitted: FittedModel) -> None:
        self._fitted = fitted

    def __repr__(self) -> str:
        return f"<Model of {listed(self.users, 3) or 'anyone'}: {listed(self.activities, 5)}>"

    @property
    def config(self) -> Config:
        return self._fitted.config

    @property
    def users(self) -> list[str]:
        """The people who have a classifier of their own. Anyone else gets the universal one."""
        return list(self._fitted.classifiers)

    @property
    def activities(self) -> list[str]:
        return self._fitted.all_activities()

    @property
    def groups(self) -> dict[str, list[str]]:
        """The groups of the first level: the taxonomy's, or those chosen from the confusion."""
        learnt = self._fitted.learnt_groups
        return dict(self.config.classifier.taxonomy.groups if learnt is None else learnt)

    @property
    def features(self) -> list[str]:
        """The columns that a table needs."""
        return self._fitted.all_features()

    def save(self, path: str | os.PathLike[str]) -> None:
        write_model_file(self._fitted, path)


def load_model(path: str | os.PathLike[str]) -> Model:
    """Open a model file, "everyday" or "starter". It is data: no code from it is run."""
    return Model(read_model_file(path))


def as_model(model: Model | str | os.PathLike[str]) -> Model:
    return model if isinstance(model, Model) else load_model(model)


def fitted_model_of(model: Model) -> FittedModel:
    return model._fitted
