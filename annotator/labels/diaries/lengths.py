"""The unit of lengths that are bare numbers, from the room that the rows leave each other."""

import numpy as np

from annotator.arrays import Ints, Mask
from annotator.clock import NO_TIME, SECOND
from annotator.errors import MissingSettingError
from annotator.labels.diaries.cells import length_s
from annotator.labels.diaries.columns import Diary

_UNITS_S = {"minutes": 60, "hours": 3600, "seconds": 1}
_MOST_HOURS = 12
_MOST_MINUTES = 16 * 60


def bare_unit(diary: Diary, start_ns: Ints, wanted: Mask) -> tuple[float, str]:
    """The unit in seconds, and a note on why. It is minutes unless the rows speak against that."""
    cells = diary.cells("length")
    counts = np.array([length_s(cell, 1) for cell in cells], float)
    bare = wanted & (counts > 0) & (counts != [length_s(cell, 2) for cell in cells])
    if not bare.any():
        return 60, ""
    counts = counts[bare]
    starts = np.unique(start_ns[start_ns != NO_TIME])
    following = np.append(starts, np.inf)[np.searchsorted(starts, start_ns[bare], side="right")]
    room_s = (following - start_ns[bare]) / SECOND
    followed = np.isfinite(room_s).sum()
    for name, unit_s in _UNITS_S.items():
        touching = (np.abs(counts * unit_s - room_s) < 1).sum()
        if 2 * touching > followed:
            return unit_s, f"lengths are {name}, because the rows then follow on from each other"

    could_be_hours = counts.max() <= _MOST_HOURS and (counts * 3600 <= room_s).all()
    is_telling = len(counts) > 1 or (counts % 1).any()
    overrun = (counts * 60 > room_s) | (counts > _MOST_MINUTES)
    could_be_seconds = 2 * overrun.sum() > len(counts) and (counts <= room_s).all()
    if (could_be_hours and is_telling) or could_be_seconds:
        other = "hours" if could_be_hours else "seconds"
        raise MissingSettingError(
            f"{diary.table.where(diary.roles['length'], bare)} could be minutes or {other}. Set "
            f'`length_unit` under [logs.diary] in the config to "minutes" or "{other}", or name '
            "the column like `Duration (min)`."
        )
    return 60, "lengths without a unit are minutes"
