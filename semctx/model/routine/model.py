"""What the routine model stores, and how it shares a still person's time out."""

import numpy as np
import pandas as pd
from scipy.special import softmax

from annotator.arrays import Floats, Mask
from semctx.classify.learners.network import Network
from semctx.config.movements import AT_REST
from semctx.model.routine.inputs import inputs_of
from semctx.support.stored import Stored

# Rules for what the training data cannot show. It has no reports of being elsewhere, and nobody in
# it works at night. The odds are in the order of AT_REST.
_ODDS_AT = {"other": (0.15, 0.6, 1.0), "work": (0.02, 1.0, 1.0)}


ROUTINE_FILE = "routine.npz"


class RoutineModel(Stored):
    """The mean of several networks gives the probabilities of AT_REST."""

    online: list[Network]
    offline: list[Network]

    def shares(
        self, table: pd.DataFrame, roles: pd.Series, slots: pd.DataFrame, *, online: bool
    ) -> tuple[Floats, Mask]:
        """Shape (rows, AT_REST), and which rows have more to go by than the hour."""
        networks = self.online if online else self.offline
        shares = np.empty((len(table), len(AT_REST)))
        telling = np.zeros(len(table), bool)
        slots_of = slots.groupby("user").indices
        for user, rows in table.groupby("user").indices.items():
            own = slots.iloc[slots_of.get(user, [])].sort_values("time")
            inputs = inputs_of(table.iloc[rows], roles.iloc[rows], own, online=online)
            found = np.mean([softmax(net.scores(inputs.X), axis=1) for net in networks], axis=0)
            shares[rows] = found[inputs.line]
            telling[rows] = inputs.telling
        for role, odds in _ODDS_AT.items():
            shares[(roles == role).to_numpy()] *= odds
        return shares / shares.sum(axis=1, keepdims=True), telling
