"""The times of day at which a user may be prompted, in minutes since their midnight."""

import random

from semctx.service.settings import PromptSettings

_DAY = 1440


def is_quiet(settings: PromptSettings, minute: int) -> bool:
    if settings.quiet_hours is None:
        return False
    start, end = map(_minute_of, settings.quiet_hours)
    return (minute - start) % _DAY < (end - start) % _DAY


def planned_minutes(settings: PromptSettings, seed: str) -> list[int]:
    """One day's fixed or random times. The same seed gives the same times, as after a restart."""
    if settings.schedule == "interval":
        return []
    awake = [minute for minute in range(_DAY) if not is_quiet(settings, minute)]
    if settings.schedule == "fixed":
        return sorted(set(map(_minute_of, settings.prompt_times)) & set(awake))
    # One in each equal part of the day, and not at its edges, so that they never crowd together.
    count = min(settings.prompts_per_day, settings.daily_limit or _DAY)
    draw = random.Random(seed)
    shares = ((part + draw.uniform(0.125, 0.875)) / count for part in range(count))
    return sorted({awake[int(share * len(awake))] for share in shares})


def _minute_of(time_of_day: str) -> int:
    hours, minutes = time_of_day.split(":")
    return 60 * int(hours) + int(minutes)
