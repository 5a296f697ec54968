"""Times as replies give them: ISO 8601, with the offset that the user had then, or else +00:00."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone

import numpy as np

from annotator.clock import SECOND, Clock

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def local_times(clock: Clock, times_ns: Sequence[int]) -> list[str]:
    """To the microsecond."""
    offsets_s = np.nan_to_num(clock.offsets_s(np.array(times_ns, np.int64))).tolist()
    return list(map(_iso_time, times_ns, offsets_s))


def local_time(clock: Clock, time_ns: int | None) -> str | None:
    """To the second."""
    if not time_ns:
        return None
    [text] = local_times(clock, [time_ns // SECOND * SECOND])
    return text


def _iso_time(time_ns: int, offset_s: float) -> str:
    instant = _EPOCH + timedelta(microseconds=time_ns // 1000)
    return instant.astimezone(timezone(timedelta(seconds=offset_s))).isoformat()
