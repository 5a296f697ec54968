"""WiFi features: how many access points, how strong, and how much has changed."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from math import isnan
from statistics import fmean
from typing import TypeAlias

import numpy as np

from annotator.errors import InputError

Scan: TypeAlias = Mapping[str, float]

_CONNECTED_DBM = -55.0  # for a place's fingerprint, where a phone names its network but no strength

NAMES = tuple(
    f"wifi.{name}" for name in ("count", "dbm_max", "dbm_mean", "dbm_std", "turnover", "dbm_change")
)


def wifi_features(scans: Sequence[Scan], *, previous: Scan | None = None) -> dict[str, float]:
    """Measure one window of WiFi scans.

    Parameters
    ----------
    scans : list of dict
        Each maps a network's id to its dBm. No scan means not measured, and an empty scan means
        that nothing was in range.
    previous : dict, optional
        The scan before the window, against which the first change is taken.

    Returns
    -------
    dict
        The `wifi.*` features.

    Examples
    --------
    >>> wifi_features([{"home": -50, "cafe": -80}], previous={"home": -52})["wifi.turnover"]
    0.5
    """
    earlier = [] if previous is None else [previous]
    if not isinstance(scans, Iterable) or not all(hasattr(s, "keys") for s in [*earlier, *scans]):
        raise InputError("The scans must be a list of dictionaries from network id to dBm.")
    strengths = [dbm for scan in scans for dbm in scan.values() if not isnan(dbm)]
    pairs = list(pairwise([*earlier, *scans]))
    turnovers = [len(a.keys() ^ b.keys()) / max(len(a.keys() | b.keys()), 1) for a, b in pairs]
    drifts = [abs(a[network] - b[network]) for a, b in pairs for network in a if network in b]
    drifts = [drift for drift in drifts if not isnan(drift)]
    mean_dbm = _mean(strengths)
    values = (
        _mean([len(scan) for scan in scans]),
        max(strengths, default=np.nan),
        mean_dbm,
        _mean([(dbm - mean_dbm) ** 2 for dbm in strengths]) ** 0.5,
        _mean(turnovers),
        _mean(drifts),
    )
    return dict(zip(NAMES, map(float, values), strict=True))


def fingerprint(scans: Sequence[Scan]) -> str | None:
    """Hashed access points with their strongest signal, as text like `ap1f0a…=-54 ap9c2e…=-71`."""
    strongest: dict[str, float] = {}
    for scan in scans:
        for network, dbm in scan.items():
            strength = _CONNECTED_DBM if isnan(dbm) else dbm
            strongest[network] = max(strength, strongest.get(network, strength))
    return (
        " ".join(sorted(f"{hashed_network(n)}={dbm:.0f}" for n, dbm in strongest.items())) or None
    )


@lru_cache(maxsize=2**16)
def hashed_network(network: str) -> str:
    return "ap" + hashlib.sha256(network.encode()).hexdigest()[:10]


def _mean(values: Sequence[float]) -> float:
    return fmean(values) if values else np.nan
