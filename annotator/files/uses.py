"""What each file was read as, so that the audit can account for all of them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple

from annotator.audit import Audit
from annotator.errors import listed
from annotator.files.file import File

_MOST_NAMED = 12


@dataclass
class FileUse:
    """What a reader took from a file that it opened, and the parts that it had no use for."""

    taken: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)


class _Fate(NamedTuple):
    """What a file was read as, or else why it was passed over."""

    is_read: bool
    text: str


_uses: ContextVar[dict[str, FileUse] | None] = ContextVar("uses", default=None)


@contextmanager
def noting_uses() -> Iterator[dict[str, FileUse]]:
    uses: dict[str, FileUse] = {}
    token = _uses.set(uses)
    try:
        yield uses
    finally:
        _uses.reset(token)


def note_use(source: str, what: str = "") -> None:
    """`source` is a file as text, or a table within one as `file (table)`."""
    use = _use_of(source)
    if what:
        use.taken.append(what)


def note_unused(source: str, part: str) -> None:
    _use_of(source).unused.append(part)


def account_of(files: Sequence[File], uses: dict[str, FileUse], reader: str) -> Audit:
    """A note for the files of each folder that were used in the same way."""
    by_file = _with_inner_tables(uses)
    groups: dict[tuple[str, _Fate], list[str]] = {}
    for file in files:
        folder = "".join(f"{name}/" for name in file.folder[1:])
        groups.setdefault((folder, _fate_of(file, by_file.get(str(file)))), []).append(file.name)
    account = Audit()
    for (folder, fate), names in groups.items():
        named = folder + listed(names, _MOST_NAMED)
        if fate.is_read:
            account.read_as(named, f"{fate.text} ({reader})")
        else:
            account.passed_over(named, fate.text)
    return account


def _use_of(source: str) -> FileUse:
    uses = _uses.get()
    return FileUse() if uses is None else uses.setdefault(source, FileUse())


def _with_inner_tables(uses: dict[str, FileUse]) -> dict[str, FileUse]:
    """The use of a table within a file is a use of that file too."""
    by_file: dict[str, FileUse] = {}
    for source, use in uses.items():
        outer, _, _ = source.rpartition(" (")
        for name in (source, outer):
            total = by_file.setdefault(name, FileUse())
            total.taken += use.taken
            total.unused += use.unused
    return by_file


def _fate_of(file: File, use: FileUse | None) -> _Fate:
    if use and use.taken:
        parts = [*use.taken, *(f"without {part}" for part in use.unused)]
        return _Fate(is_read=True, text=", ".join(dict.fromkeys(parts)))
    if use and use.unused:
        return _Fate(is_read=False, text=f"semctx has no use for {use.unused[0]}")
    if use and "meta" in "/".join(file.path[-2:]).lower():
        return _Fate(is_read=True, text="details of the recording")
    return _Fate(is_read=False, text="semctx does not need it" if file.size else "it is empty")
