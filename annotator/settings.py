"""What a user can say about their logs that the files do not."""

import codecs
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, PositiveFloat, field_validator

from annotator.clock import zone_named
from annotator.spelling import tidy

PlainRole = Literal[
    "time",
    "user",
    "activity",
    "x",
    "y",
    "z",
    "latitude",
    "longitude",
    "accuracy",
    "speed",
    "fix_time",
    "network",
    "signal",
    "gravity_x",
    "gravity_y",
    "gravity_z",
    "mag_x",
    "mag_y",
    "mag_z",
]
DiaryRole = Literal["user", "date", "start", "end", "length", "activity", "location", "companions"]


class Settings(BaseModel):
    """A section of a config: fixed once made, and a misspelt key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class PlainSettings(Settings):
    """How to read plain tables whose columns, unit or signs are not the usual ones."""

    columns: dict[PlainRole, str] = {}
    unit: Literal["m/s²", "m/s2", "g", "milli-g"] | None = None
    signs: Literal["android", "ios"] = "android"
    time_unit: Literal["s", "ms", "us", "ns"] | None = None
    speed_unit: Literal["m/s", "km/h", "mph", "knots"] | None = None


class AppSettings(PlainSettings):
    """An app that writes plain tables. A table is its own if it has every column of `known_by` or,
    without that, the time and all of one sensor's `columns`. No other column is read.

    A name may end in `*`, or list several spellings with `|` between them.
    """

    known_by: list[str] = []


class DiarySettings(Settings):
    """What a table of labels does not make clear by itself."""

    columns: dict[DiaryRole, str] = {}
    kind: Literal["diary", "prompts"] | None = None
    clock: Literal["12-hour", "24-hour"] | None = None
    length_unit: Literal["seconds", "minutes", "hours"] | None = None
    zone: Literal["readings", "timezone"] | None = None


class SensorCalibration(Settings):
    """For each axis, in m/s²: what it reads at 0 g, and how much more it reads at 1 g."""

    offset: tuple[FiniteFloat, FiniteFloat, FiniteFloat]
    scale: tuple[PositiveFloat, PositiveFloat, PositiveFloat]


class ReadSettings(Settings):
    """What you can say about logs that their files do not. It is a config's `[logs]` section.

    Parameters
    ----------
    timezone, user, format, labels : str, optional
        The logs' time zone, whose they are, their format, and a diary's path, "folder" or
        "name".
    corrections : str, optional
        The path of a file of corrections, which override every other label.
    **others
        docs/configuration.md describes the rest.

    Examples
    --------
    >>> settings = annotator.ReadSettings(timezone="Europe/Paris", user="ann")
    >>> annotator.read_logs("today.zip", settings)[0].user
    'ann'
    """

    format: str | None = None
    timezone: str | None = None
    user: str | None = None
    labels: str | None = None
    corrections: str | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    encoding: str | None = None
    policy: Literal["full", "certain"] = "full"
    aliases: dict[str, str] = {}
    questions: dict[Literal["activity", "location", "companions", "duration"], str] = {}
    durations: dict[str, Annotated[float, Field(gt=0, le=1440)]] = {}
    plain: PlainSettings = PlainSettings()
    apps: dict[str, AppSettings] = {}
    diary: DiarySettings = DiarySettings()
    calibration: SensorCalibration | None = None

    @field_validator("timezone")
    @classmethod
    def _zone_exists(cls, name: str | None) -> str | None:
        return name and zone_named(name).key

    @field_validator("encoding")
    @classmethod
    def _encoding_exists(cls, name: str | None) -> str | None:
        try:
            return name and codecs.lookup(name).name
        except LookupError:
            raise ValueError(f"unknown encoding {name!r}; try a name such as cp1251") from None

    @property
    def final_aliases(self) -> dict[str, str]:
        """Each alias followed to its end, so that applying them to a table again changes nothing.

        Spellings that lead to each other all become the first of them in the alphabet.
        """
        meant = {tidy(alias): tidy(label) for alias, label in self.aliases.items()}
        final = {}
        for alias in meant:
            chain = [alias]
            while chain[-1] in meant and chain[-1] not in chain[:-1]:
                chain.append(meant[chain[-1]])
            final[alias] = min(chain[chain.index(chain[-1]) :])
        return final

    @property
    def zone(self) -> ZoneInfo | None:
        return zone_named(self.timezone) if self.timezone else None
