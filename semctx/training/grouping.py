"""Groups from a confusion matrix: activities that are mistaken for each other go together."""

from dataclasses import replace

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from annotator.arrays import Ints
from semctx.config import with_options
from semctx.training.out_of_fold import predict_held_out_days
from semctx.training.training_set import NO_POPULATION_MODEL, TrainingSet

# Members of a group are on average taken for each other at least this often.
_LEAST_CONFUSION = 0.06


def with_learnt_groups(data: TrainingSet) -> TrainingSet:
    """Its groups come from the mistakes of a one-level classifier on held-out days."""
    one_level = {"classifier": {"levels": 1, "calibrate": False}}
    flat = with_options(data.config, one_level | NO_POPULATION_MODEL)
    groups = {}
    if held_out := predict_held_out_days(replace(data, config=flat), data.labellers()):
        predicted = held_out.members["classifier"][held_out.labelled].argmax(axis=1)
        groups = confused_groups(data.activities, held_out.y[held_out.labelled], predicted)
    changes = {"classifier": {"taxonomy": {"groups": groups}}}
    return replace(data, config=with_options(data.config, changes))


def confused_groups(activities: list[str], truth: Ints, predicted: Ints) -> dict[str, list[str]]:
    """Clusters of activities, each named after its members."""
    if len(activities) < 2:
        return {}
    counts = np.zeros((len(activities), len(activities)))
    np.add.at(counts, (truth, predicted), 1)
    shares = counts / counts.sum(axis=1, keepdims=True).clip(min=1)
    distances = squareform(1 - (shares + shares.T) / 2, checks=False)
    cluster = fcluster(linkage(distances, "average"), 1 - _LEAST_CONFUSION, "distance")
    groups = [np.array(activities)[cluster == number].tolist() for number in np.unique(cluster)]
    return {" / ".join(members): members for members in groups if len(members) > 1}
