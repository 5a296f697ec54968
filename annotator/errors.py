"""What a user is told when their input is at fault."""

from collections.abc import Iterable


class InputError(ValueError):
    """A file, table or setting cannot be used. The message names the cause and the repair."""


class MissingSettingError(InputError):
    """The files are sound, and a setting would let them be read. They must not be skipped."""


class DataWarning(UserWarning):
    """The work went on, but something about the data deserves a look."""


class SkippedFileWarning(DataWarning):
    """A file could not be read, and the rest of the study went on without it."""


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names for a message: 'a, b and 3 more'."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
