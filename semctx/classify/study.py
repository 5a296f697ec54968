"""A training table, and the ways of fitting parts to all of it or to some."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from semctx.classify.calibration import calibration_folds
from semctx.classify.held_out import HeldOut
from semctx.classify.part import Part
from semctx.classify.parts import Parts
from semctx.classify.places import Places
from semctx.classify.second_opinion import SecondOpinion
from semctx.classify.traits import Traits, trait_table, with_traits
from semctx.config import Config
from semctx.parallel import each
from semctx.table import local_days
from semctx.temporal.smoothing import Chain
from semctx.temporal.timeline import Timeline

_FOLDS_OF_PEOPLE = 3
_ENOUGH_PEOPLE = 6
_NEAR = pd.Timedelta("30min")


@dataclass(frozen=True)
class Study:
    """The table is sorted by user and time, and its index counts its rows."""

    table: pd.DataFrame
    config: Config
    features: list[str]
    activities: list[str]
    traits: Traits = field(default_factory=dict)

    def labellers(self) -> list[str]:
        return list(self.table["user"][self.table["activity"].notna()].unique())

    def fit(self, teachers: dict[str, list[str]], *, fallback: bool) -> Parts:
        """Unfinished parts. The fallback and the second opinion learn from everyone."""
        table, config = with_traits(self.table, self.traits), self.config
        rows_of = table.groupby("user").indices
        by_traits = config.personalisation.similar_by == "traits"
        shared = self.features + ([] if by_traits else list(trait_table(self.traits)))
        # Only a second opinion and personal parts use places.
        personal = [user for user, own in teachers.items() if own == [user]]
        placed = self.labellers() if config.second_opinion.learners else personal
        found = {
            user: Places.fit(table.iloc[rows_of[user]]) for user in placed if config.features.places
        }
        places = {user: own for user, own in found.items() if own}

        def fit_part(user: str) -> Part:
            rows = table.iloc[np.concatenate([rows_of[teacher] for teacher in teachers[user]])]
            if user in personal:
                return Part.fit(rows, self.features, config, places.get(user))
            return Part.fit(rows, shared, config)

        jobs: list[Callable[[], Any]] = [
            lambda: SecondOpinion.fit(
                table, self._codes(table), shared, len(self.activities), places, config
            ),
            lambda: Part.fit(table, shared, config) if fallback else None,
            *(partial(fit_part, user) for user in teachers),
        ]
        opinion, for_strangers, *parts = each(lambda job: jobs[job](), range(len(jobs)), "Training")
        return Parts(
            config=config,
            features=self.features,
            activities=self.activities,
            people=dict(zip(teachers, parts, strict=True)),
            fallback=for_strangers,
            second_opinion=opinion,
            traits=self.traits,
        )

    def chain(self) -> Chain | None:
        if self.config.smoothing.method != "hmm":
            return None
        labelled = self.table.dropna(subset="activity")
        timeline = Timeline.of(labelled, self.config.smoothing.max_gap_s)
        return Chain.fit(timeline, self._codes(labelled), len(self.activities))

    def on_other_days(self, users: list[str], *, shared: bool) -> HeldOut | None:
        folds = np.full(len(self.table), -1)
        rows_of = self.table.groupby("user").indices
        for user in users:
            folds[rows_of[user]] = _folds_of_days(self.table.iloc[rows_of[user]])
        return self._held_out(folds, [] if shared else users)

    def on_other_people(self, *, everyone: bool) -> HeldOut | None:
        """In a larger study, one fold is enough unless `everyone` is to be judged."""
        person = pd.Index(self.labellers()).get_indexer(self.table["user"])
        if person.max() < 1:
            return None
        folds = np.where(person < 0, -1, person % _FOLDS_OF_PEOPLE)
        if not everyone and person.max() >= _FOLDS_OF_PEOPLE * _ENOUGH_PEOPLE:
            folds[folds > 0] = -1
        return self._held_out(folds, [])

    def by_model(self, model: Parts) -> HeldOut:
        opinions = _opinions(model.model_copy(update={"activities": self.activities}), self.table)
        return HeldOut(self.table, opinions, self._codes(self.table))

    def _held_out(self, folds: Ints, personal: list[str]) -> HeldOut | None:
        """Rows of fold -1 are always trained on. Without `personal` parts, the fallback serves."""
        if folds.max() < 0:
            return None
        tested = np.where(self._near_labels(), folds, -1)

        def judge(fold: int) -> Floats:
            train, test = self.table[folds != fold], self.table[tested == fold]
            teachers = {user: [user] for user in test["user"].unique() if user in personal}
            return _opinions(replace(self, table=train).fit(teachers, fallback=not personal), test)

        numbers = np.unique(tested[tested >= 0]).tolist()
        judged = each(judge, numbers, "Checking")
        rows = self.table[tested >= 0]
        opinions = np.empty((len(rows), *judged[0].shape[1:]), np.float32)
        for fold, of_fold in zip(numbers, judged, strict=True):
            opinions[tested[tested >= 0] == fold] = of_fold
        return HeldOut(rows, opinions, self._codes(rows))

    def _near_labels(self) -> Mask:
        """Rows further off have no bearing on how the labelled ones are judged."""
        time = self.table["time"]
        labelled = time.where(self.table["activity"].notna()).groupby(self.table["user"])
        return ((time - labelled.ffill() <= _NEAR) | (labelled.bfill() - time <= _NEAR)).to_numpy()

    def _codes(self, rows: pd.DataFrame) -> Ints:
        return pd.Index(self.activities).get_indexer(rows["activity"])


def _opinions(parts: Parts, table: pd.DataFrame) -> Floats:
    people = table.groupby("user", sort=False)
    return np.concatenate([parts.opinions(rows, user) for user, rows in people], dtype=np.float32)


def _folds_of_days(person: pd.DataFrame) -> Ints:
    """A row without a label goes with the last labelled one of its day, or else the next."""
    y, days = pd.factorize(person["activity"])[0], local_days(person)
    folds = pd.Series(np.nan, range(len(y)))
    folds[y >= 0] = calibration_folds(y[y >= 0], days[y >= 0])
    if not folds.any():
        return np.full(len(y), -1)
    return folds.groupby(days).ffill().groupby(days).bfill().fillna(-1).to_numpy(int)
