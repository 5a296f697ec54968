"""What an annotation tool's export holds, in one form for all tools."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import pandas as pd

from annotator.clock import NO_TIME
from annotator.errors import InputError
from annotator.files.file import File
from annotator.files.uses import note_use
from annotator.tables.encoding import to_utf8

LONGEST_ELAPSED_S = 1e8  # a larger number is a Unix time

_MOST_BYTES = 2**26
_OPTIONAL = {"set": "", "user": "", "recording": "", "began_ns": NO_TIME}


@dataclass
class Export:
    """`rows` has a row for each annotation, and its index is the row's number in the file.

    `start` and `end` are seconds, from the start of the `recording` or from 1970, or else they are
    text with a date. `label` belongs to a `set`, such as a tier. `user` is whom it is about, and
    `began_ns` is the wall-clock time that the export gives the recording.
    The two nouns are the tool's own words for a set and for a recording.
    """

    file: File
    tool: str
    rows: pd.DataFrame
    set_noun: str
    recording_noun: str
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        missing = {name: empty for name, empty in _OPTIONAL.items() if name not in self.rows}
        self.rows = self.rows.assign(**missing)


def whole_text(file: File, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a warning if its code page was guessed."""
    note_use(str(file))
    data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise InputError(f"{file} is over 64 MiB, the limit for such an export. Split it.")
    text, warnings = to_utf8(data, str(file), encoding)
    return text.decode(), warnings


def word_pattern(word: str) -> re.Pattern[str]:
    """Finds a word in a name such as `moves@ann` or `ann_2.eaf`."""
    return re.compile(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", re.IGNORECASE)


def person_in(name: str, people: Collection[str]) -> str:
    """The only person who is mentioned in a name, or else empty text."""
    found = [person for person in people if word_pattern(person).search(name)]
    return found[0] if len(found) == 1 else ""
