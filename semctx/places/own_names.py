"""A person's own names for their places: from the config, or from what they answered there."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from annotator.arrays import Array, Ints
from annotator.clock import LATEST, MINUTE, to_ns
from semctx.config.settings import NamedPlace
from semctx.features.location.geo import distances_m
from semctx.features.wifi import hashed_network
from semctx.places.known import NOWHERE
from semctx.places.sightings import Sightings
from semctx.tables.times import known_from_ns

# An answer in a row without a position counts for the last sighting, if that is so recent.
_RECENT_NS = 10 * MINUTE


class OwnNames(NamedTuple):
    """For each sighting: the name that the config has for its spot, the `location` that the person
    `answered` there, and when they gave that. A missing name is None."""

    from_config: Array
    answered: Array
    given_ns: Ints

    @classmethod
    def of(
        cls,
        rows: pd.DataFrame,
        seen: Sightings,
        named: Mapping[str, NamedPlace],
        *,
        use_labels: bool,
    ) -> Self:
        answered = np.full(len(seen), None, object)
        given_ns = np.zeros(len(seen), np.int64)
        if use_labels and "location" in rows:
            labelled = rows.dropna(subset="location").sort_values("time")
            end_ns = to_ns(labelled["end"])
            last = np.searchsorted(seen.start_ns, end_ns) - 1
            recent = (last >= 0) & (end_ns - seen.end_ns[last] <= _RECENT_NS)
            answered[last[recent]] = labelled["location"].to_numpy(object)[recent]
            given_ns[last[recent]] = np.maximum(known_from_ns(labelled), end_ns)[recent]
        return cls(names_from_config(seen, rows["user"].iloc[0], named), answered, given_ns)

    def by_place(self, place: Ints, given_by_ns: int = LATEST) -> dict[int, str]:
        """From the first sightings, whose places are given. The config wins over answers."""
        first = slice(len(place))
        answered = self.answered[first].copy()
        answered[self.given_ns[first] > given_by_ns] = None
        return _commonest(place, answered, 0) | _commonest(place, self.from_config[first], 0.5)


def names_from_config(seen: Sightings, user: str, named: Mapping[str, NamedPlace]) -> Array:
    """For each sighting, the name of the place that the config says it is at, or None."""
    names = np.full(len(seen), None, object)
    for name, place in reversed(list(named.items())):  # the first one listed wins
        if place.user not in (None, user):
            continue
        wanted = [hashed_network(network.lower()) for network in place.networks]
        columns = np.flatnonzero(pd.Index(seen.networks.networks).isin(wanted))
        there = seen.networks.signals[:, columns].sum(axis=1) > 0
        if place.latitude is not None:
            centre = np.array([place.latitude, place.longitude])
            there |= distances_m(seen.positions, centre) <= place.radius_m
        names[there] = name
    return names


def _commonest(place: Ints, names: Array, least_share: float) -> dict[int, str]:
    """Each place's commonest name, if that share of the place's sightings have it."""
    at_a_place = place != NOWHERE
    named = at_a_place & pd.notna(names)
    sightings = np.bincount(place[at_a_place])
    commonest: dict[int, str] = {}
    pairs = Counter(zip(place[named].tolist(), names[named], strict=True))
    for (number, name), count in pairs.most_common():
        if count >= least_share * sightings[number]:
            commonest.setdefault(number, name)
    return commonest
