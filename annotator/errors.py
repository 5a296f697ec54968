"""What a user is told when their input is at fault."""

from collections.abc import Iterable


class InputError(ValueError):
    """A file, table or setting cannot be used. The message names the cause and the repair.

    Examples
    --------
    >>> semctx.clean("nowhere")
    Traceback (most recent call last):
    annotator.errors.InputError: nowhere does not exist. Check the path.
    """


class MissingSettingError(InputError):
    """The files are sound, and a setting would let them be read. They must not be skipped."""


class DataWarning(UserWarning):
    """The work went on, but something about the data deserves a look.

    Examples
    --------
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     cleaning = semctx.clean("today.zip")
    >>> caught[0].category.__name__, "time zone" in str(caught[0].message)
    ('DataWarning', True)
    """


class SkippedFileWarning(DataWarning):
    """A file could not be read, and the rest of the study went on without it.

    Examples
    --------
    To stop at such a file instead:

    >>> size = Path("logs/broken.zip").write_text("no zip")
    >>> with warnings.catch_warnings(action="error", category=semctx.SkippedFileWarning):
    ...     semctx.clean("logs")
    Traceback (most recent call last):
    annotator.errors.SkippedFileWarning: logs/broken.zip cannot be read...
    """


class Notice(DataWarning):
    """Nothing is wrong, but the user must be told, such as of a download."""


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names for a message: 'a, b and 3 more'."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def counted(count: int, noun: str, plural: str | None = None) -> str:
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {plural or noun + 's'}"
