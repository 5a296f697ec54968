"""The account of a cleaning: for each stream, read = kept + dropped."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np

from annotator.arrays import Ints, after_gaps, run_edges
from annotator.clock import MINUTE, NO_TIME
from annotator.errors import InputError

Outcome: TypeAlias = Literal["read", "kept", "dropped", "note", "warning"]

_TOLERATED_LOSS = 0.05
_DUPLICATE = "duplicate"


class EntryKind(Enum):
    """What code may ask about an entry. Its `reason` is only for people to read."""

    OTHER = auto()
    DUPLICATE = auto()  # dropped, but another copy is kept
    STALE = auto()  # dropped, but never part of the recording
    NO_READING = auto()  # dropped, but it only says that there was nothing to measure
    FILE_READ = auto()
    FILE_PASSED_OVER = auto()  # sound, but of no use
    FILE_SKIPPED = auto()  # faulty, so its readings are lost


@dataclass(frozen=True)
class AuditEntry:
    """`files` names those that were read or passed over, as the `reason` does."""

    stream: str
    outcome: Outcome
    reason: str = ""
    count: int = 0
    first_ns: int = NO_TIME
    last_ns: int = NO_TIME
    kind: EntryKind = EntryKind.OTHER
    files: str = ""

    @property
    def is_loss(self) -> bool:
        harmless = (EntryKind.DUPLICATE, EntryKind.STALE, EntryKind.NO_READING)
        return self.outcome == "dropped" and self.kind not in harmless

    def shifted(self, by_ns: int) -> "AuditEntry":
        if self.first_ns == NO_TIME:
            return self
        return replace(self, first_ns=self.first_ns + by_ns, last_ns=self.last_ns + by_ns)


@dataclass
class Audit:
    entries: list[AuditEntry] = field(default_factory=list)

    def read(self, stream: str, time_ns: Ints) -> None:
        self._count(stream, "read", "", time_ns)

    def kept(self, stream: str, time_ns: Ints) -> None:
        self._count(stream, "kept", "", time_ns)

    def drop(
        self, stream: str, reason: str, time_ns: Ints, kind: EntryKind = EntryKind.OTHER
    ) -> None:
        """One entry for each stretch of time in which readings went for this reason."""
        ordered = np.sort(time_ns)
        timeless = int(np.searchsorted(ordered, NO_TIME, side="right"))
        self._count(stream, "dropped", reason, ordered[:timeless], kind)
        timed = ordered[timeless:]
        for first, last in pairwise(run_edges(after_gaps(timed, MINUTE))):
            self._count(stream, "dropped", reason, timed[first:last], kind)

    def drop_duplicates(self, stream: str, time_ns: Ints) -> None:
        self.drop(stream, _DUPLICATE, time_ns, EntryKind.DUPLICATE)

    def second_copy(self, stream: str, count: int) -> None:
        """So many readings were read, and all of them are there already."""
        self.entries += [
            AuditEntry(stream, "read", count=count),
            AuditEntry(stream, "dropped", _DUPLICATE, count, kind=EntryKind.DUPLICATE),
        ]

    def note(self, stream: str, text: str, first_ns: int = NO_TIME, last_ns: int = NO_TIME) -> None:
        self.entries.append(AuditEntry(stream, "note", text, 0, first_ns, last_ns))

    def warn(self, stream: str, text: str) -> None:
        """A note that the user should see without opening the audit."""
        self.entries.append(AuditEntry(stream, "warning", text))

    def skip(self, stream: str, fault: InputError) -> None:
        """A warning that a whole file is lost."""
        text = f"{fault} It is left out."
        self.entries.append(AuditEntry(stream, "warning", text, kind=EntryKind.FILE_SKIPPED))

    def read_as(self, files: str, what: str) -> None:
        self._note_files(files, f"read as {what}", EntryKind.FILE_READ)

    def passed_over(self, files: str, why: str) -> None:
        self._note_files(files, f"passed over, as {why}", EntryKind.FILE_PASSED_OVER)

    def of_kind(self, kind: EntryKind) -> list[AuditEntry]:
        return [entry for entry in self.entries if entry.kind is kind]

    def with_outcome(self, outcome: Outcome) -> list[AuditEntry]:
        return [entry for entry in self.entries if entry.outcome == outcome]

    def warn_of_losses(self) -> None:
        """Warn of each sensor that lost much. Labels have warnings of their own."""
        losses: dict[str, list[AuditEntry]] = {}
        for entry in self.entries:
            if entry.is_loss and entry.stream != "labels":
                losses.setdefault(entry.stream, []).append(entry)
        for stream, drops in losses.items():
            lost = sum(entry.count for entry in drops)
            read = self.total(stream, "read")
            if lost > max(_TOLERATED_LOSS * read, 1):
                reasons = "; ".join(sorted({entry.reason for entry in drops}))
                self.warn(
                    stream, f"{lost:,} of {read:,} readings of {stream} were dropped: {reasons}."
                )

    def total(self, stream: str, outcome: Outcome) -> int:
        return sum(entry.count for entry in self.with_outcome(outcome) if entry.stream == stream)

    def summary(self) -> list[AuditEntry]:
        """Stream by stream: all that was read, all that was kept, each drop, then the remarks."""
        rows = []
        for stream in sorted({entry.stream for entry in self.entries}):
            entries = [entry for entry in self.entries if entry.stream == stream]
            if self.total(stream, "read"):
                rows += [self._totalled(stream, "read"), self._totalled(stream, "kept")]
            drops = _joined([entry for entry in entries if entry.outcome == "dropped"])
            rows += sorted(drops, key=lambda entry: (entry.first_ns, entry.reason))
            rows += dict.fromkeys(e for e in entries if e.outcome in ("note", "warning"))
        return rows

    def _totalled(self, stream: str, outcome: Outcome) -> AuditEntry:
        timed = [
            entry
            for entry in self.with_outcome(outcome)
            if entry.stream == stream and entry.first_ns != NO_TIME
        ]
        return AuditEntry(
            stream,
            outcome,
            count=self.total(stream, outcome),
            first_ns=min((entry.first_ns for entry in timed), default=NO_TIME),
            last_ns=max((entry.last_ns for entry in timed), default=NO_TIME),
        )

    def _note_files(self, files: str, fate: str, kind: EntryKind) -> None:
        self.entries.append(AuditEntry("files", "note", f"{files}: {fate}", kind=kind, files=files))

    def _count(
        self,
        stream: str,
        outcome: Outcome,
        reason: str,
        time_ns: Ints,
        kind: EntryKind = EntryKind.OTHER,
    ) -> None:
        if len(time_ns):
            first, last = int(time_ns.min()), int(time_ns.max())
            if first == NO_TIME:
                first = int(time_ns.min(where=time_ns != NO_TIME, initial=last))
            self.entries.append(
                AuditEntry(stream, outcome, reason, len(time_ns), first, last, kind)
            )


def _joined(drops: list[AuditEntry]) -> list[AuditEntry]:
    """A stretch of drops is one entry, even if it was found in several files or pieces."""
    joined: list[AuditEntry] = []
    for drop in sorted(drops, key=lambda entry: (entry.reason, entry.first_ns)):
        last = joined[-1] if joined else None
        if last and last.reason == drop.reason and drop.first_ns - last.last_ns <= MINUTE:
            last_ns = max(last.last_ns, drop.last_ns)
            joined[-1] = replace(last, count=last.count + drop.count, last_ns=last_ns)
        else:
            joined.append(drop)
    return joined
