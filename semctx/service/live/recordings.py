"""A stretch of a user's stored readings and labels, as the recording that a reader would give."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from annotator.apps.sensor_logger import sensors as logged
from annotator.clock import DAY, MINUTE, SECOND
from annotator.labels.spans import ANSWER_COLUMNS
from annotator.readers.rules import GRAVITY_REACH_NS
from annotator.readers.surveys import add_answers
from annotator.recording.builder import RecordingBuilder
from annotator.recording.chunks import Stream
from annotator.recording.day_batches import LongRecording
from annotator.recording.six_positions import calibrated
from annotator.settings import ReadSettings
from semctx.extraction.audio import MEASURED_AUDIO
from semctx.extraction.families import look_back_ns
from semctx.service.store import sensors as stored
from semctx.service.store.clips import clips_between
from semctx.service.store.database import Database
from semctx.service.store.labels import answers_between, spans_between
from semctx.service.store.readings import readings_between
from semctx.service.store.users import User

# Raw readings follow the units and conventions of these sensors of Sensor Logger.
CONVENTIONS = {
    stored.TOTAL_ACCELERATION: logged.TOTAL_ACCELERATION,
    stored.LINEAR_ACCELERATION: logged.ACCELEROMETER,
    stored.GRAVITY: logged.GRAVITY,
    stored.UNCALIBRATED_ACCELERATION: logged.UNCALIBRATED,
    stored.MAGNETISM: logged.MAGNETOMETER,
    stored.FIXES: logged.LOCATION,
    stored.LOUDNESS: logged.MICROPHONE,
    stored.SCANS: logged.WIFI,
    stored.JOINED_NETWORK: logged.NETWORK,
}
# A minute takes its acceleration from one sensor: the first of these that it has.
_ACCELERATION = (
    stored.UPLOADED_WITH_GRAVITY,
    stored.TOTAL_ACCELERATION,
    stored.LINEAR_ACCELERATION,
    stored.UPLOADED_WITHOUT_GRAVITY,
    stored.UNCALIBRATED_ACCELERATION,
)


def reach_minutes() -> int:
    """A reading can affect the features of this many later minutes."""
    return math.ceil(max(look_back_ns().values()) / MINUTE)


def stored_recording(
    database: Database, user: User, settings: ReadSettings, minutes: range
) -> LongRecording:
    """It also has the earlier readings that the features of these minutes look back on."""
    start_ns, end_ns = minutes.start * MINUTE, minutes.stop * MINUTE
    builder = RecordingBuilder()
    for sensor, raw in _raw_readings(database, user, start_ns, end_ns):
        rows = _converted(database, user, sensor, raw)
        values = {name: rows[name].to_numpy() for name in rows if name != "time_ns"}
        builder.add(sensor.stream, rows["time_ns"].to_numpy(), **values)
    # Labels trim the earlier readings too, or a minute would depend on where its batch began.
    _add_labels(builder, database, user, settings, start_ns - reach_minutes() * MINUTE, end_ns)
    recording = calibrated(builder.finish(user.name, settings), settings)
    if clips := clips_between(database, user.id, start_ns, end_ns):
        sounds = [{"time_ns": c.time_ns, "frames": c.frames, **c.features} for c in clips]
        recording.streams[MEASURED_AUDIO] = Stream.of(pd.DataFrame(sounds))
    return recording


def _raw_readings(
    database: Database, user: User, start_ns: int, end_ns: int
) -> Iterator[tuple[stored.StoredSensor, pd.DataFrame]]:
    look_back = look_back_ns()
    others = [sensor for sensor in stored.STORED_SENSORS if sensor.stream != "acc"]
    with_acceleration: set[int] = set()
    for sensor in (*_ACCELERATION, *others):
        since_ns = start_ns - look_back.get(sensor.stream, 0)
        rows = readings_between(database, user.id, sensor, since_ns, end_ns)
        if rows is None:
            continue
        if sensor in _ACCELERATION:
            minute = rows["time_ns"] // MINUTE
            rows = rows[~minute.isin(with_acceleration)]
            with_acceleration.update(minute.unique())
        if sensor == stored.JOINED_NETWORK:
            rows = _apart_from_scans(database, user, rows, look_back[sensor.stream])
        if len(rows):
            yield sensor, rows


def _apart_from_scans(
    database: Database, user: User, joined: pd.DataFrame, reach_ns: int
) -> pd.DataFrame:
    """Among scans, the one joined network would look like all the others coming and going."""
    end_ns = (joined["time_ns"].to_numpy() // MINUTE + 1) * MINUTE
    since_ns = end_ns - reach_ns
    scans = readings_between(database, user.id, stored.SCANS, int(since_ns[0]), int(end_ns[-1]))
    if scans is None:
        return joined
    return joined[scans["time_ns"].searchsorted(since_ns) == scans["time_ns"].searchsorted(end_ns)]


def _converted(
    database: Database, user: User, sensor: stored.StoredSensor, raw: pd.DataFrame
) -> pd.DataFrame:
    if sensor not in CONVENTIONS:
        return raw.assign(has_gravity=sensor == stored.UPLOADED_WITH_GRAVITY)
    gravity = None
    if sensor == stored.LINEAR_ACCELERATION:
        margin_ns = 2 * GRAVITY_REACH_NS  # gravity is interpolated from both sides
        start_ns = int(raw["time_ns"].iloc[0]) // MINUTE * MINUTE - margin_ns
        end_ns = (int(raw["time_ns"].iloc[-1]) // MINUTE + 1) * MINUTE + margin_ns
        gravity = readings_between(database, user.id, stored.GRAVITY, start_ns, end_ns)
    return logged.as_stream(CONVENTIONS[sensor], raw, user.settings.platform, gravity)


def _add_labels(
    builder: RecordingBuilder,
    database: Database,
    user: User,
    settings: ReadSettings,
    start_ns: int,
    end_ns: int,
) -> None:
    """All but the corrections, which labels.py applies, so that they need no measuring."""
    # An answer labels the time before it, by up to a day.
    if answers := answers_between(database, user.id, start_ns, end_ns + DAY):
        rows = pd.DataFrame(answers)
        answering_ns = (rows["answering_s"] * SECOND).round().to_numpy(np.int64)
        labels = rows[list(ANSWER_COLUMNS)]
        add_answers(builder, labels, rows["time_ns"].to_numpy(), answering_ns, settings)
    if spans := spans_between(database, user.id, start_ns, end_ns):
        builder.add_spans(pd.DataFrame(spans))
