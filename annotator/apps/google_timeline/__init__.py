"""Google Timeline's export from Android or an iPhone, and Records.json of the older Takeout."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from annotator.apps.google_timeline.entries import LISTS, Timeline
from annotator.apps.google_timeline.fixes import fixes_of
from annotator.apps.google_timeline.offsets import clock_of
from annotator.audit import Audit
from annotator.errors import InputError
from annotator.files import limits
from annotator.files.file import File
from annotator.files.uses import note_unused, note_use
from annotator.readers import rules
from annotator.readers.messages import Faults
from annotator.readers.people import is_in
from annotator.readers.reader import LogFiles, Reader
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.tables.encoding import head_text
from annotator.tables.json_lists import list_entries

_HEAD_BYTES = 2**14
_ANDROID = r'\s*\{.*"(semanticSegments|rawSignals|userLocationProfile)"\s*:'
_IPHONE = (
    r'\s*\[(?=.*"(start|end)Time").*"(visit|activity|timelinePath|timelineMemory)"\s*:\s*[\[{]'
)
_RECORDS = r'\s*\{\s*"locations"\s*:.*"latitudeE7"'
_MONTH = r'\s*\{\s*"timelineObjects"\s*:'


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    """Takeout's monthly files go with the Records.json above them, from which they were made."""
    months = [file for file in files if _begins_like(file, _MONTH)]
    for file in files:
        if _begins_like(file, _RECORDS):
            own = [month for month in months if is_in(month.folder, file.folder)]
            months = [month for month in months if month not in own]
            yield LogFiles(file.path, [file, *own])
        elif _begins_like(file, f"{_ANDROID}|{_IPHONE}"):
            yield LogFiles(file.path, [file])
    yield from (LogFiles(month.path, [month]) for month in months)


def _begins_like(file: File, pattern: str) -> bool:
    if file.suffix != ".json":
        return False
    return bool(re.match(pattern, head_text(file.read(_HEAD_BYTES), None), re.DOTALL))


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    file, *months = log_files.files
    if _begins_like(file, _MONTH):
        raise InputError(
            f"{file} is a month of Google Takeout's Semantic Location History, which semctx does "
            "not read. Give Records.json from the same Takeout, or the export from the phone."
        )
    for month in months:
        note_unused(str(month), "Google's guesses beside the positions that they were made from")
    builder = RecordingBuilder()
    timeline = _timeline_in(file, builder.audit)
    fixes = fixes_of(timeline, file.name, builder.audit)
    scans = _scans_of(timeline, builder.audit)
    for stream, readings in (("gps", fixes), ("wifi", scans)):
        if len(readings):
            note_use(str(file), stream)
            time_ns = readings.pop("time_ns").to_numpy()
            builder.audit.read(stream, time_ns)
            builder.add(stream, time_ns, **{name: readings[name].array for name in readings})
    if (first_ns := builder.first_ns()) is None:
        builder.audit.warn("gps", f"{file} has no positions. Check that Timeline is switched on.")
    else:
        builder.clocks.append(clock_of(timeline, settings.zone, first_ns))
    if len(timeline.devices) > 1:
        builder.audit.warn(
            "gps",
            f"{file} mixes the positions of {len(timeline.devices)} devices. One that was left "
            "behind looks like journeys to it and back.",
        )
    yield builder


def _timeline_in(file: File, audit: Audit) -> Timeline:
    timeline = Timeline()
    faults = Faults(file, "entry", "entries")
    counts = dict.fromkeys(LISTS, 0)
    # No name is wanted, and a degree sign is the same in the Western code pages.
    for name, entry in list_entries(file, audit, "latin-1"):
        if name not in counts:
            continue
        counts[name] += 1
        try:
            timeline.add(name, entry)
        except InputError as fault:
            faults.add(f"entry {counts[name]:,}" + (f" of {name}" if name else ""), fault)
        if timeline.size() > limits.MAX_TIMELINE_READINGS:
            raise InputError(
                f"{file} has more than {limits.MAX_TIMELINE_READINGS:,} positions and sightings "
                "of networks, the limit for one export."
            )
    faults.report(audit, sum(counts.values()))
    return timeline


def _scans_of(timeline: Timeline, audit: Audit) -> pd.DataFrame:
    seen = timeline.sightings.table()
    codes, addresses = pd.factorize(seen["mac"], use_na_sentinel=False)
    names = ["" if np.isnan(mac) else int(mac).to_bytes(6).hex(":") for mac in addresses]
    network = pd.array(names, dtype="str").take(codes)
    scans = pd.DataFrame({"time_ns": seen["time_ns"], "network": network, "dbm": seen["dbm"]})
    withheld = rules.is_withheld(network, scans["dbm"].to_numpy())
    withheld_ns = scans["time_ns"].to_numpy()[withheld]
    audit.read("wifi", withheld_ns)
    audit.drop("wifi", "Android withheld the network", withheld_ns)
    return scans[~withheld].sort_values("time_ns", kind="stable")


READER = Reader("google-timeline", find, read)
