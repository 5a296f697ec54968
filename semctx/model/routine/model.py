"""What the routine model stores, and how it shares a still person's time out."""

import numpy as np
import pandas as pd
from scipy.special import softmax

from annotator.arrays import Floats, Mask
from semctx.classify.learners.network import Network
from semctx.config.movements import AT_REST
from semctx.model.routine.inputs import inputs_of
from semctx.support.stored import Stored

# Rules for what the training data cannot show, as odds in the order of AT_REST. It has no reports
# of being elsewhere or on the way. Nobody in it works at night, and its students work more at
# home and at weekends than most people do.
_AT_PLACE = {"home": (1.0, 0.75, 1.0), "work": (0.02, 1.0, 1.0), "other": (0.4, 0.6, 1.0)}
_NEARLY_OUT = (0.15, 1.0, 1.0)
_WEEKEND = (1.0, 0.6, 1.0)

ROUTINE_FILE = "routine.npz"


class RoutineModel(Stored):
    """The mean of several networks gives the probabilities of AT_REST.

    The `online` ones read only the first of the inputs, which come from the past. They have a say
    offline too, where that proved more accurate.
    """

    online: list[Network]
    offline: list[Network]

    def shares(
        self, table: pd.DataFrame, roles: pd.Series, slots: pd.DataFrame, *, online: bool
    ) -> tuple[Floats, Mask]:
        """Shape (rows, AT_REST), and which rows have more to go by than the hour."""
        networks = self.online if online else self.online + self.offline
        shares = np.empty((len(table), len(AT_REST)))
        telling = np.zeros(len(table), bool)
        slots_of = slots.groupby("user").indices
        for user, rows in table.groupby("user").indices.items():
            own = slots.iloc[slots_of.get(user, [])].sort_values("time")
            inputs = inputs_of(table.iloc[rows], roles.iloc[rows], own, online=online)
            found = np.mean([_probabilities(network, inputs.X) for network in networks], axis=0)
            shares[rows] = found[inputs.line]
            shares[rows[inputs.nearly_out]] *= _NEARLY_OUT
            shares[rows[inputs.weekend]] *= _WEEKEND
            telling[rows] = inputs.telling
        for role, odds in _AT_PLACE.items():
            shares[(roles == role).to_numpy()] *= odds
        return shares / shares.sum(axis=1, keepdims=True), telling


def _probabilities(network: Network, X: Floats) -> Floats:
    return softmax(network.scores(X[:, : len(network.weights[0])]), axis=1)
