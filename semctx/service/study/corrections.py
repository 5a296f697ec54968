"""A user's corrections, as they are shown them."""

from dataclasses import dataclass

from annotator.clock import MINUTE
from semctx.report.colours import colour_of
from semctx.service.store.database import Database
from semctx.service.store.labels import corrections_in
from semctx.service.store.users import User, clock_of
from semctx.service.study.local_times import local_times


@dataclass
class _Stretch:
    first: int
    stop: int
    activity: str


def corrected_stretches(database: Database, user: User, minutes: range) -> list[dict[str, str]]:
    """Neighbouring minutes with the same correction are one stretch. Oldest first."""
    stretches: list[_Stretch] = []
    for minute, correction in corrections_in(database, user.id, minutes).items():
        last = stretches[-1] if stretches else None
        if last and last.stop == minute and last.activity == correction.activity:
            last.stop += 1
        else:
            stretches.append(_Stretch(minute, minute + 1, correction.activity))
    clock = clock_of(database, user)
    starts = local_times(clock, [stretch.first * MINUTE for stretch in stretches])
    ends = local_times(clock, [stretch.stop * MINUTE for stretch in stretches])
    return [
        {"start": start, "end": end, "activity": each.activity, "colour": colour_of(each.activity)}
        for each, start, end in zip(stretches, starts, ends, strict=True)
    ]
