"""A trained model as users hold it."""

import os

import pandas as pd

import semctx
from annotator.errors import listed
from annotator.logs.given import Logs
from semctx.config import Config, ConfigLike
from semctx.model.checks import warn_if_deaf
from semctx.model.file import read_model_file, write_model_file
from semctx.model.fitted import FittedModel


class Model:
    """A trained model, which `semctx.train` or `semctx.load_model` gives.

    Attributes
    ----------
    users, activities, features : list of str
        The people who have a classifier of their own, the activities that it can name, and the
        columns that a table needs.
    groups : dict
        Each group's activities.
    config : Config
        The settings that it was trained with.

    Examples
    --------
    >>> model = semctx.load_model("everyday")
    >>> model.activities
    ['biking', 'in a vehicle', 'running', 'still', 'walking']
    """

    def __init__(self, fitted: FittedModel) -> None:
        self._fitted = fitted

    def __repr__(self) -> str:
        return f"<Model of {listed(self.users, 3) or 'anyone'}: {listed(self.activities, 5)}>"

    @property
    def config(self) -> Config:
        """The settings that it was trained with."""
        return self._fitted.config

    @property
    def users(self) -> list[str]:
        """The people who have a classifier of their own. Anyone else gets the universal one."""
        return list(self._fitted.classifiers)

    @property
    def activities(self) -> list[str]:
        """Every activity that it can name."""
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

    def predict(
        self,
        source: Logs,
        out: str | os.PathLike[str] | None = None,
        *,
        online: bool = False,
        probabilities: bool = False,
        precision: float | None = None,
        use_labels: bool = False,
        fill_gaps: bool = False,
        sounds: bool = False,
        config: ConfigLike | None = None,
        cache: bool = True,
        jobs: int | None = None,
        scheduler: str | None = None,
        timezone: str | None = None,
        user: str | None = None,
        format: str | None = None,
        labels: str | os.PathLike[str] | pd.DataFrame | None = None,
        corrections: str | os.PathLike[str] | pd.DataFrame | None = None,
    ) -> pd.DataFrame:
        """Say what each person was doing in each window.

        Parameters
        ----------
        source : path, DataFrame or list of those
            Phone logs, readings, or a table of features.
        out, online, probabilities, precision, use_labels, fill_gaps, sounds, config : optional
            As for `semctx.predict`.
        cache, jobs, scheduler, timezone, user, format, labels, corrections : optional
            How to do the work and read the logs, also as for `semctx.predict`.

        Returns
        -------
        DataFrame
            The context, with a row for each window.

        Examples
        --------
        >>> semctx.load_model("everyday").predict("today.zip")["activity"][0]
        'walking'
        """
        arguments = {name: value for name, value in locals().items() if name != "self"}
        return semctx.predict(self, **arguments)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model to a file, which `semctx.load_model` opens."""
        write_model_file(self._fitted, path)


def load_model(path: str | os.PathLike[str]) -> Model:
    """Open a model. Its file holds only data, and no code from it is run.

    Parameters
    ----------
    path : str or path
        A file from `train`, or "everyday", "routine" or "starter".

    Returns
    -------
    Model
        The model.

    Examples
    --------
    >>> semctx.load_model("everyday")
    <Model of anyone: biking, in a vehicle, running, still, walking>
    """
    fitted = read_model_file(path)
    warn_if_deaf(fitted)
    return Model(fitted)


def as_model(model: Model | str | os.PathLike[str]) -> Model:
    return model if isinstance(model, Model) else load_model(model)


def fitted_model_of(model: Model) -> FittedModel:
    return model._fitted
