"""A person's own clock: by how many hours their night is later than most people's.

Their night is the time of day in which the phone mostly lies, and they are mostly at home. Each of
the 24 whole shifts gets a probability, so that little evidence moves the clock little.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import softmax

from annotator.arrays import Floats, Ints
from annotator.clock import DAY, HOUR, local_ns, to_ns
from semctx.model.routine.slots import RHYTHM_DAYS, SLOT_NS

_SHIFTS_H = np.arange(-6, 18)
_NIGHT_H = 7  # from midnight, on the person's own clock
_IN_NIGHT = (np.arange(24)[:, None] - _SHIFTS_H) % 24 < _NIGHT_H  # shape (hours, shifts)
# Most nights are near the usual one. The others are mostly later, and no later than they must be:
# night workers tend to sleep soon after their shift.
_LOG_PRIOR = np.log(np.exp(-((_SHIFTS_H / 1.5) ** 2) / 2) + 0.03 * np.exp(-np.abs(_SHIFTS_H) / 2))
_STIRRING_AT_NIGHT = 0.1  # against the person's mean over the day
# Days resemble each other, so an hour of the day is worth at most so many independent sightings.
_MOST_SIGHTINGS = 8.0
_HARMONICS = np.arange(1, 4)
_DAY_BEGINS_NS = 4 * HOUR


class OwnClock(NamedTuple):
    """The expected `harmonics` of a person's own hour. `weekend` is 1, -1, or 0 if unknown."""

    harmonics: Floats
    weekend: Ints


def own_clock(slots: pd.DataFrame, time_ns: Ints, offset_s: Floats, *, online: bool) -> OwnClock:
    """At some times of one person.

    Without a time zone no shift is likelier than another at first, and so the harmonics begin at 0.
    """
    days, day = np.unique(time_ns // DAY, return_inverse=True)
    evidence = _evidence(slots, days, online=online)
    has_zone = ~np.isnan(offset_s)
    chances = softmax(np.vstack([evidence, evidence + _LOG_PRIOR]), axis=1)
    which = day + len(days) * has_zone

    clock_ns = local_ns(time_ns, offset_s)
    turn = 2j * np.pi * _HARMONICS
    shifted = chances @ np.exp(-turn * _SHIFTS_H[:, None] / 24)
    own_hour = np.exp(turn * (clock_ns % DAY / DAY)[:, None]) * shifted[which]
    shift_ns = (chances @ _SHIFTS_H * HOUR).astype(np.int64)[which]
    since_monday = ((clock_ns - shift_ns - _DAY_BEGINS_NS) // DAY + 3) % 7
    weekend = np.where(has_zone, np.where(since_monday >= 5, 1, -1), 0)
    return OwnClock(np.hstack([own_hour.real, own_hour.imag]), weekend)


def _evidence(slots: pd.DataFrame, days: Ints, *, online: bool) -> Floats:
    """Shape (days, shifts): log likelihoods, from the UTC days before each or around it."""
    time_ns = to_ns(slots["time"])
    hour = local_ns(time_ns, slots["utc_offset_s"].to_numpy()) % DAY // HOUR
    seen_days, day = np.unique(time_ns // DAY, return_inverse=True)
    first = np.searchsorted(seen_days, days - RHYTHM_DAYS)
    after = np.searchsorted(seen_days, days if online else days + RHYTHM_DAYS + 1)

    def hours_of(values: Floats) -> Floats:
        sums = np.zeros((len(seen_days) + 1, 24))
        np.add.at(sums, (day + 1, hour), values * SLOT_NS / HOUR)
        running = sums.cumsum(axis=0)
        return running[after] - running[first]

    evidence = np.zeros((len(days), len(_SHIFTS_H)))
    for sign in ("handled", "away"):
        values = slots[sign].to_numpy(float)
        seen = hours_of(np.isfinite(values).astype(float))
        evidence += _log_odds_of_night(hours_of(np.nan_to_num(values)), seen) @ _IN_NIGHT
    return evidence


def _log_odds_of_night(stirring: Floats, seen: Floats) -> Floats:
    """For each day and hour, from how many hours were `seen`, and how many of them `stirring`."""
    usual = (stirring.sum(axis=1) + 0.1) / (seen.sum(axis=1) + 1)
    by_day = usual[:, None]
    by_night = _STIRRING_AT_NIGHT * by_day
    quiet = seen - stirring
    log_odds = stirring * np.log(_STIRRING_AT_NIGHT) + quiet * np.log((1 - by_night) / (1 - by_day))
    return log_odds / (1 + seen / _MOST_SIGHTINGS)
