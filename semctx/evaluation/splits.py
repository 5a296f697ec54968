"""The ways of keeping test rows apart from training rows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask, changes
from annotator.clock import EARLIEST, to_ns
from annotator.errors import InputError, listed
from semctx.tables.times import bout_numbers, days_by_activity, local_days

_FOLDS = 5
_MOST_PEOPLE_FOLDS = 30


@dataclass(frozen=True)
class Fold:
    train: Mask
    test: Mask


@dataclass(frozen=True)
class Split:
    """`description` and `notes` are for the user to read."""

    name: str
    description: str
    folds: list[Fold]
    notes: list[str]


class _Numbering(NamedTuple):
    """The number of the fold that tests each row, and notes for the user."""

    fold: Ints
    notes: list[str]


class _SplitRule(NamedTuple):
    """`needs` ends the sentence "The split needs ..."."""

    numbering: Callable[[pd.DataFrame, int], _Numbering]
    description: str
    needs: str
    usual_folds: int = _FOLDS


def split_table(table: pd.DataFrame, name: str, count: int | None = None) -> Split:
    """Folds over all rows, labelled or not. Those without labels on both sides are left out.

    `count` is the most folds, if not the split's usual number. `forward` has one for each date.
    """
    if name not in _SPLITS:
        raise InputError(f"Unknown split {name!r}. Choose from {listed(_SPLITS)}.")
    rule = _SPLITS[name]
    number, notes = rule.numbering(table, count or rule.usual_folds)
    labelled = table["activity"].notna().to_numpy()
    folds = [
        _from_the_past(table, number == fold)
        if name == "forward"
        else Fold(number != fold, number == fold)
        for fold in np.unique(number[labelled])
    ]
    folds = [fold for fold in folds if labelled[fold.train].any() and labelled[fold.test].any()]
    if not folds:
        raise InputError(f"The {name} split needs {rule.needs}.")
    return Split(name, rule.description, folds, notes)


def day_numbers(table: pd.DataFrame) -> Ints:
    """Each person's local dates that have any row, numbered from 0."""
    days = pd.Series(local_days(table)).groupby(table["user"].to_numpy())
    return days.rank(method="dense").to_numpy(int) - 1


def _days(table: pd.DataFrame, count: int) -> _Numbering:
    number = day_numbers(table) % count
    labelled = table["activity"].notna().to_numpy()
    labelled_with_clock = labelled & (to_ns(table["time"]) >= EARLIEST)
    without_days = []
    for user, rows in table.groupby("user").indices.items():
        folds_with_labels = set(number[rows][labelled_with_clock[rows]])
        if labelled[rows].any() and len(folds_with_labels) < 2:
            number[rows] = _bout_turns(table.iloc[rows]) % count
            without_days.append(user)
    note = (
        f"{listed(without_days)}: too few labelled days to hold one out, so whole bouts of an "
        "activity are held out instead. Expect lower scores on a new day."
    )
    notes = [note] if without_days else []
    return _Numbering(number, notes + _notes_on_single_days(table[labelled], without_days))


def _notes_on_single_days(labelled: pd.DataFrame, without_days: list[str]) -> list[str]:
    """Why a score may be as low as 0, for the people whose whole days are held out."""
    days = days_by_activity(labelled).drop(without_days, level="user")
    alone = labelled["user"].nunique() == 1
    names = [name if alone else f"{user}'s {name}" for user, name in days.index[days == 1]]
    note = (
        f"Labelled on one day only: {listed(names, 5)}. With that day held out, a model has none "
        "of the person's examples to learn from. Label each activity on more days."
    )
    return [note] if names else []


def _bout_turns(person: pd.DataFrame) -> Ints:
    """Bouts are dealt out activity by activity, so that each fold trains on as many as it can."""
    start = to_ns(person["time"])
    order = np.argsort(start, kind="stable")
    rows = order[person["activity"].notna().to_numpy()[order]]
    activity, _ = pd.factorize(person["activity"].iloc[rows], sort=True)
    begins = changes(bout_numbers(person.iloc[rows]))
    turn = np.argsort(np.argsort(activity[begins], kind="stable"))
    bout = np.maximum(np.searchsorted(start[rows][begins], start, side="right") - 1, 0)
    return turn[bout]


def _forward(table: pd.DataFrame, _: int) -> _Numbering:
    note = (
        "Each person's first labelled day is not scored, because no earlier day can be learnt from."
    )
    return _Numbering(local_days(table), [note])


def _from_the_past(table: pd.DataFrame, on_date: Mask) -> Fold:
    """Training rows end before the first test row begins, in whichever time zone that is.

    Nobody is tested before they have labels of their own.
    """
    train = (table["end"] <= table["time"][on_date].min()).to_numpy()
    labellers = table["user"][train & table["activity"].notna()]
    return Fold(train, on_date & table["user"].isin(labellers).to_numpy())


def _people(table: pd.DataFrame, count: int) -> _Numbering:
    person, _ = pd.factorize(table["user"], sort=True)
    return _Numbering(person % count, [])


def _shuffled(table: pd.DataFrame, count: int) -> _Numbering:
    rng = np.random.default_rng(0)
    number = np.zeros(len(table), int)
    for rows in table.groupby(["user", table["activity"].notna()]).indices.values():
        number[rows] = rng.permutation(len(rows)) % count
    return _Numbering(number, [])


_SPLITS = {
    "days": _SplitRule(
        _days,
        "Whole days are held out. This is what to expect on a day that the model has not seen.",
        needs="labels on two days, or else two labelled bouts",
    ),
    "forward": _SplitRule(
        _forward,
        "Each date is predicted from what everyone had recorded before it.",
        needs="labels on at least two days of one person",
    ),
    "people": _SplitRule(
        _people,
        "Each person is predicted from other people alone, as a new user would be.",
        needs="labels from at least two people",
        usual_folds=_MOST_PEOPLE_FOLDS,
    ),
    "shuffled": _SplitRule(
        _shuffled,
        "Random rows are held out. The model has learnt from their almost identical "
        "neighbours, so these scores are higher than on a new day.",
        needs="at least two labelled rows",
    ),
}
