"""Which place is home, and which is work, on each day."""

from typing import NamedTuple, Self

import numpy as np

from annotator.arrays import Floats, Ints, expand
from annotator.clock import DAY, HOUR, MINUTE, SECOND, local_ns
from semctx.features.location.geo import distances_m
from semctx.places.known import NOWHERE
from semctx.places.legs import Legs
from semctx.places.sightings import Sightings

HOME, WORK, OTHER = "home", "work", "other"

# A workplace is judged by the weeks around a day, so that a new job shows.
_DAYS_AROUND = 21
_NIGHT_ENDS_NS = 6 * HOUR
# An hour of the night counts this much more. At 1, a night worker's workplace would be their home.
_NIGHT_BONUS = 0.6
# Another place becomes home once it has gained so many more hours than the old one. That takes
# about a week, and twice as long if the person comes back, so a holiday is no move.
_MOVING_H = 120.0
_MOVING_ONLINE_H = 200.0
_LEAST_DAYS = 3
_LEAST_NIGHTS = 2
_VISIT_H = 3.0
_LIVED_IN_H = 11.0  # a day. Nobody usually works that long, so it shows a home without its nights
_LEAST_WORKING_SHARE = 0.25  # of the days with readings
_SAME_HOME_M = 500.0
_STEP_NS = 10 * MINUTE


class Dwell(NamedTuple):
    """The hours at each place on each of the `days`, and those of them between 0:00 and 6:00.

    Both have shape (days, places).
    """

    days: Ints
    hours: Floats
    night_hours: Floats

    @classmethod
    def of(cls, seen: Sightings, legs: Legs, place: Ints, places: int, *, online: bool) -> Self:
        """`online`, a leg counts on the day when it ended, since it was not known before."""
        spent_ns = (legs.surely_at_origin_s * SECOND).astype(np.int64)
        spent_ns[(place[:-1] == NOWHERE) | np.isnan(seen.offset_s[:-1])] = 0
        spent_ns[legs.switched_off] = 0  # or a phone that logs only at work would sleep there
        leg, step = expand(np.ceil(spent_ns / _STEP_NS).astype(int))
        hours = np.minimum(spent_ns[leg] - step * _STEP_NS, _STEP_NS) / HOUR
        wall_ns = local_ns(legs.start_ns[leg] + step * _STEP_NS, seen.offset_s[leg])
        days = np.unique(seen.days)
        day = seen.days[leg + 1] if online else wall_ns // DAY
        cell = np.searchsorted(days, day).clip(max=len(days) - 1) * places + place[leg]

        def total(weights: Floats) -> Floats:
            sums = np.bincount(cell, weights, len(days) * places).astype(float)
            return sums.reshape(len(days), places)

        return cls(days, total(hours), total(np.where(wall_ns % DAY < _NIGHT_ENDS_NS, hours, 0)))

    def with_day(self, day: int, hours: Floats, night_hours: Floats) -> "Dwell":
        """One more day, which may know more places."""
        new_places = ((0, 0), (0, len(hours) - self.hours.shape[1]))
        return Dwell(
            np.append(self.days, day),
            np.vstack([np.pad(self.hours, new_places), hours]),
            np.vstack([np.pad(self.night_hours, new_places), night_hours]),
        )

    def before(self, day: int) -> "Dwell":
        return self._of_days(slice(np.searchsorted(self.days, day)))

    def around(self, day: int) -> "Dwell":
        edges = np.searchsorted(self.days, [day - _DAYS_AROUND, day + _DAYS_AROUND + 1])
        return self._of_days(slice(*edges))

    def _of_days(self, chosen: slice) -> "Dwell":
        return Dwell(self.days[chosen], self.hours[chosen], self.night_hours[chosen])

    def homes(self, *, online: bool) -> Ints:
        """Each day's: where most time goes, above all at night. NOWHERE if that is too little."""
        scores = self.hours + _NIGHT_BONUS * self.night_hours
        homes = _best_so_far(scores) if online else _best_with_hindsight(scores)
        nights, days, whole_days = (
            np.cumsum(counted, axis=0)
            for counted in (self.night_hours >= _VISIT_H, self.hours > 0, self.hours >= _LIVED_IN_H)
        )
        shown = ((nights >= _LEAST_NIGHTS) & (days >= _LEAST_DAYS)) | (whole_days >= _LEAST_DAYS)
        if not online:
            return np.where(shown[-1, homes], homes, NOWHERE)
        by_evening = np.where(shown[np.arange(len(homes)), homes], homes, NOWHERE)
        return np.append(NOWHERE, by_evening[:-1])

    def same_home(self, home: int, centres: Floats) -> Ints:
        """The home, and any place close by at which the person sleeps at least half as often.

        The distance keeps a night worker's workplace out.
        """
        nights = (self.night_hours >= _VISIT_H).sum(axis=0)
        often = nights >= max(_LEAST_DAYS, nights[home] / 2)
        close = distances_m(centres, centres[home]) <= _SAME_HOME_M
        return np.union1d([home], np.flatnonzero(often & close))

    def work(self, homes: Ints) -> int:
        """Where hours go on many days, without anyone living there; NOWHERE if there is none."""
        visits = (self.hours >= _VISIT_H).sum(axis=0)
        total_h = self.hours.sum(axis=0)
        regular = visits >= max(_LEAST_DAYS, _LEAST_WORKING_SHARE * len(self.days))
        lived_in = 2 * (self.hours >= _LIVED_IN_H).sum(axis=0) > visits
        candidates = np.setdiff1d(np.flatnonzero(regular & ~lived_in), homes)
        return int(candidates[total_h[candidates].argmax()]) if len(candidates) else NOWHERE


class Roles(NamedTuple):
    """The numbers of the places that are one day's home, and that of its workplace."""

    homes: list[int]
    work: int


def roles_by_day(dwell: Dwell, centres: Floats, *, online: bool) -> list[Roles | None]:
    """None for a day with too little evidence. A place that is ever a home is no workplace."""
    if not dwell.hours.size:
        return [None] * len(dwell.days)
    main_homes = dwell.homes(online=online)
    roles: list[Roles | None] = []
    for number, home in enumerate(main_homes.tolist()):
        if home == NOWHERE:
            roles.append(None)
            continue
        known = dwell.before(dwell.days[number]) if online else dwell
        homes = known.same_home(home, centres)
        ever = np.union1d(homes, main_homes[:number] if online else main_homes)
        roles.append(Roles(homes.tolist(), known.around(dwell.days[number]).work(ever)))
    return roles


def _totals(scores: Floats, moving_h: float) -> Floats:
    """Viterbi's: the best sum of scores up to each day that ends at each place, less the moves."""
    totals = scores.copy()
    for day in range(1, len(totals)):
        totals[day] += np.maximum(totals[day - 1], totals[day - 1].max() - moving_h)
    return totals


def _best_so_far(scores: Floats) -> Ints:
    return _totals(scores, _MOVING_ONLINE_H).argmax(axis=1)


def _best_with_hindsight(scores: Floats) -> Ints:
    totals = _totals(scores, _MOVING_H)
    homes = totals.argmax(axis=1)
    for day in reversed(range(len(homes) - 1)):
        if totals[day, homes[day + 1]] >= totals[day].max() - _MOVING_H:
            homes[day] = homes[day + 1]
    return homes
