"""A second opinion on each person's SVM, from a forest and a network that learn from everyone."""

from typing import Self

import numpy as np
import pandas as pd
from scipy.special import softmax
from sklearn.ensemble import ExtraTreesClassifier

from annotator.arrays import Floats, Ints
from annotator.clock import to_ns
from semctx.classify.inputs import time_of_day, weekend
from semctx.classify.learners.network import Network
from semctx.classify.learners.trees import Trees
from semctx.classify.level import thinned
from semctx.classify.places import Places, place_features
from semctx.classify.scaling import Ranks, Scaler
from semctx.config import Config
from semctx.stored import Stored, StoredArray
from semctx.table import bout_numbers
from semctx.temporal.means import recent_means

_MOST_ROWS = 40_000
_MOST_FOREST_ROWS = 15_000
_TREES = 100
_MOST_BADGES = 64  # in a larger study, people share one
# Among many features the time of day would be lost, so it is given once for each so many.
_FEATURES_PER_CLOCK = 18
_PRIOR_ROWS = 5


class Habits(Stored):
    """What stands for a person: a number, how many rows of each activity they labelled, how their
    phone's readings are spread, and their places."""

    badge: int
    counts: StoredArray
    scaler: Scaler
    places: Places | None = None

    def prior(self) -> Floats:
        return (self.counts + _PRIOR_ROWS) / (self.counts + _PRIOR_ROWS).sum()


class View(Stored):
    """How a row is shown to the learners. It depends on earlier rows, and never on later ones."""

    features: list[str]
    ranks: Ranks
    normalised: StoredArray
    recent_minutes: list[float]
    uses_time_of_day: bool
    uses_places: bool
    people: dict[str, Habits]
    anyone: Habits

    def habits_of(self, user: str) -> Habits:
        """With a single person, theirs serve strangers too."""
        alone = next(iter(self.people.values())) if len(self.people) == 1 else None
        return self.people.get(user) or alone or self.anyone

    def badges(self) -> int:
        return min(len(self.people), _MOST_BADGES)

    def matrix(self, rows: pd.DataFrame, user: str) -> Floats:
        """For rows of one person. Stored models rely on this layout, so it must not change."""
        habits = self.habits_of(user)
        X = self.ranks.transform(rows.reindex(columns=self.features).to_numpy(float))
        own = X[:, self.normalised]
        X[:, self.normalised] = habits.scaler.transform(own) + 0 * own
        time_ns = to_ns(rows["time"])
        blocks = [X, *(recent_means(X, time_ns, 60 * span) for span in self.recent_minutes)]
        if self.uses_time_of_day:
            copies = max(len(self.features) // _FEATURES_PER_CLOCK, 1)
            blocks += [time_of_day(rows)] * copies + [weekend(rows)] * -(-copies // 2)
        if self.uses_places:
            blocks.append(place_features(habits.places, rows))
        person = (np.arange(self.badges()) == habits.badge, np.sqrt(habits.prior()))
        badge, prior = (np.tile(values, (len(X), 1)) for values in person)
        return np.hstack([badge, *blocks, prior], dtype=np.float32)

    def for_each_learner(self, X: Floats) -> tuple[Floats, Floats]:
        """The forest knows a person by their activities' shares, and the network by a badge."""
        return X[:, self.badges() :], X[:, : -len(self.anyone.counts)]


class SecondOpinion(Stored):
    """`classes` are the numbers of the activities that it has seen."""

    view: View
    scaler: Scaler
    classes: StoredArray
    forest: Trees | None
    network: Network | None

    @classmethod
    def fit(
        cls,
        table: pd.DataFrame,
        y: Ints,
        features: list[str],
        activities: int,
        places: dict[str, Places],
        config: Config,
    ) -> Self | None:
        """The table is sorted by user and time, and `y` is -1 where it has no label."""
        settings, labelled = config.second_opinion, np.flatnonzero(y >= 0)
        classes, codes = np.unique(y[labelled], return_inverse=True)
        if not settings.learners:
            return None
        view = _view(table, y, features, activities, places, config)
        kept = thinned(codes, _MOST_ROWS)
        chosen = np.isin(np.arange(len(table)), labelled[kept])
        people = table.groupby("user", sort=False).indices.items()
        X = np.vstack([view.matrix(table.iloc[rows], user)[chosen[rows]] for user, rows in people])
        scaler = Scaler.fit(X.astype(float), "standard")
        for_forest, for_network = view.for_each_learner(scaler.transform(X).astype(np.float32))
        bout = bout_numbers(table.iloc[labelled])
        weight = np.bincount(bout)[bout] ** (-0.5 if settings.by_bout else 0.0)
        forest = network = None
        if "forest" in settings.learners and codes.any():
            few = thinned(codes[kept], _MOST_FOREST_ROWS)
            trees = ExtraTreesClassifier(_TREES, min_samples_leaf=3, random_state=0)
            trees.fit(for_forest[few], codes[kept[few]], _balanced(weight, codes, kept[few]))
            forest = Trees.of(trees.estimators_)
        if "network" in settings.learners and codes.any():
            weight = _balanced(weight, codes, kept)
            network = Network.with_dropout(for_network, codes[kept], weight, spared=view.badges())
        return cls(view=view, scaler=scaler, classes=classes, forest=forest, network=network)

    def opinions(self, rows: pd.DataFrame, user: str) -> Floats:
        """Shape (rows, activities, 4): the probabilities of the forest and of the network, and how
        common each activity is for this person and for everyone."""
        X = self.scaler.transform(self.view.matrix(rows, user))
        said = np.zeros((len(X), len(self.view.anyone.counts), 4))
        shown = self.view.for_each_learner(X)
        for column, learner in enumerate((self.forest, self.network)):
            if learner:
                said[:, self.classes, column] = softmax(learner.scores(shown[column]), axis=1)
        said[..., 2], said[..., 3] = self.view.habits_of(user).prior(), self.view.anyone.prior()
        return said


def _view(
    table: pd.DataFrame,
    y: Ints,
    features: list[str],
    activities: int,
    places: dict[str, Places],
    config: Config,
) -> View:
    settings, values = config.second_opinion, table[features].to_numpy(float)
    ranks = Ranks.fit(values)
    normalised = np.flatnonzero([name.partition(".")[0] in settings.normalise for name in features])
    ranked = Ranks(edges=ranks.edges[normalised]).transform(values[:, normalised])

    def habits(badge: int, rows: Ints, own_places: Places | None) -> Habits:
        counts = np.bincount(y[rows][y[rows] >= 0], minlength=activities)
        return Habits(
            badge=badge,
            counts=counts,
            scaler=Scaler.fit(ranked[rows], "standard"),
            places=own_places,
        )

    people = [item for item in table.groupby("user").indices.items() if y[item[1]].max() >= 0]
    return View(
        features=features,
        ranks=ranks,
        normalised=normalised,
        recent_minutes=settings.recent_minutes,
        uses_time_of_day=config.features.time_of_day,
        uses_places=bool(places),
        people={
            user: habits(number % _MOST_BADGES, rows, places.get(user))
            for number, (user, rows) in enumerate(people)
        },
        anyone=habits(-1, np.arange(len(table)), None),
    )


def _balanced(weight: Floats, y: Ints, kept: Ints) -> Floats:
    """The kept rows' weights, halfway to each activity counting the same."""
    wanted = np.sqrt(np.bincount(y, weight))
    weight = weight[kept] * (wanted / np.bincount(y[kept], weight[kept]))[y[kept]]
    return weight / weight.mean()
