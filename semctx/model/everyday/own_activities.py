"""How each movement is shared out among a person's own activities."""

import numpy as np

from annotator.arrays import Floats
from semctx.model.everyday.movement import MOVEMENTS, STILL
from semctx.support.stored import Stored, StoredArray

# A person's classifier knows nothing of what they never labelled, so its claims cannot take a whole
# movement. This weight is reserved for the movement's owners, or else for its own name.
_RESERVED = 0.25


class OwnActivities(Stored):
    """`owns` and `claims` have shape (activities, movements), for the person's classifier.

    `cycling` is a person's name for biking, so it owns that movement and replaces its name. The
    activities that are mostly done at rest own `still` together. A movement that nothing owns keeps
    its own name. A claim, from 0 to 1, is how far an activity has been seen to involve a movement
    that it does not own, as shopping involves walking. `unnamed` is the chance that a still person
    is doing something that they never labelled. `prior_power` is how far other people's habits
    count.
    """

    owns: StoredArray
    claims: StoredArray
    unnamed: float
    prior_power: float

    def unowned(self) -> list[str]:
        """The movements that can get a probability under their own names."""
        return [
            name
            for movement, name in enumerate(MOVEMENTS)
            if movement == STILL or not self.owns[:, movement].any()
        ]

    def share_out(self, movements: Floats, classified: Floats) -> tuple[Floats, Floats]:
        """From the probabilities of the movements and of the classifier's activities, those of the
        activities, and what is left to each movement."""
        classified = classified + 1e-12
        shared = np.zeros_like(classified)
        left = np.zeros_like(movements)
        for movement in range(len(MOVEMENTS)):
            shares = self._shares(movement, classified)
            shared += movements[:, [movement]] * shares
            left[:, movement] = movements[:, movement] * (1 - shares.sum(axis=1)).clip(min=0)
        return shared, left

    def _shares(self, movement: int, classified: Floats) -> Floats:
        """Each activity's share of one movement, in shape (rows, activities)."""
        owners = self.owns[:, movement].astype(bool)
        weights = classified * np.where(owners, 1, self.claims[:, movement])
        if not owners.any():
            return weights / (weights.sum(axis=1, keepdims=True) + _RESERVED)
        weights[:, owners] *= 1 + _RESERVED / classified[:, owners].sum(axis=1, keepdims=True)
        shares = weights / weights.sum(axis=1, keepdims=True)
        if movement == STILL:
            # What is left to `still` lowers the confidence, but stays below the best activity.
            best = 0.99 * shares.max(axis=1, keepdims=True)
            shares *= 1 - np.minimum(self.unnamed, best / (1 + best))
        return shares
