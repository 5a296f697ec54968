"""Four recommenders learn from each person's earlier events, and are tested on their later ones."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from annotator.errors import InputError
from semctx.recommend.clock_columns import CLOCK_COLUMNS
from semctx.recommend.lift.history import History
from semctx.recommend.lift.tasks import Choices, Ratings, Shifts
from semctx.recommend.reranker import Reranker, confidence_of

TESTED_SHARE = 0.3
SHUFFLES = 3
_MOST_TESTED = 10_000
_SHRINKAGES = (20.0, 5.0, 1.5)


class Setting(NamedTuple):
    """The clock's shifts and the context's each have their own strength."""

    shrinkage: float
    clock_strength: float
    strength: float


class _Split(NamedTuple):
    train: pd.DataFrame
    test: pd.DataFrame
    task: Choices | Ratings

    @classmethod
    def of(cls, events: pd.DataFrame, own_scores: pd.Series | None) -> Self | None:
        """None if nobody has enough events to hold any out."""
        times = events.groupby("user")["time_ns"]
        is_later = times.rank(method="min") > np.ceil((1 - TESTED_SHARE) * times.transform("size"))
        if not is_later.any():
            return None
        train = events[~is_later]
        test = events[is_later].sample(min(is_later.sum(), _MOST_TESTED), random_state=0)
        kind = Ratings if "rating" in events else Choices
        return cls(train, test, kind.of(train, test, own_scores))

    def shifts(self, parts: Sequence[str], shrinkage: float) -> Shifts:
        reranker = Reranker([*CLOCK_COLUMNS, *parts], shrinkage=shrinkage, personal=True)
        return self.task.shifts(reranker, self.train, self.test)

    def scored(self, shifts: Shifts, parts: Sequence[str], setting: Setting) -> pd.DataFrame:
        of_clock = sum((shifts[name] for name in CLOCK_COLUMNS), self.task.no_shifts())
        of_context = sum((shifts[name] for name in parts), self.task.no_shifts())
        return self.task.scored(setting.clock_strength * of_clock + setting.strength * of_context)

    def best_settings(self, parts: Sequence[str]) -> tuple[Setting, Setting]:
        """For the clock alone, and with the context. Of equally good ones, the most cautious."""
        sign = 1 if self.task.HIGHER_IS_BETTER else -1
        merits = {}
        for shrinkage in _SHRINKAGES:
            shifts = self.shifts(parts, shrinkage)
            for strengths in product(self.task.strengths, repeat=2):
                setting = Setting(shrinkage, *strengths)
                scores = self.scored(shifts, parts, setting)
                merits[setting] = sign * scores[self.task.TUNED_BY].mean()
        clock_alone = [setting for setting in merits if not setting.strength]
        return max(clock_alone, key=merits.__getitem__), max(merits, key=merits.__getitem__)

    def shuffled(self, parts: Sequence[str], seed: int) -> Self:
        """Each person's contexts are dealt out anew among their events."""
        rng = np.random.default_rng(seed)

        def dealt(rows: pd.DataFrame) -> pd.DataFrame:
            context = rows.filter([*parts, *map(confidence_of, parts)])
            donor = np.empty(len(rows), int)
            donor[np.argsort(rows["user"].to_numpy(), kind="stable")] = np.lexsort(
                (rng.random(len(rows)), rows["user"])
            )
            return rows.assign(**context.iloc[donor].set_axis(rows.index))

        return self._replace(train=dealt(self.train), test=dealt(self.test))


class Comparison(NamedTuple):
    """Each of the `arms`, and each of the `parts` of the context, has a table with a row for each
    `tested` event and a column for each measure."""

    tested: pd.DataFrame
    trained: int
    arms: dict[str, pd.DataFrame]
    parts: dict[str, pd.DataFrame]
    for_clock: Setting
    setting: Setting
    task: type[Choices | Ratings]


def run_trial(history: History, own_scores: pd.Series | None) -> Comparison:
    split = _Split.of(history.events, own_scores)
    # Settings are chosen on the last of the training events, and never on the tested ones.
    tuning = _Split.of(split.train, own_scores) if split else None
    if split is None or tuning is None:
        raise InputError("Nobody has enough events at different times to learn from and test on.")
    parts = history.parts
    for_clock, setting = tuning.best_settings(parts)
    shifts = split.shifts(parts, setting.shrinkage)
    shuffles = [
        split.shuffled(parts, seed).shifts(parts, setting.shrinkage) for seed in range(SHUFFLES)
    ]
    arms = {
        "baseline": split.task.scored(split.task.no_shifts()),
        "time_of_day": split.scored(split.shifts([], for_clock.shrinkage), [], for_clock),
        "context": split.scored(shifts, parts, setting),
        "shuffled": sum(split.scored(each, parts, setting) for each in shuffles) / SHUFFLES,
    }
    alone = {part: split.scored(shifts, [part], setting) for part in parts}
    return Comparison(
        split.test, len(split.train), arms, alone, for_clock, setting, type(split.task)
    )
