"""The settings of a study, which are in its folder's study.toml, and those of each user."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, StringConstraints, field_validator, model_validator

from annotator.clock import zone_named
from annotator.errors import InputError
from annotator.settings import Settings
from annotator.spelling import tidy
from semctx.config.files import parsed_toml, validated

STUDY_FILE = "study.toml"
_MOST_BYTES = 2**17
# Those of Chrome, Chromium, Firefox, Safari and Edge.
_BROWSERS_PUSH_SERVICES = [
    "https://fcm.googleapis.com",
    "https://jmt17.google.com",
    "https://updates.push.services.mozilla.com",
    "https://*.push.apple.com",
    "https://*.notify.windows.com",
]
# A name that can exist on the internet: no number, and none that is reserved for local use.
PUBLIC_HOST = r"(?i:([\w-]+\.)+(?!(local|localhost|invalid|internal)$)[^\W\d][\w-]+)"

TimeOfDay = Annotated[str, StringConstraints(pattern=r"^([01]?\d|2[0-3]):[0-5]\d$")]
App = Literal["Sensor Logger", "OwnTracks"]
Origin = Annotated[str, StringConstraints(pattern=r"^https?://(\*\.)?[a-z0-9.-]+(:\d+)?$")]


class PromptSettings(Settings):
    """When a user is asked. Times of day are the user's own."""

    schedule: Literal["interval", "fixed", "random"] = "interval"
    prompt_minutes: int = Field(default=30, ge=0, le=1440, description="The interval; 0 is never.")
    prompt_times: list[TimeOfDay] = Field(default=[], max_length=96, description="If fixed.")
    prompts_per_day: int = Field(default=8, ge=1, le=96, description="If random.")
    prompt_when_unsure: bool = True
    quiet_hours: tuple[TimeOfDay, TimeOfDay] | None = Field(
        default=None, examples=[["22:00", "08:00"]]
    )
    daily_limit: int = Field(default=0, ge=0, le=1440, description="0 is no limit.")


class UserSettings(PromptSettings):
    platform: Literal["android", "ios"] = Field(
        default="android", description="Choose android for an iPhone that standardises its units."
    )
    timezone: str | None = Field(default=None, max_length=64, examples=["Europe/Paris"])

    @field_validator("timezone")
    @classmethod
    def _zone_exists(cls, name: str | None) -> str | None:
        return zone_named(name).key if name else None

    def changed_by(self, changes: Settings) -> Self:
        """With those settings of `changes` that were given."""
        return self.model_copy(update=changes.model_dump(exclude_unset=True))

    def stored(self) -> str:
        """Only what was chosen, so that the rest goes on following the study's settings."""
        return self.model_dump_json(exclude_unset=True)


class Study(Settings):
    """docs/service-reference.md describes each setting."""

    title: str = Field(default="semctx", min_length=1, max_length=100)
    url: str | None = Field(default=None, pattern=r"^https?://[^\s/?#]+[^\s?#]*$")
    contact: str | None = None
    consent: str = Field(default="", max_length=50_000)
    activities: list[Annotated[str, Field(min_length=1, max_length=100)]] = []
    apps: list[App] = Field(default=["Sensor Logger"], min_length=1)
    share_places: bool = False
    prompts: PromptSettings = PromptSettings()
    push_services: list[Origin] = _BROWSERS_PUSH_SERVICES
    show_errors_in_sensor_logger: bool = False

    @field_validator("contact")
    @classmethod
    def _is_public_address(cls, contact: str | None) -> str | None:
        if contact is not None and not re.fullmatch(rf"[\w.+-]+@{PUBLIC_HOST}", contact):
            raise ValueError("push services need a whole email address, such as you@example.org")
        return contact

    @field_validator("activities")
    @classmethod
    def _tidy(cls, activities: list[str]) -> list[str]:
        return list(map(tidy, activities))

    @field_validator("apps", mode="before")
    @classmethod
    def _however_spelt(cls, given: object) -> object:
        if not isinstance(given, list):
            return given
        names = {_letters(app): app for app in get_args(App)}
        return [names.get(_letters(str(app)), app) for app in given]

    @model_validator(mode="after")
    def _schedule_is_whole(self) -> Self:
        check_schedule(self.prompts)
        return self

    def settings_for(self, own: UserSettings) -> UserSettings:
        """A user's own choices, and the study's where they made none."""
        return UserSettings().changed_by(self.prompts).changed_by(own)

    def may_send_to(self, endpoint: str) -> bool:
        """The whole address must match, so that no URL parser can find another host in it."""
        origins = (
            re.escape(origin).replace(r"\*", r"[a-z0-9-]+(\.[a-z0-9-]+)*")
            for origin in self.push_services
        )
        path = r"/[A-Za-z0-9_.~%/?=&:+-]*"
        return any(re.fullmatch(origin + path, endpoint) for origin in origins)


def _letters(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower())


def check_schedule(settings: PromptSettings) -> None:
    if settings.schedule == "fixed" and not settings.prompt_times:
        raise InputError('A fixed schedule needs prompt_times, such as ["09:00", "14:30"].')


def study_in(folder: Path) -> Study:
    path = folder / STUDY_FILE
    if not path.exists():
        return Study()
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(f"{path} is larger than {_MOST_BYTES:,} bytes, which is the limit.")
    study = validated(Study, parsed_toml(path), str(path))
    needs = {"prompt_minutes": "interval", "prompt_times": "fixed", "prompts_per_day": "random"}
    for name in sorted(study.prompts.model_fields_set & needs.keys()):
        if needs[name] != study.prompts.schedule:
            raise InputError(
                f'{path}: prompts.{name} has no effect unless you set schedule = "{needs[name]}".'
            )
    return study
