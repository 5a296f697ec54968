"""What a config can say. docs/configuration.md describes each setting."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self, get_args

import pandas as pd
from pydantic import (
    AfterValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from annotator.settings import ReadSettings, Settings
from annotator.spelling import tidy
from semctx.config.movements import AT_REST, USUAL_NAMES, Movement
from semctx.support.resources import EVERYDAY, ROUTINE

Sensor = Literal["acc", "mag", "audio", "gps", "wifi"]
MotionSet = Literal["standard", "gait", "lockhart", "siirtola", "fft"]
LearnerName = Literal[
    "svm",
    "naive-bayes",
    "kernel-naive-bayes",
    "tree",
    "random-forest",
    "knn",
    "mlp",
    "logistic",
    "lda",
    "qda",
    "c5-tree",
    "c5-rules",
    "ripper",
]


class Taxonomy(Settings):
    """How the activities relate to each other.

    `groups` has each group's activities. `alone` names others, so that misspellings of them are
    noticed. `merge` maps an activity to the one that it counts as. `movement` has more names for
    the everyday model's five movements.
    """

    groups: dict[str, list[str]] = {}
    alone: list[str] = []
    merge: dict[str, str] = {}
    movement: dict[Movement, list[str]] = {}

    @field_validator("groups")
    @classmethod
    def _tidy_groups(cls, groups: dict[str, list[str]]) -> dict[str, list[str]]:
        groups = {tidy(group): list(map(tidy, members)) for group, members in groups.items()}
        activities = [activity for members in groups.values() for activity in members]
        twice = [activity for activity in activities if activities.count(activity) > 1]
        if twice:
            raise ValueError(f"{twice[0]!r} is listed twice; an activity has one group")
        return groups

    def group_of(self, activities: pd.Series) -> pd.Series:
        """An activity in no group is a group of its own."""
        group = {activity: name for name, members in self.groups.items() for activity in members}
        return activities.map(lambda activity: group.get(activity, activity)).astype("str")

    def with_group(self, group: str, activities: Iterable[str]) -> Self:
        """Those of the activities that are in no group yet join this one."""
        grouped = {activity for members in self.groups.values() for activity in members}
        members = [*self.groups.get(group, []), *(a for a in activities if a not in grouped)]
        return (
            self.model_copy(update={"groups": self.groups | {group: members}}) if members else self
        )

    def movement_of(self, activity: str) -> Movement | None:
        """By the `movement` table, or else a group named after one, or else by USUAL_NAMES."""
        for table in (self.movement, self.groups, USUAL_NAMES):
            for name in USUAL_NAMES:
                if activity == name or activity in map(tidy, table.get(name, ())):
                    return name
        return None

    def ordered(self, names: Iterable[str]) -> list[str]:
        """Activities or groups in the taxonomy's order, then the others alphabetically."""
        known = [name for group, members in self.groups.items() for name in (group, *members)]
        return sorted(
            names, key=lambda name: (known.index(name) if name in known else len(known), name)
        )


PlaceName = Annotated[str, Field(min_length=1, max_length=100)]


class NamedPlace(Settings):
    """A place that a person names: by its position, by the ids of its WiFi networks, or both.

    With `user`, the name is for that person alone.
    """

    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    radius_m: Annotated[float, Field(gt=0, le=50_000)] = 100
    networks: Annotated[list[str], Field(max_length=1000)] = []
    user: str | None = None

    @model_validator(mode="after")
    def _can_be_found(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("a position needs both a latitude and a longitude")
        if self.latitude is None and not self.networks:
            raise ValueError("a place needs a latitude and a longitude, or its networks")
        return self


class FeatureSettings(Settings):
    sensors: list[Sensor] = Field(default=["acc", "audio", "gps", "wifi"], min_length=1)
    accelerometer: list[MotionSet] = Field(default=["standard"], min_length=1)
    rate_hz: float = Field(default=50.0, ge=1, le=1000)
    extended: bool = True
    exclude: list[str] = []
    time_of_day: bool = True
    places: bool = True
    everyday: bool = False
    sound_events: bool = False
    loudness_only: bool = False


class LevelSettings(Settings):
    """In Python, `learner` can also be any scikit-learn classifier with `predict_proba`."""

    learner: Any = "svm"
    kernel: Literal["linear", "rbf", "laplacian"] = "laplacian"
    C: PositiveFloat = 1.0
    gamma: PositiveFloat = 1.0
    selection: Literal["none", "gain", "cfs", "forward"] = "none"
    scaling: Literal["standard", "min-max"] = "standard"
    balanced: bool = True
    max_rows: PositiveInt = 6000
    neighbours: PositiveInt = 3

    @field_validator("learner")
    @classmethod
    def _learner_exists(cls, learner: Any) -> Any:
        if not hasattr(learner, "predict_proba") and learner not in get_args(LearnerName):
            raise ValueError(f"{learner!r} is not one of {', '.join(get_args(LearnerName))}")
        return learner


class ClassifierSettings(LevelSettings):
    """The settings of a level hold for both, unless that level's own table says otherwise."""

    levels: Literal[1, 2] = 2
    taxonomy: Taxonomy = Taxonomy()
    grouping: Literal["taxonomy", "confusion"] = "taxonomy"
    calibrate: bool = True
    precision: float = Field(default=0.8, gt=0, lt=1)
    also: list[Literal["location", "companions"]] = []
    group_level: dict[str, Any] = {}
    activity_level: dict[str, Any] = {}

    def level(self, which: Literal["group", "activity"]) -> LevelSettings:
        own = self.group_level if which == "group" else self.activity_level
        shared = {name: getattr(self, name) for name in LevelSettings.model_fields}
        return LevelSettings(**(shared | own))

    @model_validator(mode="after")
    def _levels_are_valid(self) -> Self:
        self.level("group")
        self.level("activity")
        return self


class PopulationSettings(Settings):
    learners: list[Literal["forest", "network"]] = []
    recent_minutes: list[Annotated[float, Field(ge=0.01, le=1440)]] = [5, 30]
    normalise: list[Sensor] = ["audio"]
    by_bout: bool = True
    priors: bool = True


# The features from which micro to macro activities read the phone's slope.
GRAVITY_COLUMNS = ["acc.mean_x", "acc.mean_y", "acc.mean_z"]


class MicroSettings(Settings):
    upper: Literal["none", "hmm", "features", "likelihoods"] = "none"
    lower: Literal["codebook", "starter"] = "codebook"
    window_s: float = Field(default=4.0, ge=1)
    codes: Annotated[int, Field(ge=2, le=64)] | Literal["auto"] = "auto"


class SmoothingSettings(Settings):
    method: Literal["none", "hmm", "vote"] = "none"
    strength: Annotated[float, Field(ge=0, le=1)] | Literal["auto"] = "auto"
    max_gap_s: float = Field(default=600.0, ge=0)


class PersonalisationSettings(Settings):
    model: Literal["personal", "hybrid", "universal", "self-training"] = "personal"
    min_rows: int = Field(default=10, ge=0)
    starts_on: str | None = None
    traits: str | None = None
    similar_people: int = Field(default=0, ge=0)
    similar_by: Literal["features", "traits"] = "features"

    @model_validator(mode="after")
    def _traits_are_given(self) -> Self:
        if self.similar_by == "traits" and not self.traits:
            raise ValueError(
                'similar_by = "traits" needs `traits`, a file with a row for each user'
            )
        return self


class VectorSettings(Settings):
    """With `activities`, a vector's names are fixed, whatever activities the model has learnt.

    Each of the `places` adds a column that says whether the person is there.
    """

    activities: list[Annotated[str, AfterValidator(tidy)]] = []
    places: list[PlaceName] = []


class LabelRule(Settings):
    """A minute with one of `any_of`, and one of `together_with` if given, has this activity."""

    activity: str
    any_of: list[str]
    together_with: list[str] = []


class ExtraSensorySettings(Settings):
    timezone: str
    rules: list[LabelRule]


class Config(Settings):
    """Every setting, with nothing left to look up in other files. Made by `load_config`."""

    window_s: float = Field(default=60.0, ge=0.1, le=86_400)
    steps_per_window: int = Field(default=1, ge=1, le=64)
    logs: ReadSettings = ReadSettings()
    features: FeatureSettings = FeatureSettings()
    classifier: ClassifierSettings = ClassifierSettings()
    second_opinion: PopulationSettings = PopulationSettings()
    micro: MicroSettings = MicroSettings()
    smoothing: SmoothingSettings = SmoothingSettings()
    personalisation: PersonalisationSettings = PersonalisationSettings()
    places: Annotated[dict[PlaceName, NamedPlace], Field(max_length=1000)] = {}
    vectors: VectorSettings = VectorSettings()
    extrasensory: ExtraSensorySettings | None = None

    @model_validator(mode="after")
    def _everyday_has_its_features(self) -> Self:
        if self.personalisation.starts_on in (EVERYDAY, ROUTINE) and not self.features.everyday:
            features = self.features.model_copy(update={"everyday": True})
            object.__setattr__(self, "features", features)  # settings are frozen
        return self

    @model_validator(mode="after")
    def _routine_has_its_group(self) -> Self:
        if self.personalisation.starts_on == ROUTINE:
            taxonomy = self.classifier.taxonomy.with_group("still", AT_REST)
            classifier = self.classifier.model_copy(update={"taxonomy": taxonomy})
            object.__setattr__(self, "classifier", classifier)
        return self

    @property
    def population_model(self) -> PopulationSettings:
        """A config may give this section either name. Files store it as `second_opinion`."""
        return self.second_opinion
