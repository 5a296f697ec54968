"""What a reader is: a way to find its app's recordings among files, and a way to read one."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from annotator.errors import InputError, MissingSettingError
from annotator.files.file import File
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings


@dataclass(frozen=True)
class LogFiles:
    """The files of one recording. `path` ends in the recording's own name: that of its file or,
    if `is_folder`, of the folder or zip that the app exported. A `last_resort` is read only if
    nothing else is found."""

    path: tuple[str, ...]
    files: Sequence[File]
    is_folder: bool = False
    last_resort: bool = False


@dataclass(frozen=True)
class Reader:
    """`read` gives one builder, or one for each person if the files name them.

    If it `keeps_labels`, the names of its files and folders are never taken as labels.
    """

    name: str
    find: Callable[[Sequence[File], ReadSettings], Iterable[LogFiles]]
    read: Callable[[LogFiles, ReadSettings], Iterable[RecordingBuilder]]
    keeps_labels: bool = False


@contextmanager
def on_its_own(builder: RecordingBuilder) -> Iterator[RecordingBuilder]:
    """A builder for one of a recording's many files. If that is faulty, it alone is left out."""
    own = RecordingBuilder()
    try:
        yield own
    except MissingSettingError:
        raise
    except InputError as fault:
        builder.faults.append(fault)
    else:
        builder.absorb(own)
