"""How each movement is shared out among a person's own activities."""

import numpy as np

from annotator.arrays import Floats
from semctx.model.abstention import Thresholds
from semctx.model.everyday.likeness import Likeness
from semctx.model.everyday.movement import MOVEMENTS, STILL
from semctx.support.stored import Stored, StoredArray

# A person's classifier knows nothing of what they never labelled, so its claims cannot take a whole
# movement. This weight is reserved for the movement's owners, or else for its own name.
_RESERVED = 0.25
# Below this likeness, a minute is `still`. Above it, the person's own word is the better guess.
_UNLIKE = 0.05


class OwnThresholds(Stored):
    """For the rows whose likeliest activity is not a name for a movement."""

    offline: Thresholds
    online: Thresholds


class OwnActivities(Stored):
    """`owns` and `claims` have shape (activities, movements), for the person's classifier.

    `cycling` is a person's name for biking, so it owns that movement and replaces its name. The
    activities that are mostly done at rest own `still` together. A movement that nothing owns keeps
    its own name. A claim, from 0 to 1, is how far an activity has been seen to involve a movement
    that it does not own, as shopping involves walking. `unnamed` is the chance that a still person
    is doing something that they never labelled, even in a minute like the labelled ones. The
    `likeness` says which minutes are. `prior_power` is how far other people's habits count.
    """

    owns: StoredArray
    claims: StoredArray
    unnamed: float
    prior_power: float
    likeness: Likeness | None = None
    thresholds: OwnThresholds | None = None

    def unowned(self) -> list[str]:
        """The movements that can get a probability under their own names."""
        return [
            name
            for movement, name in enumerate(MOVEMENTS)
            if movement == STILL or not self.owns[:, movement].any()
        ]

    def share_out(
        self, movements: Floats, classified: Floats, likeness: Floats
    ) -> tuple[Floats, Floats]:
        """From the probabilities of the movements and of the classifier's activities, and each
        row's likeness: the activities' probabilities, and what is left to each movement."""
        classified = classified + 1e-12
        shared = np.zeros_like(classified)
        left = np.zeros_like(movements)
        for movement in range(len(MOVEMENTS)):
            shares = self._shares(movement, classified)
            shared += movements[:, [movement]] * shares
            left[:, movement] = movements[:, movement] * (1 - shares.sum(axis=1)).clip(min=0)
        of_still = movements[:, [STILL]] * self._shares(STILL, classified)
        returned = of_still * (1 - likeness[:, None])
        if np.count_nonzero(self.owns.any(axis=1) | self.claims.any(axis=1)) > 1:
            harmless = _share_that_keeps_the_likeliest(shared, left, returned)
            returned *= np.where(likeness < _UNLIKE, 1, harmless)[:, None]
        left[:, STILL] += returned.sum(axis=1)
        return (shared - returned).clip(min=0), left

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


def _share_that_keeps_the_likeliest(shared: Floats, left: Floats, returned: Floats) -> Floats:
    """For each row, how much of `returned` can go to `still` and only lower the confidence."""
    before = np.hstack([shared, left])
    change = np.hstack([-returned, np.zeros_like(left)])
    change[:, shared.shape[1] + STILL] = returned.sum(axis=1)
    best = before.argmax(axis=1, keepdims=True)
    lead = np.take_along_axis(before, best, axis=1) - before
    gain = change - np.take_along_axis(change, best, axis=1)
    overtakes_at = np.divide(lead, gain, out=np.full_like(lead, np.inf), where=gain > 0)
    return (0.99 * overtakes_at.min(axis=1)).clip(max=1)
