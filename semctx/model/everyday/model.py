"""What the everyday model adds to a fitted model."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from semctx.model.everyday.movement import MOVEMENTS, MovementModel
from semctx.model.everyday.own_activities import OwnActivities
from semctx.model.everyday.prior import ActivityPrior
from semctx.support.stored import Stored


class EverydayModel(Stored):
    """`own` goes with each user's classifier, and `pooled` with the fallback. The model that comes
    with semctx has neither."""

    movement: MovementModel
    prior: ActivityPrior
    own: dict[str, OwnActivities] = {}
    pooled: OwnActivities | None = None

    def activities(self, labelled: list[str]) -> list[str]:
        """All that it can say, on top of classifiers of the `labelled` activities."""
        everyone = [*self.own.values(), *filter(None, [self.pooled])]
        movements = [name for own in everyone for name in own.unowned()] or MOVEMENTS
        return sorted({*labelled, *movements})

    def combine(
        self,
        rows: pd.DataFrame,
        movements: Floats,
        classified: Floats,
        labelled: list[str],
        *,
        with_clock: bool,
    ) -> Floats:
        """The probabilities of `activities(labelled)` for rows of one user, from those of the
        movements and those that the user's classifier gives to the `labelled` activities."""
        activities = pd.Index(self.activities(labelled))
        combined = np.zeros((len(rows), len(activities)))
        own = (
            self.own.get(rows["user"].iloc[0]) or self.pooled or next(iter(self.own.values()), None)
        )
        if own:
            tipped = self.prior.odds(rows, labelled, with_clock=with_clock) ** own.prior_power
            tipped *= classified
            shared, movements = own.share_out(movements, tipped / tipped.sum(axis=1, keepdims=True))
            combined[:, activities.get_indexer(labelled)] = shared
        for name in own.unowned() if own else MOVEMENTS:
            combined[:, activities.get_loc(name)] += movements[:, MOVEMENTS.index(name)]
        return combined
