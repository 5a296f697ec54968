"""Groups from a confusion matrix: activities that are mistaken for each other go together."""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from annotator.arrays import Ints

# Members of a group are on average taken for each other at least this often.
_LEAST_CONFUSION = 0.06


def confused_groups(activities: list[str], truth: Ints, said: Ints) -> dict[str, list[str]]:
    if len(activities) < 2:
        return {}
    counts = np.zeros((len(activities), len(activities)))
    np.add.at(counts, (truth, said), 1)
    shares = counts / counts.sum(axis=1, keepdims=True).clip(min=1)
    distances = squareform(1 - (shares + shares.T) / 2, checks=False)
    cluster = fcluster(linkage(distances, "average"), 1 - _LEAST_CONFUSION, "distance")
    groups = [[activities[i] for i in np.flatnonzero(cluster == c)] for c in np.unique(cluster)]
    return {" / ".join(members): members for members in groups if len(members) > 1}
