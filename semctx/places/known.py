"""A person's recurring places, learnt from GPS and WiFi, and recognised again on later days."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from annotator.arrays import Floats, Ints
from semctx.features.location.geo import centre_of, distances_m, in_space_m
from semctx.places.fingerprints import Fingerprints, travelling_networks, unit_rows
from semctx.support.stored import Stored, StoredArray
from semctx.tables.columns import FINGERPRINT_COLUMN, PLACE_COLUMNS, POSITION_COLUMNS

RADIUS_M = 80.0
NOWHERE = -1
_SAME_PLACE_LIKENESS = 0.3
_RECOGNISED_LIKENESS = 0.05  # scans that share a network were taken within a stone's throw

# These limits are for the places that a classifier learns from its training rows.
_MOST_PLACES = 50
_FEWEST_ROWS = 4
_MOST_ROWS = 3000
_STAYING_M_S = 1.0
# Only the places where most time goes get a feature of their own.
_PLACES_WITH_A_FEATURE = 12
_SHARED_PLACES = 3


class Match(NamedTuple):
    """Each row's place, or NOWHERE, and how alike its WiFi is to the closest place's, or NaN."""

    place: Ints
    likeness: Floats


class Places(Stored):
    """Places that were learnt together are numbered by the time spent there.

    `centres` is (places, 2), NaN without GPS. `fingerprints` is (places, networks). `travelling`
    networks say nothing about a place. A place that is `part_of` another goes by that one's number.
    """

    centres: StoredArray
    shares: StoredArray
    networks: list[str]
    fingerprints: StoredArray
    travelling: list[str]
    part_of: dict[int, int] = {}

    @classmethod
    def none(cls) -> Self:
        return cls(
            centres=np.empty((0, 2)),
            shares=np.empty(0),
            networks=[],
            fingerprints=np.empty((0, 0), np.float32),
            travelling=[],
        )

    @classmethod
    def fit(cls, table: pd.DataFrame) -> Self | None:
        """For a classifier, whose rows each count the same. None if no place recurs."""
        table = table.reindex(columns=[*PLACE_COLUMNS, "gps.speed_mean"])
        table = table.dropna(subset=PLACE_COLUMNS, how="all")
        table = table.iloc[:: len(table) // _MOST_ROWS + 1]
        positions = table[POSITION_COLUMNS].to_numpy(float)
        seen = Fingerprints.parse(table[FINGERPRINT_COLUMN])
        travelling = travelling_networks(seen, positions)
        staying = np.flatnonzero(~(table["gps.speed_mean"].to_numpy(float) > _STAYING_M_S))
        seen = seen.without(travelling).take(staying)
        positions = positions[staying]

        same = _same_place(positions, seen, RADIUS_M, _SAME_PLACE_LIKENESS)
        groups = _densest_groups(same, np.ones(len(staying)), _FEWEST_ROWS)
        groups = groups[:_MOST_PLACES]
        if not groups:
            return None
        shares = np.array([len(rows) / len(table) for rows in groups])
        return cls.none().ignoring(travelling)._with(groups, positions, seen, shares)

    def __len__(self) -> int:
        return len(self.centres)

    def ignoring(self, travelling: list[str]) -> Self:
        return self.model_copy(
            update={"travelling": list(dict.fromkeys(self.travelling + travelling))}
        )

    def joining(self, wholes: dict[int, int]) -> Self:
        part_of = self.part_of | wholes
        for part in part_of:
            while part_of[part] in part_of:
                part_of[part] = part_of[part_of[part]]
        return self.model_copy(update={"part_of": part_of})

    def wholes(self, place: Ints) -> Ints:
        """The place that each is a part of, or else itself."""
        numbers = np.append(np.arange(len(self)), NOWHERE)
        numbers[list(self.part_of)] = list(self.part_of.values())
        return numbers[place]

    def extended(
        self, positions: Floats, seen: Fingerprints, weights: Floats, radius_m: float
    ) -> Self:
        """With a new place wherever these stays are at none yet. The others keep their numbers."""
        known = self.match(positions, seen, radius_m=radius_m)
        new = np.flatnonzero(known.place == NOWHERE)
        if not len(new):
            return self
        seen = seen.without(self.travelling).take(new)
        same = _same_place(positions[new], seen, radius_m, _RECOGNISED_LIKENESS)
        groups = _densest_groups(same, weights[new], 0)
        shares = np.array([weights[new][rows].sum() for rows in groups]) / weights.sum()
        return self._with(groups, positions[new], seen, shares)

    def match(
        self,
        positions: Floats,
        seen: Fingerprints,
        least_likeness: float = _RECOGNISED_LIKENESS,
        radius_m: Floats | float = RADIUS_M,
    ) -> Match:
        """WiFi decides where it can, being the sharper indoors."""
        place = self._nearest(positions, radius_m)
        likeness = np.full(len(positions), np.nan)
        if len(self) and seen.signals.nnz:
            seen = seen.without(self.travelling)
            prints = unit_rows(sparse.csr_array(self.fingerprints))
            alike = seen.in_terms_of(self.networks) @ prints.T
            best = alike.max(axis=1).toarray().ravel()
            place = np.where(best > least_likeness, alike.argmax(axis=1), place)
            likeness = np.where(seen.signals.sum(axis=1) > 0, best, np.nan)
        return Match(self.wholes(place), likeness)

    def locate(self, table: pd.DataFrame) -> Ints:
        """Each row's place, or NOWHERE."""
        return self.match(*_evidence_in(table)).place

    def features(self, table: pd.DataFrame) -> Floats:
        """Whether at each main place, and then the `_general_features`."""
        return np.hstack(self._features(table, min(len(self), _PLACES_WITH_A_FEATURE)))

    def feature_names(self) -> list[str]:
        main = [f"at_{place}" for place in range(min(len(self), _PLACES_WITH_A_FEATURE))]
        general = ["share_of_time", "wifi_likeness", "distance_to_nearest", "distance_to_first"]
        return [f"place.{name}" for name in main + general]

    def _features(self, table: pd.DataFrame, main_places: int) -> tuple[Floats, Floats]:
        """Whether at each main place. Then the share of time usually spent here, the WiFi's
        likeness to a known place, and the distances to the nearest place and to the first."""
        positions, seen = _evidence_in(table)
        place, likeness = self.match(positions, seen)
        metres = distances_m(positions[:, None], self.centres)
        nearest_m = np.fmin.reduce(metres, axis=1)
        unplaced = (np.isnan(likeness) & np.isnan(nearest_m))[:, None]
        at = np.where(unplaced, np.nan, place[:, None] == np.arange(main_places))
        share = np.where(unplaced, np.nan, np.append(self.shares, 0)[place, None])
        away = np.log10(np.column_stack([nearest_m, metres[:, 0]]).clip(min=RADIUS_M))
        return at, np.column_stack([share, likeness, away])

    def _nearest(self, positions: Floats, radius_m: Floats | float) -> Ints:
        place = np.full(len(positions), NOWHERE)
        rows = np.flatnonzero(~np.isnan(positions).any(axis=1))
        located = np.flatnonzero(~np.isnan(self.centres).any(axis=1))
        if len(rows) and len(located):
            tree = scipy.spatial.KDTree(in_space_m(self.centres[located]))
            metres, nearest = tree.query(in_space_m(positions[rows]))
            within = metres < np.broadcast_to(radius_m, len(positions))[rows]
            place[rows[within]] = located[nearest[within]]
        return place

    def _with(
        self, groups: list[Ints], positions: Floats, seen: Fingerprints, shares: Floats
    ) -> Self:
        """One more place for each group of rows."""
        signals = unit_rows(seen.signals)
        added = np.zeros((len(groups), len(seen.networks)), np.float32)
        if signals.nnz:
            added[:] = [signals[rows].mean(axis=0) for rows in groups]
        used = np.flatnonzero(added.any(axis=0))
        names = [seen.networks[index] for index in used]
        networks = list(dict.fromkeys(self.networks + names))
        fingerprints = np.zeros((len(self) + len(groups), len(networks)), np.float32)
        fingerprints[: len(self), : len(self.networks)] = self.fingerprints
        fingerprints[len(self) :, pd.Index(networks).get_indexer(names)] = added[:, used]
        return type(self)(
            centres=np.vstack([self.centres, *(_centre(positions[rows]) for rows in groups)]),
            shares=np.append(self.shares, shares),
            networks=networks,
            fingerprints=fingerprints,
            travelling=self.travelling,
            part_of=self.part_of,
        )


def place_features(places: Places | None, table: pd.DataFrame) -> Floats:
    """The same columns for everyone: the places beyond the main three are left out."""
    at = np.full((len(table), _SHARED_PLACES), np.nan)
    general = np.full((len(table), 4), np.nan)
    if places:
        count = min(len(places), _SHARED_PLACES)
        at[:, :count], general = places._features(table, count)
    return np.hstack([at, general])


def _evidence_in(table: pd.DataFrame) -> tuple[Floats, Fingerprints]:
    table = table.reindex(columns=PLACE_COLUMNS)
    return table[POSITION_COLUMNS].to_numpy(float), Fingerprints.parse(table[FINGERPRINT_COLUMN])


def _same_place(
    positions: Floats, seen: Fingerprints, radius_m: float, likeness: float
) -> sparse.csr_array:
    """For each pair of rows: their WiFi is alike or, where one has none, they are close."""
    signals = unit_rows(seen.signals)
    has_wifi = signals.sum(axis=1) > 0
    located = np.flatnonzero(~np.isnan(positions).any(axis=1))
    tree = scipy.spatial.KDTree(in_space_m(positions[located]))
    one, other = located[tree.query_pairs(radius_m, output_type="ndarray")].T
    by_gps = ~(has_wifi[one] & has_wifi[other])
    itself = located[~has_wifi[located]]
    rows = np.concatenate([one[by_gps], other[by_gps], itself])
    columns = np.concatenate([other[by_gps], one[by_gps], itself])
    close = sparse.csr_array(
        (np.ones(len(rows), bool), (rows, columns)), shape=(len(has_wifi),) * 2
    )
    return sparse.csr_array(close + (signals @ signals.T > likeness))


def _densest_groups(same: sparse.csr_array, weights: Floats, least_weight: float) -> list[Ints]:
    """Take the row with the heaviest neighbourhood, with it, as a place; repeat on the rest."""
    free = np.ones(len(weights), bool)
    around = same @ weights
    groups: list[Ints] = []
    while (heaviest := np.where(free, around, 0)).max(initial=0) >= max(least_weight, 1e-6):
        densest = heaviest.argmax()
        rows = np.sort(same.indices[same.indptr[densest] : same.indptr[densest + 1]])
        rows = rows[free[rows]]
        groups.append(rows)
        free[rows] = False
        around -= weights[rows] @ same[rows]
    return groups


def _centre(positions: Floats) -> Floats:
    located = positions[~np.isnan(positions).any(axis=1)]
    return centre_of(located) if len(located) else np.full(2, np.nan)
