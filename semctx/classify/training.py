"""Training: fit the parts, then tune their finish on training rows that they are kept from."""

import warnings
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from annotator.arrays import Ints
from annotator.errors import DataWarning, InputError, listed
from semctx.classify.calibration import calibration_folds
from semctx.classify.context import check_columns
from semctx.classify.finish import Finish, HeldOut
from semctx.classify.inputs import usable_features
from semctx.classify.model_file import read_model_file
from semctx.classify.part import Part
from semctx.classify.parts import Parts
from semctx.classify.teachers import choose_teachers
from semctx.classify.traits import Traits, read_traits, trait_table, with_traits
from semctx.config import Config
from semctx.parallel import each
from semctx.table import local_days, with_labels
from semctx.temporal.smoothing import Chain
from semctx.temporal.timeline import Timeline

_FOLDS_OF_PEOPLE = 3


def train_parts(table: pd.DataFrame, config: Config, only: Collection[str] | None = None) -> Parts:
    """`only` names the users who will be asked about, to save fitting what others would need."""
    table = with_labels(table, config).sort_values(["user", "time"], kind="stable")
    labelled, settings = table.dropna(subset="activity"), config.personalisation
    window_s = float((table["end"] - table["time"]).median().total_seconds())
    start = _starting_model(table, config)
    study = _Study(
        table.reset_index(drop=True),
        config.model_copy(update={"window_s": window_s}),
        usable_features(labelled, config.features),
        sorted({*labelled["activity"], *(start.activities if start else ())}),
        read_traits(settings.traits),
    )
    teachers = choose_teachers(table, study.features, settings, study.traits, only)
    labellers = list(labelled["user"].unique())
    asked = list(table["user"].unique() if only is None else only)
    hybrid = settings.model == "hybrid"
    taught_by = [u for u in labellers if (hybrid and u in asked) or u in teachers.get(u, ())]
    racing = settings.model == "self-training" and (start or len(labellers) > 1)
    tuned = racing or config.classifier.calibrate or _chooses_strength(config)

    own = study.on_other_days(taught_by, shared=hybrid) if tuned else None
    for_strangers = only is None or racing or set(only) - set(taught_by)
    others = None
    if tuned and for_strangers:
        others = study.by_model(start) if start else study.on_other_people()
    if racing:
        taught_by = _winners(taught_by, own, others)
        teachers = {user: teachers[user] for user in taught_by}

    sharing = [user for user in asked if user not in teachers]
    needs_fallback = (only is None or sharing) and (len(labellers) > 1 or not teachers)
    parts = study.fit(teachers, fallback=bool(needs_fallback) and not start)
    chain = study.chain()
    finished = {
        "sharing": [user for user in sharing if user in set(table["user"])],
        "taught_by": taught_by,
        "finish": Finish.fit(own, chain, config),
        "finish_for_strangers": Finish.fit(others, chain, config),
    }
    if start:
        features = list(dict.fromkeys([*study.features, *start.features]))
        finished |= {"fallback": start.part_for(""), "features": features}
    return parts.model_copy(update=finished)


def _chooses_strength(config: Config) -> bool:
    return config.smoothing.method == "hmm" and config.smoothing.strength == "auto"


def _starting_model(table: pd.DataFrame, config: Config) -> Parts | None:
    if (name := config.personalisation.starts_on) is None:
        return None
    start = read_model_file(name)
    try:
        check_columns(start, table, [""])
    except InputError as error:
        raise InputError(f"The config starts on {name}. {error}") from None
    return start.model_copy(update={"people": {}, "fallback": start.part_for("")})


def _winners(users: list[str], own: HeldOut | None, universal: HeldOut | None) -> list[str]:
    """Self-training: those whose own part beats the universal one on their held-out rows."""

    def right(held_out: HeldOut) -> pd.Series:
        hits = pd.Series(held_out.probabilities.argmax(axis=1) == held_out.y, held_out.rows.index)
        return hits[held_out.y >= 0].astype(int)

    winners = []
    if own and universal:
        lead = (right(own) - right(universal)).groupby(own.rows["user"]).sum()
        winners = [user for user in users if lead.get(user, 0) > 0]
    if behind := [user for user in users if user not in winners]:
        warnings.warn(
            f"{listed(behind)}: a personal model is no better yet on held-out rows, so the "
            "universal model stays.",
            DataWarning,
            stacklevel=1,
        )
    return winners


@dataclass(frozen=True)
class _Study:
    """The training table, sorted by user and time, and what all parts fitted to it share."""

    table: pd.DataFrame
    config: Config
    features: list[str]
    activities: list[str]
    traits: Traits

    def fit(self, teachers: dict[str, list[str]], *, fallback: bool) -> Parts:
        """Unfinished parts. The fallback learns from everyone."""
        table = with_traits(self.table, self.traits)
        rows_of = table.groupby("user").indices
        by_traits = self.config.personalisation.similar_by == "traits"
        shared = self.features + ([] if by_traits else list(trait_table(self.traits)))

        def fit_part(user: str | None) -> Part:
            if user is None:
                return Part.fit(table, shared, self.config, personal=False)
            rows = table.iloc[np.concatenate([rows_of[teacher] for teacher in teachers[user]])]
            personal = teachers[user] == [user]
            features = self.features if personal else shared
            return Part.fit(rows, features, self.config, personal=personal)

        wanted = [*([None] if fallback else []), *teachers]
        parts = dict(zip(wanted, each(fit_part, wanted, "Training"), strict=True))
        return Parts(
            config=self.config,
            features=self.features,
            activities=self.activities,
            fallback=parts.get(None),
            people={user: part for user, part in parts.items() if user is not None},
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

    def on_other_people(self) -> HeldOut | None:
        labellers = self.table.dropna(subset="activity")["user"].unique()
        person = pd.Index(labellers).get_indexer(self.table["user"])
        return self._held_out(np.where(person < 0, -1, person % _FOLDS_OF_PEOPLE), [])

    def by_model(self, model: Parts) -> HeldOut:
        chances = model.model_copy(update={"activities": self.activities}).raw_proba(self.table)
        return HeldOut(self.table, chances, self._codes(self.table))

    def _held_out(self, folds: Ints, personal: list[str]) -> HeldOut | None:
        """Rows of fold -1 are always trained on. Without `personal` parts, the fallback serves."""
        if folds.max() < 1:
            return None

        def predict(fold: int) -> pd.DataFrame:
            train, test = self.table[folds != fold], self.table[folds == fold]
            teachers = {user: [user] for user in test["user"].unique() if user in personal}
            parts = replace(self, table=train).fit(teachers, fallback=not personal)
            return pd.DataFrame(parts.raw_proba(test), test.index)

        chances = pd.concat(each(predict, np.unique(folds[folds >= 0]).tolist(), "Checking"))
        rows = self.table.loc[chances.index]
        return HeldOut(rows, chances.to_numpy(), self._codes(rows))

    def _codes(self, rows: pd.DataFrame) -> Ints:
        return pd.Index(self.activities).get_indexer(rows["activity"])


def _folds_of_days(person: pd.DataFrame) -> Ints:
    """A row without a label goes with the last labelled one of its day, or else the next."""
    y, days = pd.factorize(person["activity"])[0], local_days(person)
    folds = pd.Series(np.nan, range(len(y)))
    folds[y >= 0] = calibration_folds(y[y >= 0], days[y >= 0])
    if not folds.any():
        return np.full(len(y), -1)
    return folds.groupby(days).ffill().groupby(days).bfill().fillna(-1).to_numpy(int)
