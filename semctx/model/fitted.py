"""All that a model file holds."""

from typing import Self

from semctx.config import Config, with_options
from semctx.config.movements import AT_REST
from semctx.model.ensemble.model import TunedEnsemble
from semctx.model.everyday.model import EverydayModel
from semctx.model.everyday.movement import COLUMNS
from semctx.model.routine.model import RoutineModel
from semctx.model.routine.stage import routine_activities
from semctx.model.summary import TrainingSummary
from semctx.places.naming import KnownPlaces
from semctx.tables.columns import columns_of


class FittedModel(TunedEnsemble):
    """Data only: `semctx.model.prediction` predicts with it.

    `learnt_groups` are the first level's groups, if they are not the taxonomy's. `also` has a model
    for each other kind of label, such as location. `places` has each user's, as training left them.

    `activities` and `features` are the classifiers'. With `everyday` beneath them, the model has
    more of both, and needs no classifier.
    """

    learnt_groups: dict[str, list[str]] | None = None
    also: dict[str, "FittedModel"] = {}
    summary: TrainingSummary | None = None
    everyday: EverydayModel | None = None
    places: dict[str, KnownPlaces] = {}

    @classmethod
    def without_classifiers(cls, config: Config, everyday: EverydayModel | None = None) -> Self:
        """Without `everyday` either, it knows only what the person's answers tell it."""
        return cls(
            config=config,
            features=[],
            activities=[],
            classifiers={},
            fallback=None,
            everyday=everyday,
        )

    @property
    def routine(self) -> RoutineModel | None:
        return self.everyday.routine if self.everyday else None

    def with_routine(self, routine: RoutineModel) -> Self:
        """This everyday model, with the routine model on top of it."""
        assert self.everyday
        taxonomy = self.config.classifier.taxonomy.with_group("still", AT_REST)
        config = with_options(self.config, {"classifier": {"taxonomy": taxonomy.model_dump()}})
        everyday = self.everyday.model_copy(update={"routine": routine})
        return self.model_copy(update={"config": config, "everyday": everyday})

    def all_activities(self) -> list[str]:
        """Those of a prediction's probabilities."""
        activities = self.activities_before_routine()
        return routine_activities(activities) if self.routine else activities

    def activities_before_routine(self) -> list[str]:
        return self.everyday.activities(self.activities) if self.everyday else list(self.activities)

    def all_features(self) -> list[str]:
        columns = columns_of(self.config.features.sensors, COLUMNS) if self.everyday else []
        return list(dict.fromkeys(self.features + columns))
