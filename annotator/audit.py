"""The account of a cleaning: for each stream, read = kept + dropped."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np

from annotator.arrays import Ints, after_gaps, run_edges
from annotator.clock import MINUTE, NO_TIME
from annotator.errors import InputError

Outcome: TypeAlias = Literal["read", "kept", "dropped", "note", "warning"]

_TOLERATED_LOSS = 0.05
_NO_LOSS = ("duplicate", "stale")


@dataclass(frozen=True)
class Entry:
    stream: str
    outcome: Outcome
    reason: str = ""
    count: int = 0
    first_ns: int = NO_TIME
    last_ns: int = NO_TIME
    skips_file: bool = False

    def shifted(self, by_ns: int) -> "Entry":
        if self.first_ns == NO_TIME:
            return self
        return replace(self, first_ns=self.first_ns + by_ns, last_ns=self.last_ns + by_ns)


@dataclass
class Audit:
    entries: list[Entry] = field(default_factory=list)

    def read(self, stream: str, time_ns: Ints) -> None:
        self._count(stream, "read", "", time_ns)

    def kept(self, stream: str, time_ns: Ints) -> None:
        self._count(stream, "kept", "", time_ns)

    def drop(self, stream: str, reason: str, time_ns: Ints) -> None:
        """One entry for each stretch of time in which readings went for this reason."""
        ordered = np.sort(time_ns)
        timeless = int(np.searchsorted(ordered, NO_TIME, side="right"))
        self._count(stream, "dropped", reason, ordered[:timeless])
        timed = ordered[timeless:]
        for first, last in pairwise(run_edges(after_gaps(timed, MINUTE))):
            self._count(stream, "dropped", reason, timed[first:last])

    def note(self, stream: str, text: str, first_ns: int = NO_TIME, last_ns: int = NO_TIME) -> None:
        self.entries.append(Entry(stream, "note", text, 0, first_ns, last_ns))

    def warn(self, stream: str, text: str) -> None:
        """A note that the user should see without opening the audit."""
        self.entries.append(Entry(stream, "warning", text))

    def skip(self, stream: str, fault: InputError) -> None:
        """A warning that a whole file is lost."""
        self.entries.append(Entry(stream, "warning", f"{fault} It is left out.", skips_file=True))

    def warn_of_losses(self) -> None:
        """Labels have warnings of their own."""
        losses: dict[str, list[Entry]] = {}
        for entry in self.entries:
            if (
                entry.outcome == "dropped"
                and entry.stream != "labels"
                and not entry.reason.startswith(_NO_LOSS)
            ):
                losses.setdefault(entry.stream, []).append(entry)
        for stream, drops in losses.items():
            lost, read = sum(entry.count for entry in drops), self.total(stream, "read")
            if lost > max(_TOLERATED_LOSS * read, 1):
                reasons = "; ".join(sorted({entry.reason for entry in drops}))
                self.warn(
                    stream, f"{lost:,} of {read:,} readings of {stream} were dropped: {reasons}."
                )

    def total(self, stream: str, outcome: Outcome) -> int:
        return sum(e.count for e in self.entries if (e.stream, e.outcome) == (stream, outcome))

    def summary(self) -> list[Entry]:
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

    def _totalled(self, stream: str, outcome: Outcome) -> Entry:
        times = [
            time
            for entry in self.entries
            if (entry.stream, entry.outcome) == (stream, outcome) and entry.first_ns != NO_TIME
            for time in (entry.first_ns, entry.last_ns)
        ] or [NO_TIME]
        return Entry(stream, outcome, "", self.total(stream, outcome), min(times), max(times))

    def _count(self, stream: str, outcome: Outcome, reason: str, time_ns: Ints) -> None:
        if len(time_ns):
            first, last = int(time_ns.min()), int(time_ns.max())
            if first == NO_TIME:
                first = int(time_ns.min(where=time_ns != NO_TIME, initial=last))
            self.entries.append(Entry(stream, outcome, reason, len(time_ns), first, last))


def _joined(drops: list[Entry]) -> list[Entry]:
    """A stretch of drops is one entry, even if it was found in several files or pieces."""
    joined: list[Entry] = []
    for drop in sorted(drops, key=lambda entry: (entry.reason, entry.first_ns)):
        last = joined[-1] if joined else None
        if last and last.reason == drop.reason and drop.first_ns - last.last_ns <= MINUTE:
            count, last_ns = last.count + drop.count, max(last.last_ns, drop.last_ns)
            joined[-1] = replace(last, count=count, last_ns=last_ns)
        else:
            joined.append(drop)
    return joined
