"""The bodies of requests and replies."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, AwareDatetime, BaseModel, Field, StringConstraints

from annotator.clock import EARLIEST, LATEST, SECOND
from annotator.settings import Settings
from semctx.service.accounts import Scope


def _plausible(time: datetime) -> datetime:
    if not EARLIEST <= time.timestamp() * SECOND < LATEST:
        raise ValueError("must lie between 1995 and 2099")
    return time


Time = Annotated[AwareDatetime, AfterValidator(_plausible)]
Label = Annotated[str, StringConstraints(strip_whitespace=True, max_length=100)]


class Entry(BaseModel):
    name: str = Field(description="A sensor, such as accelerometer. Unused ones are ignored.")
    time: int | None = Field(default=None, description="Nanoseconds of UTC.")
    values: Any = Field(default=None, examples=[{"x": 0.1, "y": 0.2, "z": 9.8}])


class Push(BaseModel):
    """Sensor Logger's HTTP Push. Its ids are not needed: a reading is known by its time."""

    payload: list[Entry] = Field(fail_fast=True)


class Stored(BaseModel):
    stored: int = Field(description="How many readings were new.")


class Uploaded(Stored):
    labels: int
    warnings: list[str]


class Answer(Settings):
    activity: Label = Field(min_length=1)
    location: Label = ""
    companions: Label | Annotated[int, Field(ge=0, le=10**6)] = ""
    duration: Label = Field(default="0 - 3", examples=["0 - 3", "4 - 7", "more than 7", "20"])
    answering_s: float = Field(default=0, ge=0, le=3600, description="How long answering took.")
    time: Time | None = Field(default=None, description="When it was submitted; by default, now.")


class Correction(Settings):
    start: Time
    end: Time
    activity: Label = Field(min_length=1)


class Minute(BaseModel):
    time: str | None = None
    end: str | None = None
    activity: str | None = None
    group: str | None = None
    confidence: float | None = None
    answer: str | None = None
    uses_future: bool = False
    reported: bool = Field(default=False, description="Whether the user gave this activity.")
    location: str | None = None
    location_confidence: float | None = None
    companions: str | None = None
    companions_confidence: float | None = None
    label: str | None = Field(default=None, description="What the user said; for them alone.")


class Context(Minute):
    """The latest minute, whose fields are null if there is none yet."""

    user: str
    age_s: float | None = Field(default=None, description="Seconds since that minute ended.")
    probabilities: dict[str, float] = {}
    pending_minutes: int = Field(description="Minutes that have ended but are not measured yet.")
    history: list[Minute]


class Status(BaseModel):
    user: str
    readings: int
    clips: int
    answers: int
    pending_minutes: int
    model: Literal["starter", "personal"]
    training: bool
    prompt: Literal["interval", "unsure"] | None = Field(description="Why to ask the user now.")
    activities: list[str] = Field(description="To offer as answers.")
    problem: str | None = Field(description="Why the last background work failed.")


class TokenRequest(Settings):
    scope: Scope


class NewToken(BaseModel):
    token: str


class Token(BaseModel):
    id: int
    scope: Scope
