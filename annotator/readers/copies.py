"""Second copies that cannot be told by their readings' times."""

import re
import zlib
from collections.abc import Iterable

from annotator.audit import Audit
from annotator.errors import InputError
from annotator.files.file import File
from annotator.readers.reader import LogFiles
from annotator.recording.builder import RecordingBuilder

_COPY_MARK = r"^copy of |([ _-]+(copy|kopie|copie|copia))?( ?\(.*\)| \d+)?$"
_COMPARED_BYTES = 4096
_HASHED_BYTES = 2**20


def original_name(file: File) -> str:
    """`location` for `Location.csv`, `Location (1).csv` and `Location - Copy.csv`."""
    return re.sub(_COPY_MARK, "", file.stem)


def one_of_each(files: Iterable[File], audit: Audit) -> dict[str, File]:
    """Files by their original name. Of two copies, the longer serves."""
    chosen: dict[str, File] = {}
    for file in sorted(files, key=lambda file: -file.size):
        first = chosen.setdefault(original_name(file), file)
        if first is file:
            continue
        if not first.read(_COMPARED_BYTES).startswith(file.read(_COMPARED_BYTES)):
            raise InputError(
                f"{first} and {file.name} are named like copies, but differ. "
                "Remove one, or give each export a folder of its own."
            )
        audit.note("files", f"{file.name} is a copy of {first.name}")
    return chosen


class Copies:
    """A recording with a made-up clock would be laid after its own copy, and count twice."""

    def __init__(self) -> None:
        self._first: dict[object, LogFiles] = {}

    def is_second(self, log_files: LogFiles, builder: RecordingBuilder) -> bool:
        if not builder.has_made_up_clock():
            return False
        content = frozenset(
            (file.size, zlib.crc32(file.read(_HASHED_BYTES))) for file in log_files.files
        )
        folder = log_files.path[:-1]
        return self._first.setdefault((folder, content), log_files) is not log_files
