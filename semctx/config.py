"""What a config can say. docs/configuration.md describes each setting."""

from collections.abc import Iterable
from typing import Any, Literal, Self

import pandas as pd
from pydantic import Field, PositiveFloat, PositiveInt, field_validator, model_validator

from annotator.labels import tidy
from annotator.settings import ReadSettings, Settings

Sensor = Literal["acc", "mag", "audio", "gps", "wifi"]


class Taxonomy(Settings):
    """`groups` has each group's activities; `alone` names others, so that misspellings of them are
    noticed; `merge` maps an activity to the one it counts as."""

    groups: dict[str, list[str]] = {}
    alone: list[str] = []
    merge: dict[str, str] = {}

    @field_validator("groups")
    @classmethod
    def _tidy_groups(cls, groups: dict[str, list[str]]) -> dict[str, list[str]]:
        groups = {tidy(group): list(map(tidy, members)) for group, members in groups.items()}
        members = [activity for members in groups.values() for activity in members]
        if twice := [activity for activity in members if members.count(activity) > 1]:
            raise ValueError(f"{twice[0]!r} is listed twice; an activity has one group")
        return groups

    def group_of(self, activities: pd.Series) -> pd.Series:
        """An activity in no group is a group of its own."""
        group = {activity: name for name, members in self.groups.items() for activity in members}
        return activities.map(lambda activity: group.get(activity, activity)).astype("str")

    def ordered(self, names: Iterable[str]) -> list[str]:
        """Activities or groups in the taxonomy's order, then the others alphabetically."""
        known = [name for group, members in self.groups.items() for name in (group, *members)]
        return sorted(
            names, key=lambda name: (known.index(name) if name in known else len(known), name)
        )


class FeatureSettings(Settings):
    sensors: list[Sensor] = Field(default=["acc", "audio", "gps", "wifi"], min_length=1)
    extended: bool = True
    exclude: list[str] = []
    time_of_day: bool = True
    places: bool = True


class LevelSettings(Settings):
    learner: Literal["svm", "naive-bayes", "tree"] = "svm"
    kernel: Literal["linear", "rbf", "laplacian"] = "laplacian"
    C: PositiveFloat = 1.0
    gamma: PositiveFloat = 1.0
    selection: Literal["none", "gain", "cfs"] = "none"
    scaling: Literal["standard", "min-max"] = "standard"
    balanced: bool = True
    max_rows: PositiveInt = 6000


class ClassifierSettings(LevelSettings):
    """The settings of a level hold for both, unless that level's own table says otherwise."""

    levels: Literal[1, 2] = 2
    taxonomy: Taxonomy = Taxonomy()
    calibrate: bool = True
    group_level: dict[str, Any] = {}
    activity_level: dict[str, Any] = {}

    def level(self, which: Literal["group", "activity"]) -> LevelSettings:
        own = self.group_level if which == "group" else self.activity_level
        return LevelSettings(
            **{name: getattr(self, name) for name in LevelSettings.model_fields} | own
        )

    @model_validator(mode="after")
    def _levels_are_valid(self) -> Self:
        self.level("group")
        self.level("activity")
        return self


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
    logs: ReadSettings = ReadSettings()
    features: FeatureSettings = FeatureSettings()
    classifier: ClassifierSettings = ClassifierSettings()
    extrasensory: ExtraSensorySettings | None = None
