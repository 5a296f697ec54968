"""A clip starts at the time in its name. Its log row, written later, gives the offset."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np

from annotator.clock import NO_TIME, Clock
from annotator.files.file import File
from annotator.readers.clips import add_clips
from annotator.readers.rows import Rows
from annotator.recording.builder import RecordingBuilder
from annotator.times.local import nearest_reading
from annotator.times.names import wall_times


class Clips:
    def __init__(self, files: Sequence[File], zone: tzinfo | None) -> None:
        # Of two copies the larger is whole, and comes last to take their place in `_by_start`.
        self._files = sorted(files, key=lambda clip: clip.size)
        self._starts = wall_times(clip.name for clip in self._files)
        self._zone = zone
        self._by_start = dict(zip(self._starts.tolist(), self._files, strict=True))
        self._logged: set[int] = set()

    def add_logged(self, log: Sequence[Rows]) -> None:
        """The clips that the pieces of one log name."""
        walls = [wall_times(rows.table.text("clip")) for rows in log]
        missing = 0
        first = ""
        for rows, wall in zip(log, walls, strict=True):
            rows.reject("clip", wall == NO_TIME, "names no clip")
            absent = rows.keep & ~np.isin(wall, self._starts)
            if absent.any():
                missing += int(absent.sum())
                first = first or rows.table.where("clip", absent)
                rows.drop(absent, "the clip is missing")
        if missing:
            log[0].builder.audit.warn("audio", f"{first} is missing ({missing} in all).")
        for rows, wall in zip(log, walls, strict=True):
            starts = wall[rows.keep].tolist()
            time_ns = nearest_reading(wall[rows.keep], rows.times.ns[rows.keep], self._zone)
            add_clips(rows.builder, time_ns, [self._by_start[start] for start in starts])
            self._logged.update(starts)

    def add_unlogged(self, builder: RecordingBuilder) -> None:
        """The app can be closed between recording a clip and logging it."""
        files = self._files
        starts = self._starts
        time_ns = np.full(len(files), NO_TIME)
        dated = starts != NO_TIME
        time_ns[dated] = nearest_reading(starts[dated], np.zeros(1, np.int64), self._zone)
        copy = np.array(
            [self._by_start[at] is not clip for at, clip in zip(starts, files, strict=True)], bool
        )
        unlogged = ~copy & ~np.isin(starts, list(self._logged))
        timeless = time_ns == NO_TIME
        builder.audit.read("audio", time_ns[copy | unlogged])
        builder.audit.drop_duplicates("audio", time_ns[copy])
        builder.audit.drop("audio", "its name has no real time", time_ns[unlogged & timeless])
        usable = np.flatnonzero(unlogged & ~timeless)
        add_clips(builder, time_ns[usable], [files[index] for index in usable])
        builder.clocks.append(Clock.in_zone(self._zone, time_ns[usable]))
