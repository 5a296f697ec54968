"""What the everyday model adds to a fitted model."""

from semctx.model.everyday.movement import MOVEMENTS, MovementModel
from semctx.model.everyday.own_activities import OwnActivities
from semctx.model.everyday.prior import ActivityPrior
from semctx.model.routine.model import RoutineModel
from semctx.support.stored import Stored


class EverydayModel(Stored):
    """`own` goes with each user's classifier, and `pooled` with the fallback. The model that comes
    with semctx has neither. With `routine`, one more stage shares `still` out."""

    movement: MovementModel
    prior: ActivityPrior
    own: dict[str, OwnActivities] = {}
    pooled: OwnActivities | None = None
    routine: RoutineModel | None = None

    def own_activities(self, user: str) -> OwnActivities | None:
        """Those that go with the classifier which serves this user."""
        return self.own.get(user) or self.pooled or next(iter(self.own.values()), None)

    def activities(self, labelled: list[str]) -> list[str]:
        """All that it can say, on top of classifiers of the `labelled` activities."""
        everyone = [own for own in (*self.own.values(), self.pooled) if own]
        movements = [name for own in everyone for name in own.unowned()] or MOVEMENTS
        return sorted({*labelled, *movements})
