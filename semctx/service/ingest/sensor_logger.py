"""Sensor Logger's HTTP Push becomes readings and marks. A bad entry costs only itself."""

from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError

from annotator.apps.sensor_logger.sensors import NETWORK
from annotator.errors import InputError
from annotator.readers.rules import joined_network
from semctx.service.ingest.batches import PushedBatch, checked_reading, checked_time
from semctx.service.live.recordings import CONVENTIONS
from semctx.service.store.labels import Mark
from semctx.service.store.readings import Reading
from semctx.service.store.sensors import (
    JOINED_NETWORK,
    LINEAR_ACCELERATION,
    TOTAL_ACCELERATION,
    UNCALIBRATED_ACCELERATION,
)

_SENSORS = {logged.key: sensor for sensor, logged in CONVENTIONS.items()}
_KEYS = {logged.key: logged.columns for logged in CONVENTIONS.values()}
_ANNOTATION = "annotation"
_LONGEST_TEXT = 100


class PushEntry(BaseModel):
    name: str = Field(description="A sensor, such as accelerometer. Unused ones are ignored.")
    time: int | None = Field(default=None, description="Nanoseconds of UTC.")
    values: Any = Field(default=None, examples=[{"x": 0.1, "y": 0.2, "z": 9.8}])


class Push(BaseModel):
    """Sensor Logger's HTTP Push. A reading is known by its time, so a batch can be sent again."""

    payload: list[Annotated[PushEntry | Any, Field(union_mode="left_to_right")]]
    recording: Any = Field(
        default="", alias="sessionId", description="An annotation ends with its recording."
    )


def batch_of(push: Push) -> PushedBatch:
    batch = PushedBatch(ascii(push.recording)[:_LONGEST_TEXT])
    for number, entry in enumerate(push.payload):
        try:
            _add(entry, batch)
        except InputError as error:
            batch.refusals.append(f"payload.{number}.{error}.")
    batch.readings = _without_spare_acceleration(batch.readings)
    return batch


def _add(entry: Any, batch: PushedBatch) -> None:
    if not isinstance(entry, PushEntry):
        _refuse_if_used(entry)
        return
    name = entry.name.lower()
    values = entry.values if isinstance(entry.values, dict) else {}
    if name == NETWORK.key:
        bssid = values.get("bssid")
        # Without WiFi, or without the permission to see it, there is no network's id.
        if network := isinstance(bssid, str) and joined_network(bssid):
            joined = checked_reading(JOINED_NETWORK, entry.time, {"bssid": network}, _KEYS[name])
            batch.readings.append(joined)
    elif sensor := _SENSORS.get(name):
        batch.readings.append(checked_reading(sensor, entry.time, values, _KEYS[name]))
    elif name == _ANNOTATION:
        text = values.get("text") or ""
        if not isinstance(text, str) or len(text) > _LONGEST_TEXT:
            raise InputError(f"values.text must be text of at most {_LONGEST_TEXT} characters")
        batch.marks.append(Mark(checked_time(entry.time), text.encode(errors="replace").decode()))


def _refuse_if_used(malformed: Any) -> None:
    """Its name or its time is wrong. The time of a sensor that semctx does not use is no matter."""
    try:
        name = PushEntry(name=malformed["name"]).name.lower()
    except (TypeError, KeyError, ValidationError):
        raise InputError("name must be a sensor's name") from None
    if name in _SENSORS or name == _ANNOTATION:
        checked_time(None)


def _without_spare_acceleration(readings: list[Reading]) -> list[Reading]:
    """The uncalibrated sensor is kept only where a batch has no other acceleration."""
    better = {TOTAL_ACCELERATION.number, LINEAR_ACCELERATION.number}
    if not any(reading.sensor in better for reading in readings):
        return readings
    return [reading for reading in readings if reading.sensor != UNCALIBRATED_ACCELERATION.number]
