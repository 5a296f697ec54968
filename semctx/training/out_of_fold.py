"""Training rows as predicted by classifiers that never saw them."""

import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from annotator.errors import DataWarning, listed
from semctx.classify.calibration import (
    calibration_folds,
    days_can_be_held_out,
    rows_to_calibrate_on,
)
from semctx.model.ensemble.blend import Members
from semctx.model.ensemble.missing_sensors import blanked, possible_losses
from semctx.model.ensemble.model import Ensemble
from semctx.parallel import each
from semctx.tables.times import bout_numbers, days_by_activity, local_days
from semctx.training.baseline import commonest_activities
from semctx.training.training_set import TrainingSet, fit_ensemble

_FOLDS_OF_USERS = 3
_ENOUGH_USERS = 6
_NEAR = pd.Timedelta("30min")
_WEEK = pd.Timedelta(days=7)
_RUN_ROWS = 20
_MOST_RUNS = 100

Kind = Literal["days", "parts", "people"]


@dataclass(frozen=True)
class OutOfFold:
    """`rows` are sorted by user and time, and `y` is -1 where they have no label.

    Beside the ensemble's `members` there is `commonest`, the baseline. `without` has a sample of
    the rows predicted again with some sensors blanked, by the name of that set. If `final`, the
    classifiers are those that will be used, and not those of folds.
    """

    kind: Kind
    rows: pd.DataFrame
    members: Members
    y: Ints
    without: dict[str, "OutOfFold"] = field(default_factory=dict)
    final: bool = False

    @cached_property
    def labelled(self) -> Ints:
        return np.flatnonzero(self.y >= 0)

    @cached_property
    def usable(self) -> Ints:
        """The labelled rows that the post-processing may be fitted to."""
        seen = self.members["known"][self.labelled, self.y[self.labelled]] > 0
        return self.labelled[rows_to_calibrate_on(seen | self.final)]

    def accuracy(self, predicted: Ints, rows: Ints) -> float:
        """On these labelled rows, as a mean over users."""
        right = pd.Series(predicted[rows] == self.y[rows])
        return float(right.groupby(self.rows["user"].to_numpy()[rows]).mean().mean())

    def row_weights(self, rows: Ints, favour_rare: float) -> Floats:
        """For these labelled rows. Users count alike, and all together as many as there are bouts,
        since the rows of one bout are no separate evidence."""
        user = pd.factorize(self.rows["user"].iloc[rows])[0]
        user_activity = user * (self.y.max() + 1) + self.y[rows]
        weight = np.bincount(user_activity)[user_activity] ** -favour_rare
        weight /= np.bincount(user, weight)[user]
        bouts = bout_numbers(self.rows.iloc[rows])[-1] + 1
        return weight / weight.sum() * bouts


class HeldOut(NamedTuple):
    """The labellers' rows as predicted from their `own` other days, and as `unseen` users."""

    own: OutOfFold | None
    unseen: OutOfFold | None


class _FoldResult(NamedTuple):
    """One fold's rows, and its sampled rows `without` each set of sensors."""

    members: Members
    without: dict[str, Members]


def predict_held_out_days(data: TrainingSet, users: list[str]) -> OutOfFold | None:
    """The rows of `users`, each predicted from their other days. None if there are too few."""
    folds = np.full(len(data.table), -1)
    rows_of = data.table.groupby("user").indices
    for user in users:
        folds[rows_of[user]] = _folds_of_days(data.table.iloc[rows_of[user]])
    shared = data.config.personalisation.model in ("hybrid", "universal")
    kind: Kind = "parts" if set(users) & set(users_without_recurring_days(data.table)) else "days"
    return _predict_folds(data, folds, [] if shared else users, kind)


def predict_unseen_users(
    data: TrainingSet, start: Ensemble | None, *, everyone: bool
) -> OutOfFold | None:
    """Each user's rows, predicted by the starting model or else from other users.

    In a larger study one fold is enough, unless `everyone` is to be judged.
    """
    if start:
        members = _members(start.model_copy(update={"activities": data.activities}), data.table)
        members = {**members, "commonest": _commonest(data, data.table)}
        return OutOfFold("people", data.table, members, data.codes(data.table), final=True)
    user = pd.Index(data.labellers()).get_indexer(data.table["user"])
    if user.max() < 1:
        return None
    folds = np.where(user < 0, -1, user % _FOLDS_OF_USERS)
    if not everyone and user.max() >= _FOLDS_OF_USERS * _ENOUGH_USERS:
        folds[folds > 0] = -1
    return _predict_folds(data, folds, [], "people")


def users_without_recurring_days(table: pd.DataFrame) -> list[str]:
    """Those whose activities recur on too few days for whole days to be held out."""
    return [
        user
        for user, rows in table.dropna(subset="activity").groupby("user")
        if not days_can_be_held_out(pd.factorize(rows["activity"])[0], local_days(rows))
    ]


def warn_of_few_days(table: pd.DataFrame) -> None:
    users = users_without_recurring_days(table)
    if not users:
        return
    if days_by_activity(table[table["user"].isin(users)]).max() == 1:
        fact = "each activity is labelled on one day only"
    else:
        fact = "few activities are labelled on several days"
    warnings.warn(
        f"{listed(users)}: {fact}, so nothing shows how the model does on a new day. Expect "
        "it to be too confident there, and `answer` to hold back, until you label the same "
        "activities on more days.",
        DataWarning,
        stacklevel=1,
    )


def _predict_folds(
    data: TrainingSet, folds: Ints, personal: list[str], kind: Kind
) -> OutOfFold | None:
    """Rows of fold -1 are always trained on. Without `personal` users, the fallback predicts."""
    if folds.max() < 0:
        return None
    table = data.table
    tested = np.where(_near_labels(table), folds, -1)
    losses = possible_losses(data.features) if data.config.classifier.calibrate else []
    sampled = np.where(_sample(table, tested >= 0), tested, -1)

    def predict(fold: int) -> _FoldResult:
        train = replace(data, table=table[folds != fold])
        test = table[tested == fold]
        own = {user: [user] for user in test["user"].unique() if user in personal}
        ensemble = fit_ensemble(train, own, with_fallback=not personal)
        members = {**_members(ensemble, test), "commonest": _commonest(train, test)}
        return _FoldResult(members, _members_without(ensemble, table[sampled == fold], losses))

    def gathered(pieces: list[Members], fold_of_row: Ints) -> OutOfFold:
        """The folds' pieces, back in the order of the table."""
        rows = table[fold_of_row >= 0]
        order = np.argsort(np.argsort(fold_of_row[fold_of_row >= 0], kind="stable"))
        members = {name: values[order] for name, values in _joined(pieces).items()}
        return OutOfFold(kind, rows, members, data.codes(rows))

    results = each(predict, np.unique(tested[tested >= 0]).tolist(), "Checking")
    without = {
        lost: gathered([fold.without[lost] for fold in results if fold.without], sampled)
        for lost in losses
    }
    return replace(gathered([fold.members for fold in results], tested), without=without)


def _members_without(
    ensemble: Ensemble, rows: pd.DataFrame, losses: list[str]
) -> dict[str, Members]:
    """All losses are predicted in one go, as copies that lie whole weeks apart."""
    if rows.empty or not losses:
        return {}
    apart = ((rows["end"].max() - rows["time"].min()) // _WEEK + 2) * _WEEK
    copies = pd.concat(
        (
            blanked(rows, lost).assign(time=rows["time"] + number * apart)
            for number, lost in enumerate(losses)
        ),
        ignore_index=True,
    ).sort_values("user", kind="stable")
    loss = copies.index // len(rows)
    members = _members(ensemble, copies.reset_index(drop=True))
    return {
        lost: {name: values[loss == number] for name, values in members.items()}
        for number, lost in enumerate(losses)
    }


def _sample(table: pd.DataFrame, tested: Mask) -> Mask:
    """Evenly spaced runs of rows, so that smoothing and recent means still work."""
    run = np.arange(len(table)) // _RUN_ROWS
    labelled = np.unique(run[tested & table["activity"].notna().to_numpy()])
    step = len(labelled) // _MOST_RUNS + 1
    return tested & np.isin(run, labelled[::step])


def _commonest(train: TrainingSet, test: pd.DataFrame) -> Floats:
    guesses = commonest_activities(train.table, test["user"])
    return np.eye(len(train.activities))[pd.Index(train.activities).get_indexer(guesses)]


def _members(ensemble: Ensemble, table: pd.DataFrame) -> Members:
    people = table.groupby("user", sort=False)
    return _joined([ensemble.members(rows, user) for user, rows in people])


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
    y = pd.factorize(person["activity"])[0]
    days = local_days(person)
    folds = pd.Series(np.nan, range(len(y)))
    folds[y >= 0] = calibration_folds(y[y >= 0], days[y >= 0])
    if not folds.any():
        return np.full(len(y), -1)
    return folds.groupby(days).ffill().groupby(days).bfill().fillna(-1).to_numpy(int)
