"""The local time of an export.

It comes from the offsets in the file, or from the given time zone if all its times are UTC.
"""

from datetime import tzinfo

import numpy as np

from annotator.apps.google_timeline.entries import Timeline
from annotator.clock import Clock, zone_offsets_s


def clock_of(timeline: Timeline, zone: tzinfo | None, first_ns: int) -> Clock:
    """From the best kind of offset that the export has, or else from the user's `zone`.

    Android writes every time in the zone where the export was made, and states the true offset
    beside it. An iPhone writes visits and activities in their own zone, but paths in UTC.
    """
    in_zone = Clock.in_zone(zone, np.array([first_ns]))
    for offsets in (timeline.stated_offsets, timeline.segment_offsets, timeline.other_offsets):
        table = offsets.table()
        time_ns = table["time_ns"].to_numpy()
        offset_s = table["offset_s"].to_numpy()
        # Times that are all written in UTC say nothing of the local time.
        if offset_s.any() or (len(table) and offsets is timeline.stated_offsets):
            # A zone that agrees also knows at what hour of a visit the clocks changed.
            if zone and (zone_offsets_s(time_ns, zone) == offset_s).all():
                return in_zone
            return Clock.from_offsets(time_ns, offset_s)
    return in_zone
