"""How each movement is shared out among a person's own activities."""

import numpy as np

from annotator.arrays import Floats
from semctx.model.everyday.movement import MOVEMENTS, STILL
from semctx.support.stored import Stored, StoredArray

# A person's classifier knows nothing of what they never labelled, so it cannot take all of it.
_KEPT_BY_OWNERS = 0.25


class OwnActivities(Stored):
    """`owns` and `claims` have shape (activities, movements), for the person's classifier.

    An activity owns a movement if it is a name for it, and the settled activities own `still`.
    A movement that nothing owns keeps its own name. A claim, from 0 to 1, is how far an activity
    that does not own a movement has been seen to involve it. `unnamed` is the chance that a still
    person is doing something that they never labelled.
    """

    owns: StoredArray
    claims: StoredArray
    unnamed: float
    prior_power: float

    def unowned(self) -> list[str]:
        """The movements that can get a probability under their own names."""
        return [name for n, name in enumerate(MOVEMENTS) if n == STILL or not self.owns[:, n].any()]

    def share_out(self, movements: Floats, own: Floats) -> tuple[Floats, Floats]:
        """From the probabilities of the movements and of the classifier's activities, those of the
        activities, and what is left to each movement."""
        own = own + 1e-12
        shared, left = np.zeros_like(own), np.zeros_like(movements)
        for movement, owners in enumerate(self.owns.T.astype(bool)):
            weights, kept = own * np.where(owners, 1, self.claims[:, movement]), _KEPT_BY_OWNERS
            if owners.any():
                weights[:, owners] *= 1 + kept / own[:, owners].sum(axis=1, keepdims=True)
                kept = 0
            shares = weights / (weights.sum(axis=1, keepdims=True) + kept)
            if movement == STILL and owners.any():
                # This lowers the confidence, and must not take the answer from their activities.
                best = 0.99 * shares.max(axis=1, keepdims=True)
                shares *= 1 - np.minimum(self.unnamed, best / (1 + best))
            shared += movements[:, [movement]] * shares
            left[:, movement] = movements[:, movement] * (1 - shares.sum(axis=1)).clip(min=0)
        return shared, left
