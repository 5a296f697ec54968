"""phyphox: a table for each sensor, timed in seconds of an experiment that stops during pauses.

The file meta/time.csv gives the clock time and the pauses.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from annotator.arrays import Ints
from annotator.clock import NO_TIME, SECOND, Clock
from annotator.files.file import File, by_folder
from annotator.readers.copies import one_of_each, original_name
from annotator.readers.gravity import (
    add_with_gravity,
    gravity_stream,
    store_acceleration,
    unit_of_log,
)
from annotator.readers.reader import LogFiles, Reader
from annotator.readers.rows import Log, Rows
from annotator.readers.streams import add_fixes, add_magnetism, read_axes
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.tables import Pieces, Table, header_of, read_pieces, read_table
from annotator.times import Times, read_times, require_times
from annotator.times.dates import offset_of
from annotator.times.stamps import scaled_ns

_TIME = "time (s)"
_TIMES = r"time|t \(s\)|t"
_LOUDNESS = r"sound pressure level.*"
_KNOWN = (
    r".* \(.*\)|time|acceleration [xyz]|latitude|event|experiment time|system time|property|value"
)
_USUAL_NAME = r"raw data|location|gravity|gyroscope|(linear )?accele\w+|\w+meter|light|pressure"
_AXIS = {
    "acc": r"(acceleration )?{0} \(m/s\^?2\)|(acceleration |acc ?){0}",
    "linear": r"linear acceleration {} \(m/s\^?2\)",
    "gravity": r"gravity {} \(m/s\^?2\)",
    "mag": r"(magnetic field )?{} \(.t\)",
}
_GPS = {
    "latitude": r"latitude( \(.*)?",
    "longitude": r"longitude( \(.*)?",
    "accuracy": r"horizontal accuracy( \(m\))?",
    "speed": r"(velocity|speed)( \(.*\))?",
}


class _MotionTable(NamedTuple):
    pieces: Pieces
    axes: list[str]


def _is_metadata(file: File) -> bool:
    return original_name(file).removeprefix("metadata ") in ("time", "device")


def _is_sensor(file: File, settings: ReadSettings) -> bool:
    header = header_of(file, _KNOWN, settings.encoding)
    in_its_words = r"(\w+ )*[xyz] \((m/s\^?2|.t|rad/s)\)|latitude \(.*|sound pressure level.*"
    usual = re.fullmatch(_USUAL_NAME, original_name(file)) and not {"x", "latitude"} & set(header)
    return _TIME in header and bool(usual or any(re.fullmatch(in_its_words, key) for key in header))


def _has_events(file: File, settings: ReadSettings) -> bool:
    return "experiment time" in header_of(file, _KNOWN, settings.encoding)


def _is_timed(file: File, settings: ReadSettings) -> bool:
    keys = header_of(file, _KNOWN, settings.encoding)
    return "activity" not in keys and any(k == _TIME or re.fullmatch(_TIMES, k) for k in keys)


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    folders = by_folder(files)
    for folder, beside in folders.items():
        metadata = list(filter(_is_metadata, [*beside, *folders.get((*folder, "meta"), [])]))
        # The columns of an experiment of one's own can have any name, so its metadata must tell.
        is_experiment = any(_has_events(file, settings) for file in metadata)
        sensors = [
            file
            for file in beside
            if _is_sensor(file, settings) or (is_experiment and _is_timed(file, settings))
        ]
        # Without metadata, files that were given names of their own are recordings of their own.
        export = [f for f in sensors if metadata or re.fullmatch(_USUAL_NAME, original_name(f))]
        if export:
            yield LogFiles(folder or export[0].path, export + metadata, is_folder=bool(folder))
        yield from (LogFiles(file.path, [file]) for file in sensors if file not in export)


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    builder = RecordingBuilder()
    files = one_of_each(log_files.files, builder.audit)
    events = files.get("time") or files.get("metadata time")
    has_events = events and header_of(events, _KNOWN, settings.encoding)
    experiment = _Experiment(
        read_table(events, _KNOWN) if events and has_events else None, settings
    )
    motion: dict[str, _MotionTable] = {}
    for name, file in files.items():
        if _is_metadata(file):
            continue
        pieces = read_pieces(file, _KNOWN, encoding=settings.encoding)
        table = pieces.sample
        if table.find(_GPS["latitude"]):
            columns = {role: table.find(like) or role for role, like in _GPS.items()}
            for rows in experiment.rows(builder, "gps", pieces):
                add_fixes(rows, columns)
        if level := table.find(_LOUDNESS):
            for rows in experiment.rows(builder, "loudness", pieces):
                rows.store(dbfs=rows.numbers(level))
        for kind, like in _AXIS.items():
            if len(table) and table.find(like.format("x")):
                axes = [table.find(like.format(axis)) or axis for axis in "xyz"]
                motion[_kind_by_name(name) if kind == "acc" else kind] = _MotionTable(pieces, axes)
    _add_motion(builder, experiment, motion)
    yield builder


def _kind_by_name(name: str) -> str:
    """On iOS, only the file's name tells the three kinds of acceleration apart."""
    return next((kind for kind in ("linear", "gravity") if name.startswith(kind)), "acc")


def _add_motion(
    builder: RecordingBuilder, experiment: "_Experiment", motion: dict[str, _MotionTable]
) -> None:
    if magnetism := motion.get("mag"):
        for rows in experiment.rows(builder, "mag", magnetism.pieces):
            add_magnetism(rows, magnetism.axes)
    total = motion.get("acc")
    linear = motion.get("linear")
    pull = motion.get("gravity")
    if linear and pull and not total:
        gravity = gravity_stream(experiment.rows(RecordingBuilder(), "acc", pull.pieces), pull.axes)
        for rows in experiment.rows(builder, "acc", linear.pieces):
            add_with_gravity(rows, linear.axes, gravity)
    elif table := total or linear:
        for rows in experiment.rows(builder, "acc", table.pieces):
            xyz = read_axes(rows, table.axes)
            # An iPhone's linear acceleration, once renamed, can be told only by its size.
            has_gravity = table is total and unit_of_log(rows, table.axes, xyz) == "m/s²"
            store_acceleration(rows, xyz, has_gravity=has_gravity)


@dataclass(frozen=True)
class _Experiment:
    """`events` has a START row for each time that the experiment was started or resumed."""

    events: Table | None
    settings: ReadSettings

    def rows(self, builder: RecordingBuilder, stream: str, pieces: Pieces) -> Iterator[Rows]:
        log = Log(builder, stream, pieces)
        key = pieces.sample.find(_TIMES) or _TIME
        for table in pieces:
            elapsed_s, _ = table.loose_numbers(key)
            elapsed = scaled_ns(elapsed_s, SECOND)
            rows = log.rows(table, replace(self._times(elapsed), column=key))
            rows.drop_stale(elapsed < 0)
            yield rows

    def _starts(self) -> Table | None:
        if not self.events:
            return None
        event = self.events.text("event").str.upper()
        unknown = ~event.isin(["START", "PAUSE", "CLEAR"]).to_numpy()
        if unknown.any():
            self.events.fail("event", unknown, "is neither START nor PAUSE")
        return self.events.take((event == "START").to_numpy())

    def _times(self, elapsed: Ints) -> Times:
        starts = self._starts()
        if not starts:
            return Times(_TIME, elapsed, Clock(), made_up=True)
        system = require_times(starts, read_times(starts, "system time", self.settings))
        begun = scaled_ns(starts.numbers("experiment time"), SECOND)
        latest = np.maximum(np.searchsorted(begun, elapsed, side="right") - 1, 0)
        time_ns = np.where(elapsed == NO_TIME, NO_TIME, elapsed + (system - begun)[latest])
        text = starts.find(".*time text")
        offsets = np.array([offset_of(stamp) for stamp in starts.text(text)] if text else [np.nan])
        if np.isnan(offsets).all():
            return Times(_TIME, time_ns, Clock.in_zone(self.settings.zone, system))
        return Times(_TIME, time_ns, Clock.from_offsets(system, offsets))


READER = Reader("phyphox", find, read)
