"""GPX 1.0 and 1.1: the points of its tracks. Waypoints and routes are plans, not fixes.

A time without a zone is UTC.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from types import SimpleNamespace
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd
import pyarrow as pa
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from annotator.clock import NO_TIME
from annotator.errors import InputError
from annotator.files.file import File
from annotator.files.spill import piece_rows
from annotator.readers.reader import LogFiles, Reader
from annotator.readers.rows import Log
from annotator.readers.streams import add_fixes
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.tables import Pieces, Table
from annotator.tables.encoding import head_text, text_blocks
from annotator.times import timed

_CUT_OFF_CODES = (3, 5, 6)  # expat's for a document that simply stops
_PARSED_AT_ONCE = 2**16
_COLUMNS = ["time", "lat", "lon", "speed"]


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    for file in files:
        if file.suffix == ".gpx" or (
            file.suffix == ".xml" and "<gpx" in head_text(file.read(4096), None)
        ):
            yield LogFiles(file.path, [file])


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    [file] = log_files.files
    builder = RecordingBuilder()
    pieces = Pieces(_timed_points(file, builder))
    if not len(pieces):
        builder.audit.warn("gps", f"{file} has no track points with a time.")
    for rows in Log(builder, "gps", pieces).each(timed(pieces, "time", settings)):
        add_fixes(rows, {"latitude": "lat", "longitude": "lon", "speed": "speed"})
    yield builder


def _timed_points(file: File, builder: RecordingBuilder) -> Iterator[Table]:
    """At least one piece, so that an empty track has its columns."""
    points = _points(file, builder)
    before = 0
    some = list(islice(points, piece_rows()))
    while True:
        table = Table.of_frame(
            str(file), pd.DataFrame(some, columns=_COLUMNS, dtype=object), before
        )
        untimed = (table.text("time") == "").to_numpy()
        no_times = np.full(untimed.sum(), NO_TIME)
        builder.audit.read("gps", no_times)
        builder.audit.drop("gps", "the point has no time", no_times)
        yield _in_utc(table.take(~untimed), builder)
        before += len(some)
        if not (some := list(islice(points, piece_rows()))):
            return


def _in_utc(table: Table, builder: RecordingBuilder) -> Table:
    time = table.text("time")
    bare = time.str.fullmatch(r".*T[\d:.]+")
    if not bare.any():
        return table
    builder.audit.note("gps", "times without a zone are UTC, as GPX's schema says")
    zoned = pa.array(time.mask(bare, time + "Z"))
    return replace(table, data=table.data.set_column(_COLUMNS.index("time"), "time", zoned))


def _texts(file: File) -> Iterator[str]:
    # Only numbers and times are wanted, so the code page of any names does not matter.
    for number, block in enumerate(text_blocks(file, "latin-1", lambda data: data.rfind(b">") + 1)):
        text = block.data.decode()
        if number == 0:
            text = re.sub(r"^\s*(<\?xml[^>]*>)?", "", text, count=1)
        yield from (text[at : at + _PARSED_AT_ONCE] for at in range(0, len(text), _PARSED_AT_ONCE))


def _points(file: File, builder: RecordingBuilder) -> Iterator[list[str | None]]:
    texts = _texts(file)
    document = SimpleNamespace(read=lambda _: next(texts, ""))
    segment = None
    found = False
    try:
        for event, element in iterparse(document, ("start", "end")):
            if (event, _name(element.tag)) == ("start", "trkseg"):
                segment = element
            elif (event, _name(element.tag)) == ("end", "trkpt"):
                point = {_name(child.tag): child.text for child in element.iter()} | element.attrib
                yield [point.get(column) for column in _COLUMNS]
                found = True
                # A point that has been read must not stay in memory.
                (element if segment is None else segment).clear()
    except DefusedXmlException:
        raise InputError(
            f"{file} declares XML entities, which are not expanded. Remove its DOCTYPE."
        ) from None
    except ParseError as error:
        if error.code not in _CUT_OFF_CODES or not found:
            raise InputError(f"{file} is not valid XML: {error}.") from None
        builder.audit.warn("gps", f"{file} is cut off. It is read up to its last whole point.")


def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


READER = Reader("gpx", find, read)
