"""A clip starts at the time in its name. Its log row, written later, gives the offset."""

from collections.abc import Sequence

import numpy as np

from annotator.clock import NO_TIME, Clock
from annotator.draft import Draft
from annotator.readers.clips import add_clips
from annotator.readers.files import File
from annotator.readers.streams import Rows
from annotator.readers.times.local import nearest_reading
from annotator.readers.times.names import wall_times
from annotator.settings import ReadSettings


def add_audio(
    draft: Draft, logs: Sequence[Rows], clips: Sequence[File], settings: ReadSettings
) -> None:
    clips = sorted(clips, key=lambda clip: clip.size)  # of two copies, the larger is the whole one
    starts = wall_times(clip.name for clip in clips)
    by_start = dict(zip(starts.tolist(), clips, strict=True))
    logged = set()
    for rows in logs:
        wall = wall_times(rows.table.text("clip"))
        rows.reject("clip", wall == NO_TIME, "names no clip")
        if (missing := rows.keep & ~np.isin(wall, starts)).any():
            first = rows.table.where("clip", missing)
            draft.audit.warn("audio", f"{first} is missing ({missing.sum()} in all).")
            rows.drop(missing, "the clip is missing")
        wall = wall[rows.keep]
        time_ns = nearest_reading(wall, rows.times.ns[rows.keep], settings.zone)
        add_clips(draft, time_ns, [by_start[start] for start in wall.tolist()])
        logged.update(wall.tolist())

    # The app can be closed between recording a clip and logging it.
    time_ns = np.full(len(clips), NO_TIME)
    dated = starts != NO_TIME
    time_ns[dated] = nearest_reading(starts[dated], np.zeros(1, np.int64), settings.zone)
    copy = np.array(
        [by_start[at] is not clip for at, clip in zip(starts, clips, strict=True)], bool
    )
    unlogged = ~copy & ~np.isin(starts, list(logged))
    draft.audit.read("audio", time_ns[copy | unlogged])
    draft.audit.drop("audio", "duplicate", time_ns[copy])
    draft.audit.drop("audio", "its name has no real time", time_ns[unlogged & (time_ns == NO_TIME)])
    usable = np.flatnonzero(unlogged & (time_ns != NO_TIME))
    add_clips(draft, time_ns[usable], [clips[index] for index in usable])
    draft.clocks.append(Clock.in_zone(settings.zone, time_ns[usable]))
