"""The population model: a forest and a network that learn from all users' labels."""

from typing import Annotated, Self

import numpy as np
import pandas as pd
from scipy.special import softmax

from annotator.arrays import Floats, Ints
from semctx.classify.learners.network import Network
from semctx.classify.learners.trees import Trees
from semctx.classify.scaling import Scaler
from semctx.classify.thinning import thinned
from semctx.config import Config
from semctx.model.ensemble.blend import Members
from semctx.model.ensemble.inputs import EnsembleInputs
from semctx.places.known import Places
from semctx.support.stored import Stored, StoredArray, stored_as
from semctx.tables.times import bout_numbers

_MOST_ROWS = 40_000
_MOST_FOREST_ROWS = 15_000
_TREES = 100


class PopulationModel(Stored):
    """`classes` are the numbers of the activities that it has seen."""

    inputs: Annotated[EnsembleInputs, stored_as("view")]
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
        settings = config.population_model
        if not settings.learners:
            return None
        labelled = np.flatnonzero(y >= 0)
        classes, codes = np.unique(y[labelled], return_inverse=True)
        inputs = EnsembleInputs.fit(table, y, features, activities, places, config)
        kept = thinned(codes, _MOST_ROWS)
        chosen = np.isin(np.arange(len(table)), labelled[kept])
        people = table.groupby("user", sort=False).indices.items()
        X = np.vstack(
            [inputs.matrix(table.iloc[rows], user)[chosen[rows]] for user, rows in people]
        )
        scaler = Scaler.fit(X.astype(float), "standard")
        X = scaler.transform(X).astype(np.float32)
        weight: Floats = np.ones(len(labelled))
        if settings.by_bout:
            bout = bout_numbers(table.iloc[labelled])
            weight = np.bincount(bout)[bout] ** -0.5

        forest = None
        if "forest" in settings.learners and len(classes) > 1:
            few = thinned(codes[kept], _MOST_FOREST_ROWS)
            forest = _extra_trees(
                inputs.for_forest(X)[few], codes[kept[few]], _balanced(weight, codes, kept[few])
            )
        network = None
        if "network" in settings.learners and len(classes) > 1:
            network = Network.with_dropout(
                inputs.for_network(X),
                codes[kept],
                _balanced(weight, codes, kept),
                spared=inputs.user_columns(),
            )
        return cls(inputs=inputs, scaler=scaler, classes=classes, forest=forest, network=network)

    def members(self, rows: pd.DataFrame, user: str) -> Members:
        """The learners' probabilities, and how common each activity is for the user and for all."""
        X = self.scaler.transform(self.inputs.matrix(rows, user))
        shape = (len(X), self.inputs.activity_columns())

        def probabilities(learner: Trees | Network | None, shown: Floats) -> Floats:
            result = np.zeros(shape)
            if learner:
                result[:, self.classes] = softmax(learner.scores(shown), axis=1)
            return result

        return {
            "forest": probabilities(self.forest, self.inputs.for_forest(X)),
            "network": probabilities(self.network, self.inputs.for_network(X)),
            "user_prior": np.broadcast_to(self.inputs.profile_of(user).prior(), shape),
            "population_prior": np.broadcast_to(self.inputs.pooled_profile.prior(), shape),
        }


def _extra_trees(X: Floats, y: Ints, weight: Floats) -> Trees:
    """The same trees as scikit-learn's ExtraTreesClassifier grows.

    That class resets the process's warning filters around each tree. Folds are fitted in threads,
    where this would lose the caller's filters for good.
    """
    from semctx.support.fitting import DecisionTreeClassifier

    X = np.asarray(X, np.float32)  # as the trees need it, so that they can skip their checks
    seeds = np.random.RandomState(0).randint(np.iinfo(np.int32).max, size=_TREES)
    trees = [
        DecisionTreeClassifier(
            splitter="random", max_features="sqrt", min_samples_leaf=3, random_state=seed
        ).fit(X, y, weight, check_input=False)
        for seed in seeds
    ]
    return Trees.of(trees)


def _balanced(weight: Floats, y: Ints, kept: Ints) -> Floats:
    """The kept rows' weights, halfway to each activity counting the same."""
    wanted = np.sqrt(np.bincount(y, weight))
    weight = weight[kept] * (wanted / np.bincount(y[kept], weight[kept]))[y[kept]]
    return weight / weight.mean()
