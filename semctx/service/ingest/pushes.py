"""Sensor Logger's HTTP Push becomes readings and marks. A bad entry costs only itself."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError

from annotator.errors import InputError
from semctx.service.ingest.sensors import PUSHED, Reading, check_time, without_spare_acceleration

_ANNOTATION = "annotation"
_LONGEST_TEXT = 100


class Entry(BaseModel):
    name: str = Field(description="A sensor, such as accelerometer. Unused ones are ignored.")
    time: int | None = Field(default=None, description="Nanoseconds of UTC.")
    values: Any = Field(default=None, examples=[{"x": 0.1, "y": 0.2, "z": 9.8}])


class Push(BaseModel):
    """Sensor Logger's HTTP Push. A reading is known by its time, so a batch can be sent again."""

    payload: list[Annotated[Entry | Any, Field(union_mode="left_to_right")]]
    recording: Any = Field(
        default="", alias="sessionId", description="An annotation ends with its recording."
    )


@dataclass
class Batch:
    """A mark is an annotation's time and text. `refused` has a reason for each bad entry."""

    recording: str
    readings: list[Reading] = field(default_factory=list)
    marks: list[tuple[int, str]] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)


def batch_of(push: Push) -> Batch:
    batch = Batch(ascii(push.recording)[:_LONGEST_TEXT])
    for number, entry in enumerate(push.payload):
        try:
            _add(entry, batch)
        except InputError as error:
            batch.refused.append(f"payload.{number}.{error}.")
    batch.readings = without_spare_acceleration(batch.readings)
    return batch


def _add(entry: Any, batch: Batch) -> None:
    if not isinstance(entry, Entry):
        _refuse_if_used(entry)
        return
    name, values = entry.name.lower(), entry.values if isinstance(entry.values, dict) else {}
    if sensor := PUSHED.get(name):
        batch.readings.append(sensor.reading(entry.time, values))
    elif name == _ANNOTATION:
        text = values.get("text") or ""
        if not isinstance(text, str) or len(text) > _LONGEST_TEXT:
            raise InputError(f"values.text must be text of at most {_LONGEST_TEXT} characters")
        batch.marks.append((check_time(entry.time), text.encode(errors="replace").decode()))


def _refuse_if_used(malformed: Any) -> None:
    """An entry of a sensor that semctx does not use is never checked."""
    try:
        name = Entry(name=malformed["name"]).name.lower()
    except (TypeError, KeyError, ValidationError):
        raise InputError("name must be a sensor's name") from None
    if name in (*PUSHED, _ANNOTATION):
        check_time(None)
