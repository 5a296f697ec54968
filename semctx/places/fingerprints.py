"""The access points of many minutes as a sparse matrix, and those among them that travel."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from annotator.arrays import Floats, Ints
from annotator.errors import InputError
from semctx.features.location.geo import centre_of, distances_m

_WEAKEST_DBM = -100
_FEWEST_SIGHTINGS = 10
_OUT_OF_RANGE_M = 500.0
_ELSEWHERE_SHARE = 0.1


@dataclass(frozen=True)
class Fingerprints:
    """`signals` is (rows, networks); a strong signal weighs more, and an unseen one is 0."""

    networks: list[str]
    signals: sparse.csr_array

    @classmethod
    def parse(cls, texts: pd.Series) -> Self:
        scans = texts.reset_index(drop=True).dropna()
        if not len(scans):
            return cls([], sparse.csr_array((len(texts), 0)))
        sightings = scans.astype("str").str.split().explode().dropna()
        codes, spellings = pd.factorize(sightings)
        try:
            pairs = [(name, float(dbm)) for name, dbm in (text.split("=") for text in spellings)]
        except ValueError:
            raise InputError(
                f"{texts.name} must hold pairs like `ap1f0a=-54`, separated by spaces."
            ) from None
        networks, columns = np.unique([name for name, _ in pairs], return_inverse=True)
        weights = np.maximum(np.array([dbm for _, dbm in pairs]) - _WEAKEST_DBM, 1)
        cells = (weights[codes], (sightings.index.to_numpy(int), columns[codes]))
        return cls(networks.tolist(), sparse.csr_array(cells, shape=(len(texts), len(networks))))

    def take(self, rows: Ints | slice) -> "Fingerprints":
        return Fingerprints(self.networks, self.signals[rows])

    def without(self, networks: Sequence[str]) -> "Fingerprints":
        if not networks:
            return self
        kept = np.flatnonzero(~pd.Index(self.networks).isin(networks))
        return Fingerprints([self.networks[index] for index in kept], self.signals[:, kept])

    def in_terms_of(self, networks: Sequence[str]) -> sparse.csr_array:
        """Unit rows over other networks. Those that are new still count towards a row's length."""
        target = pd.Index(networks).get_indexer(self.networks)
        shared = np.flatnonzero(target >= 0)
        cells = (np.ones(len(shared)), (shared, target[shared]))
        return unit_rows(self.signals) @ sparse.csr_array(cells, shape=(len(target), len(networks)))


def fingerprint_text(networks: Sequence[str], signals: Floats) -> str | None:
    """A scan that `Fingerprints.parse` turns into signals of these proportions."""
    seen = np.flatnonzero(signals).tolist()
    dbm = _WEAKEST_DBM * (1 - signals[seen] / signals.max(initial=1e-12))
    pairs = (f"{networks[index]}={level:.0f}" for index, level in zip(seen, dbm, strict=True))
    return " ".join(pairs) or None


def unit_rows(matrix: sparse.csr_array) -> sparse.csr_array:
    if not matrix.nnz:
        return matrix
    lengths = np.sqrt(matrix.power(2).sum(axis=1))
    return sparse.csr_array(matrix.multiply(1 / np.maximum(lengths, 1e-12)[:, None]))


def travelling_networks(seen: Fingerprints, positions: Floats) -> list[str]:
    """Hotspots, cars and trains: seen far apart, or among wholly different neighbours."""
    by_network = seen.signals.tocsc()
    travelling = []
    for index in np.flatnonzero(np.diff(by_network.indptr) >= _FEWEST_SIGHTINGS).tolist():
        rows = by_network.indices[by_network.indptr[index] : by_network.indptr[index + 1]]
        if _seen_far_apart(positions[rows]) or _seen_in_two_worlds(seen.signals[rows], index):
            travelling.append(seen.networks[index])
    return travelling


def _seen_far_apart(positions: Floats) -> bool:
    located = positions[~np.isnan(positions).any(axis=1)]
    if len(located) < _FEWEST_SIGHTINGS:
        return False
    farthest_first = np.sort(distances_m(located, centre_of(located)))[::-1]
    return farthest_first[int(_ELSEWHERE_SHARE * len(located))] > _OUT_OF_RANGE_M


def _seen_in_two_worlds(scans: sparse.csr_array, network: int) -> bool:
    """Whether the scans that saw a network fall into groups that share no other network."""
    scan_count = scans.shape[0]
    rows, columns = scans.nonzero()
    is_other = columns != network
    # A graph whose first nodes are the scans, and whose other nodes are the other networks.
    others: Ints = np.unique(columns[is_other], return_inverse=True)[1] + scan_count
    size = others.max(initial=scan_count) + 1
    links = sparse.csr_array((np.ones(len(others)), (rows[is_other], others)), shape=(size, size))
    count, world = scipy.sparse.csgraph.connected_components(links, directed=False)
    scans_in = np.bincount(world[:scan_count], minlength=count)
    # One faint neighbour that comes and goes is no second world.
    neighbours_in = np.bincount(world[scan_count:], minlength=count)
    return bool(((scans_in >= _ELSEWHERE_SHARE * scan_count) & (neighbours_in >= 2)).sum() >= 2)
