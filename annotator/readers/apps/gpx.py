"""GPX 1.0 and 1.1: the points of its tracks. Waypoints and routes are plans, not fixes."""

import io
import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from annotator.clock import NO_TIME
from annotator.draft import Draft
from annotator.errors import InputError
from annotator.readers.files import File
from annotator.readers.source import Reader, Source
from annotator.readers.streams import Rows, add_fixes
from annotator.readers.tables import Table
from annotator.readers.tables.encoding import head_text, to_utf8
from annotator.readers.times import read_times
from annotator.settings import ReadSettings

_CUT_OFF_CODES = (3, 5, 6)  # expat's for a document that simply stops


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[Source]:
    for file in files:
        if file.suffix == ".gpx" or (
            file.suffix == ".xml" and "<gpx" in head_text(file.read(4096), None)
        ):
            yield Source(file.path, [file])


def read(source: Source, settings: ReadSettings) -> Iterator[Draft]:
    draft, [file] = Draft(), source.files
    points = pd.DataFrame(
        _points(file, draft), columns=["time", "lat", "lon", "speed"], dtype=object
    )
    table = Table.of_frame(str(file), points)
    untimed = (table.text("time") == "").to_numpy()
    if untimed.all():
        draft.audit.warn("gps", f"{file} has no track points with a time.")
    draft.audit.read("gps", np.full(untimed.sum(), NO_TIME))
    draft.audit.drop("gps", "the point has no time", np.full(untimed.sum(), NO_TIME))
    table = table.take(~untimed)
    rows = Rows(draft, "gps", table, read_times(table, "time", settings))
    add_fixes(rows, {"latitude": "lat", "longitude": "lon", "speed": "speed"})
    yield draft


def _points(file: File, draft: Draft) -> list[dict[str, str | None]]:
    # Only numbers and times are wanted, so the code page of any names does not matter.
    text = to_utf8(file.read(), str(file), "latin-1")[0].decode()
    points = []
    try:
        for _, element in iterparse(io.StringIO(re.sub(r"^\s*(<\?xml[^>]*>)?", "", text, count=1))):
            if _name(element.tag) == "trkpt":
                points.append(
                    {_name(child.tag): child.text for child in element.iter()} | element.attrib
                )
                element.clear()
    except DefusedXmlException:
        raise InputError(
            f"{file} declares XML entities, which are not expanded. Remove its DOCTYPE."
        ) from None
    except ParseError as error:
        if error.code not in _CUT_OFF_CODES or not points:
            raise InputError(f"{file} is not valid XML: {error}.") from None
        draft.audit.warn("gps", f"{file} is cut off. It is read up to its last whole point.")
    return points


def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


READER = Reader("gpx", find, read)
