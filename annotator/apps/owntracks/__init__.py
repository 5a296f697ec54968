"""The .rec files of OwnTracks' Recorder: on each line a time, a kind and a message in JSON."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from annotator.apps.owntracks.messages import Message, read_message
from annotator.audit import Audit
from annotator.clock import Clock
from annotator.errors import InputError, counted, listed
from annotator.files import limits
from annotator.files.file import File, by_folder
from annotator.files.uses import note_use
from annotator.readers.messages import Faults, store
from annotator.readers.reader import LogFiles, Reader, on_its_own
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.tables.encoding import head_text, text_blocks

_LINE = re.compile(r'^\d{4}-\d\d-\d\dT\S+\s[^{\n]*\{.*"_type"', re.MULTILINE)
_HEAD_BYTES = 2**16
# The Recorder's own notes, such as that a phone went offline, need not be JSON.
_REMARK = re.compile(r"\d{4}-\d\d-\d\dT\S+\s+[^\s*][^{]*")
_KNOWN_KINDS = ("transition", "waypoint", "waypoints", "lwt", "card", "beacon", "steps", "status")


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    """In the Recorder's own layout, rec/USER/DEVICE/MONTH.rec, all of a user's files are one."""
    by_user: dict[tuple[str, ...], list[File]] = {}
    for file in filter(_is_rec, files):
        if file.folder[-3:-2] == ("rec",):
            by_user.setdefault(file.folder[:-1], []).append(file)
        else:
            yield LogFiles(file.path, [file])
    for folder, own in by_user.items():
        yield LogFiles(folder, own, is_folder=True)


def _is_rec(file: File) -> bool:
    if file.suffix != ".rec":
        return False
    return not file.size or bool(_LINE.search(head_text(file.read(_HEAD_BYTES), None)))


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    devices: dict[tuple[str, ...], RecordingBuilder] = {}
    for folder, files in by_folder(log_files.files).items():
        devices[folder] = RecordingBuilder()
        for file in files:
            with on_its_own(devices[folder]) as own:
                _add_file(file, own, settings)
    builder = RecordingBuilder()
    for one, other in combinations(devices, 2):
        if devices[one].overlaps(devices[other]):
            builder.audit.warn(
                "gps",
                f"{one[-2]}'s devices {one[-1]} and {other[-1]} logged at the same time, and their "
                "positions are mixed. If they were not carried together, give the folder of one.",
            )
    for device in devices.values():
        builder.absorb(device)
    yield builder


def _add_file(file: File, builder: RecordingBuilder, settings: ReadSettings) -> None:
    origin = object()
    others: Counter[str] = Counter()
    pings = 0
    for messages in _messages(file, builder.audit):
        store(builder, "gps", [each.fix for each in messages if each.fix], origin)
        store(builder, "wifi", [each.network for each in messages if each.network], origin)
        others.update(each.kind for each in messages if not each.fix)
        pings += sum(each.is_ping for each in messages)
    for stream in sorted(builder.parts):
        note_use(str(file), stream)
    if (first_ns := builder.first_ns()) is not None:
        builder.clocks.append(Clock.in_zone(settings.zone, np.array([first_ns])))
    if pings:
        builder.audit.note(
            "gps",
            f"{file.name}: {counted(pings, 'ping')} taken as the last known position at the time "
            "of sending, without a speed",
        )
    if encrypted := others.pop("encrypted", 0):
        builder.audit.warn(
            "gps", f"{file} has {counted(encrypted, 'encrypted message')}, which cannot be read."
        )
    if others:
        kinds = sorted(
            {kind if kind in (*_KNOWN_KINDS, "location") else "other" for kind in others}
        )
        passed = counted(others.total(), "message")
        builder.audit.note("gps", f"{file.name}: {passed} without a fix ({listed(kinds)})")


def _messages(file: File, audit: Audit) -> Iterator[list[Message]]:
    """A block of the file at a time."""
    faults = Faults(file, "line")
    number = 0
    total = 0
    # No name is wanted, so the code page does not matter.
    for block in text_blocks(file, "latin-1", lambda data: data.rfind(b"\n") + 1):
        messages = []
        for line in block.data.splitlines():
            number += 1
            if len(line) > limits.MAX_LINE_BYTES:
                raise InputError(
                    f"{file}, line {number:,} is longer than {limits.MAX_LINE_BYTES:,} bytes, "
                    "the limit."
                )
            if text := line.decode(errors="replace").strip():
                total += 1
                try:
                    messages.append(_message_on(text))
                except InputError as fault:
                    faults.add(f"line {number:,}", fault)
        yield messages
    faults.report(audit, total)


def _message_on(line: str) -> Message:
    if _REMARK.fullmatch(line):
        return Message("")
    _, brace, rest = line.partition("{")
    try:
        decoded = json.loads(brace + rest)
    except (ValueError, RecursionError):
        raise InputError("the message is cut off, or is not JSON") from None
    return read_message(decoded)


READER = Reader("owntracks", find, read)
