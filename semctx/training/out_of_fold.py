"""Training rows as predicted by classifiers that never saw them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from semctx.classify.calibration import calibration_folds
from semctx.model.blend import Members
from semctx.model.fitted import Ensemble
from semctx.parallel import each
from semctx.tables.times import bout_numbers, local_days
from semctx.training.training_set import TrainingSet, fit_ensemble

_FOLDS_OF_USERS = 3
_ENOUGH_USERS = 6
_NEAR = pd.Timedelta("30min")


@dataclass(frozen=True)
class OutOfFold:
    """`rows` are sorted by user and time, and `y` is -1 where they have no label."""

    rows: pd.DataFrame
    members: Members
    y: Ints

    @property
    def labelled(self) -> Ints:
        return np.flatnonzero(self.y >= 0)

    def accuracy(self, probabilities: Floats) -> float:
        """As a mean over users."""
        right = probabilities[self.labelled].argmax(axis=1) == self.y[self.labelled]
        return float(np.average(right, weights=self.row_weights(0.0)))

    def row_weights(self, favour_rare: float) -> Floats:
        """For each labelled row. Users count alike, and all together as many as there are bouts,
        since the rows of one bout are no separate evidence."""
        user = pd.factorize(self.rows["user"].iloc[self.labelled])[0]
        kind = user * (self.y.max() + 1) + self.y[self.labelled]
        weight = np.bincount(kind)[kind] ** -favour_rare
        weight /= np.bincount(user, weight)[user]
        return weight / weight.sum() * (bout_numbers(self.rows.iloc[self.labelled])[-1] + 1)


def predict_held_out_days(data: TrainingSet, users: list[str]) -> OutOfFold | None:
    """The rows of `users`, each predicted from their other days. None if there are too few."""
    folds = np.full(len(data.table), -1)
    rows_of = data.table.groupby("user").indices
    for user in users:
        folds[rows_of[user]] = _folds_of_days(data.table.iloc[rows_of[user]])
    shared = data.config.personalisation.model in ("hybrid", "universal")
    return _predict_folds(data, folds, [] if shared else users)


def predict_unseen_users(
    data: TrainingSet, start: Ensemble | None, *, everyone: bool
) -> OutOfFold | None:
    """Each user's rows, predicted by the starting model or else from other users.

    In a larger study one fold is enough, unless `everyone` is to be judged.
    """
    if start:
        members = _members(start.model_copy(update={"activities": data.activities}), data.table)
        return OutOfFold(data.table, members, data.codes(data.table))
    user = pd.Index(data.labellers()).get_indexer(data.table["user"])
    if user.max() < 1:
        return None
    folds = np.where(user < 0, -1, user % _FOLDS_OF_USERS)
    if not everyone and user.max() >= _FOLDS_OF_USERS * _ENOUGH_USERS:
        folds[folds > 0] = -1
    return _predict_folds(data, folds, [])


def _predict_folds(data: TrainingSet, folds: Ints, personal: list[str]) -> OutOfFold | None:
    """Rows of fold -1 are always trained on. Without `personal` users, the fallback predicts."""
    if folds.max() < 0:
        return None
    tested = np.where(_near_labels(data.table), folds, -1)

    def predict(fold: int) -> Members:
        train, test = replace(data, table=data.table[folds != fold]), data.table[tested == fold]
        own = {user: [user] for user in test["user"].unique() if user in personal}
        return _members(fit_ensemble(train, own, with_fallback=not personal), test)

    predicted = _joined(each(predict, np.unique(tested[tested >= 0]).tolist(), "Checking"))
    in_table_order = np.argsort(np.argsort(tested[tested >= 0], kind="stable"))
    rows = data.table[tested >= 0]
    members = {name: values[in_table_order] for name, values in predicted.items()}
    return OutOfFold(rows, members, data.codes(rows))


def _members(ensemble: Ensemble, table: pd.DataFrame) -> Members:
    return _joined([ensemble.members(rows, u) for u, rows in table.groupby("user", sort=False)])


def _joined(pieces: list[Members]) -> Members:
    return {
        name: np.concatenate([piece[name] for piece in pieces], dtype=np.float32)
        for name in pieces[0]
    }


def _near_labels(table: pd.DataFrame) -> Mask:
    """Rows further off have no bearing on how the labelled ones are predicted."""
    time = table["time"]
    labelled = time.where(table["activity"].notna()).groupby(table["user"])
    return ((time - labelled.ffill() <= _NEAR) | (labelled.bfill() - time <= _NEAR)).to_numpy()


def _folds_of_days(person: pd.DataFrame) -> Ints:
    """A row without a label goes with the last labelled one of its day, or else the next."""
    y, days = pd.factorize(person["activity"])[0], local_days(person)
    folds = pd.Series(np.nan, range(len(y)))
    folds[y >= 0] = calibration_folds(y[y >= 0], days[y >= 0])
    if not folds.any():
        return np.full(len(y), -1)
    return folds.groupby(days).ffill().groupby(days).bfill().fillna(-1).to_numpy(int)
