"""The bodies of requests and replies."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, AwareDatetime, BaseModel, Field, StringConstraints

from annotator.clock import EARLIEST, LATEST, SECOND
from annotator.settings import Settings
from semctx.service.settings import App, UserSettings
from semctx.service.store.tokens import Scope


def _plausible(time: datetime) -> datetime:
    if not EARLIEST <= time.timestamp() * SECOND < LATEST:
        raise ValueError("must lie between 1995 and 2099")
    return time


Time = Annotated[AwareDatetime, AfterValidator(_plausible)]
FILE: dict[str, Any] = {
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
}
Id = Annotated[int, Field(ge=0, lt=2**63)]
Label = Annotated[str, StringConstraints(strip_whitespace=True, max_length=100)]
LabelId = Annotated[
    str | None,
    Field(
        min_length=1,
        max_length=64,
        description="Any text that is new for each label. One that is sent again changes nothing.",
    ),
]


class StoredCount(BaseModel):
    stored: int = Field(description="How many readings were new.")


class PartlyStored(StoredCount):
    """The good entries of the push are stored, and the others are not."""

    detail: str
    refused: int = Field(description="How many entries were refused.")
    reasons: list[str] = Field(description="Why entries were refused, for the first 20.")


class Uploaded(StoredCount):
    labels: int
    warnings: list[str]


class Answer(Settings):
    activity: Label = Field(min_length=1)
    location: Label = ""
    companions: Label | Annotated[int, Field(ge=0, le=10**6)] = ""
    duration: Label = Field(default="0 - 3", examples=["0 - 3", "4 - 7", "more than 7", "20"])
    answering_s: float = Field(default=0, ge=0, le=3600, description="How long answering took.")
    time: Time | None = Field(default=None, description="When it was submitted; by default, now.")
    prompt_id: Id | None = Field(default=None, description="By default, the prompt open at `time`.")
    id: LabelId = None


class GivenAnswer(BaseModel):
    time: str
    activity: str
    location: str
    companions: str
    duration: str


class Snooze(Settings):
    minutes: int = Field(ge=0, le=1440, description="0 ends a snooze.")


class SubscriptionKeys(BaseModel):
    p256dh: str = Field(max_length=200)
    auth: str = Field(max_length=100)


class Endpoint(BaseModel):
    endpoint: str = Field(max_length=2000)


class Subscription(Endpoint):
    """A browser's PushSubscription, as its toJSON() gives it."""

    keys: SubscriptionKeys


class Invitation(Settings):
    code: str = Field(max_length=100)


class Joining(Invitation):
    consent: str = Field(description="The study's consent text, as it was shown and agreed to.")
    settings: UserSettings = UserSettings()


class Correction(Settings):
    start: Time
    end: Time
    activity: Label = Field(min_length=1)
    time: Time | None = Field(default=None, description="When it was submitted; by default, now.")
    id: LabelId = None


class CorrectedStretch(BaseModel):
    start: str
    end: str
    activity: str
    colour: str


class ContextMinute(BaseModel):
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
    movement: str | None = None
    place: str | None = Field(
        default=None, description="Other tokens than the user's own need the study's share_places."
    )
    place_id: int | None = Field(default=None, description="It is hidden along with `place`.")
    observed: bool = Field(default=True, description="False for a minute without a reading.")
    sound: str | None = Field(default=None, description="What the minute's clips hold, if known.")
    label: str | None = Field(
        default=None, description="What the user reported. Only their own full token gets it."
    )
    colour: str | None = Field(default=None, description="That of the label, or else the activity.")
    model: Literal["starter", "personal", "given"] | None = Field(
        default=None, description="The kind of model that gave it. Null if it was not recorded."
    )
    model_id: str | None = Field(
        default=None, description="The starting model's name, or when another was trained or given."
    )
    vector: dict[str, float] | None = Field(default=None, description="With `vector=true`.")


class Context(ContextMinute):
    """The latest minute, whose fields are null if there is none yet."""

    user: str
    age_s: float | None = Field(default=None, description="Seconds since that minute ended.")
    probabilities: dict[str, float] = {}
    pending_minutes: int = Field(description="Minutes that have ended but are not measured yet.")
    history: list[ContextMinute]


class Status(BaseModel):
    user: str
    readings: int
    clips: int
    answers: int
    pending_minutes: int
    model: Literal["starter", "personal", "given"]
    training: bool
    prompt: Literal["interval", "unsure"] | None = Field(
        description="Why to ask the user now. `interval` stands for any schedule."
    )
    prompt_id: int | None
    snoozed_until: str | None
    last_answer: GivenAnswer | None
    last_push_age_s: float | None
    apps: list[App] = Field(description="Those that the study offers.")
    dozes: bool = Field(description="Whether the user's app falls silent while they stay put.")
    shares_places: bool = Field(description="Whether other tokens get the user's `place`.")
    title: str = Field(description="The study's.")
    activities: list[str] = Field(description="The choices to offer as answers.")
    problem: str | None = Field(description="What is wrong, such as the phone's clock.")


class TokenRequest(Settings):
    scope: Scope


class NewToken(BaseModel):
    token: str


class Token(BaseModel):
    id: int
    scope: Scope


def ns_of(time: datetime) -> int:
    return round(time.timestamp() * 1e6) * 1000


def minute_of(time: datetime) -> int:
    return int(time.timestamp() // 60)
