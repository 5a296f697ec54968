"""WISDM's raw lines, `user,activity,ns since boot,x,y,z;`. They have no clock time."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask, changes, run_edges
from annotator.clock import MINUTE, NO_TIME, SECOND, Clock
from annotator.errors import InputError
from annotator.files.file import File
from annotator.readers.gravity import add_acceleration
from annotator.readers.reader import LogFiles, Reader
from annotator.readers.rows import Log
from annotator.recording.builder import RecordingBuilder
from annotator.recording.row_labels import RowLabels
from annotator.settings import ReadSettings
from annotator.tables import Pieces, Table
from annotator.tables.delimited import tables_in
from annotator.tables.encoding import Block, head_text, to_utf8
from annotator.tables.packing import packed_left
from annotator.tables.reading import TEXT_SUFFIXES
from annotator.times import Times
from annotator.times.stamps import scaled_ns

# The letters of the 2019 set; the earlier sets spell their activities out.
_NAMES = (
    "walking jogging stairs sitting standing typing teeth soup chips "
    "pasta drinking sandwich kicking catch dribbling writing clapping folding"
)
ACTIVITIES = dict(zip("ABCDEFGHIJKLMOPQRS", _NAMES.split(), strict=True))
_LINE = re.compile(
    r"^ *\w+ *(?P<separator>[,;\t]) *[a-z][a-z ]*\1 *\d+( *\1 *-?[\d.,]+(e[+-]?\d+)?){3},? *;",
    re.IGNORECASE | re.MULTILINE,
)
_LONGEST_GAP_NS = 10 * SECOND


def _first_line(file: File, settings: ReadSettings) -> re.Match[str] | None:
    head = head_text(file.read(4096), settings.encoding) if file.suffix in TEXT_SUFFIXES else ""
    return _LINE.search(head.replace('"', "").replace("\r", "\n"))


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    found = [file for file in files if "gyro" not in file.stem and _first_line(file, settings)]
    # A person's watch and phone must not run together as one sensor.
    phones = [file for file in found if "watch" not in file.stem]
    for file in phones or found:
        yield LogFiles(file.path, [file])


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    for user, table in _lines(log_files.files[0], settings).split("user"):
        builder = RecordingBuilder(user)
        letters = table.text("activity")
        activity = letters.str.upper().map(ACTIVITIES).fillna(letters)
        stamps, _ = table.loose_numbers("time")
        unset = stamps == 0
        activity_codes, _ = pd.factorize(activity)
        time_ns = _end_to_end(scaled_ns(stamps, 1), activity_codes, unset)
        times = Times("time", time_ns, Clock(), made_up=True)
        rows = Log(builder, "acc", Pieces([table])).rows(table, times)
        rows.drop(unset, "the phone gave no time")
        add_acceleration(rows, "xyz")
        labels = RowLabels()
        labels.add(time_ns[rows.keep], activity[rows.keep])
        builder.add_spans(labels.spans())
        yield builder


def _lines(file: File, settings: ReadSettings) -> Table:
    """All at once: the published files are small, and their rows need not end with a line."""
    data, warnings = to_utf8(file.read(), str(file), settings.encoding)
    data = data.replace(b';"\n', b'"\n').replace(b';"\r', b'"\r')
    # A semicolon ends each row, unless a spreadsheet has made it the separator.
    first = _first_line(file, settings)
    if not first or first["separator"] != ";":
        data = data.replace(b";", b"\n")
    blocks = iter([Block(data, warnings, is_last=True)])
    tables = tables_in(file, blocks, lambda row: len(row) >= 6, text="1", has_header=False)
    if tables is None:
        raise InputError(f"{file} has no lines of user, activity, time, x, y, z near its start.")
    return packed_left(next(tables), ("user", "activity", "time", "x", "y", "z"))


def _end_to_end(stamps: Ints, activity: Ints, unset: Mask) -> Ints:
    """The stamps restart with the phone, so each unbroken bout is moved to a minute of its own."""
    rows = np.flatnonzero((stamps != NO_TIME) & ~unset)
    time_ns = np.where(unset, 0, NO_TIME)
    if len(rows):
        stamps = stamps[rows]
        jumps = np.abs(np.diff(stamps, prepend=stamps[0])) > _LONGEST_GAP_NS
        edges = run_edges(changes(activity[rows]) | jumps)
        first = np.minimum.reduceat(stamps, edges[:-1])
        last = np.maximum.reduceat(stamps, edges[:-1])
        minutes = (last - first) // MINUTE + 3
        new_first = (np.cumsum(minutes) - minutes) * MINUTE
        time_ns[rows] = stamps + np.repeat(new_first - first, np.diff(edges))
    return time_ns


READER = Reader("wisdm", find, read)
