"""What each file was read as, so that the audit can account for all of them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from annotator.audit import Audit
from annotator.errors import listed
from annotator.files.file import File

_uses: ContextVar[dict[str, list[str]] | None] = ContextVar("uses", default=None)
_MOST_NAMED = 12


@contextmanager
def noting_uses() -> Iterator[dict[str, list[str]]]:
    uses: dict[str, list[str]] = {}
    token = _uses.set(uses)
    try:
        yield uses
    finally:
        _uses.reset(token)


def note_use(source: str, what: str = "") -> None:
    """`source` is a file as text, or a database's table as `file (table)`."""
    if (uses := _uses.get()) is not None:
        uses.setdefault(source, []).extend([what] if what else [])


def account_of(files: Sequence[File], uses: dict[str, list[str]], reader: str) -> list[str]:
    """A line for the files of each folder that were used in the same way."""
    by_file: dict[str, list[str]] = {}
    for source, streams in uses.items():
        for key in {source, source.rpartition(" (")[0]}:
            by_file.setdefault(key, []).extend(streams)
    groups: dict[tuple[str, str], list[str]] = {}
    for file in files:
        used = by_file.get(str(file))
        if used is None or not (used or "meta" in "/".join(file.path[-2:]).lower()):
            fate = (
                f"passed over, as {'it is empty' if not file.size else 'semctx does not need it'}"
            )
        elif used and all(use.startswith("without") for use in used):
            fate = f"passed over, as semctx has no use for {used[0].removeprefix('without ')}"
        else:
            fate = (
                f"read as {', '.join(dict.fromkeys(used)) or 'details of the recording'} ({reader})"
            )
        groups.setdefault(("/".join(file.folder[1:]), fate), []).append(file.name)
    return [
        f"{folder}{'/' * bool(folder)}{listed(names, _MOST_NAMED)}: {fate}"
        for (folder, fate), names in groups.items()
    ]


def files_read(audit: Audit) -> list[str]:
    """The names in those lines of `account_of` that say that a file was read."""
    lines = (
        entry.reason.partition(": read as") for entry in audit.entries if entry.stream == "files"
    )
    return [names for names, read, _ in lines if read]
