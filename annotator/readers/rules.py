"""What a phone's raw values mean. Pure functions, for readings from files or from anywhere else."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from annotator.arrays import Array, Floats, Ints, Mask
from annotator.clock import SECOND
from annotator.recording.sensors import GRAVITY_M_S2, XYZ
from annotator.tables.pieces import SAMPLE_RUN, SAMPLE_RUNS

_UNITS_M_S2 = {"m/s²": 1.0, "g": GRAVITY_M_S2, "milli-g": GRAVITY_M_S2 / 1000}
_SILENCE_DBFS = -100.0
_ANDROID_NO_ID = "02:00:00:00:00:00"
_ANDROID_NO_SIGNAL_DBM = -127
_NO_NETWORK = (_ANDROID_NO_ID, "00:00:00:00:00:00", "null", "none", "undefined")
METRES_PER_DEGREE = 111_200
# Gravity is interpolated only this near to one of its readings.
GRAVITY_REACH_NS = SECOND


def is_no_fix(latitude: Floats, longitude: Floats) -> Mask:
    """Apps write 0/0 while they have no position."""
    return np.asarray((latitude == 0) & (longitude == 0))


def is_invalid_fix(accuracy_m: Floats) -> Mask:
    """iOS disowns a fix by giving it a negative accuracy."""
    return accuracy_m < 0


def unknown_as_nan(values: Floats) -> Floats:
    """Apps write an unknown speed or accuracy as a negative number."""
    return np.where(np.isfinite(values) & (values >= 0), values, np.nan)


def network_ids(networks: pd.Series) -> Array:
    return np.asarray(networks.str.lower())


def joined_network(bssid: str) -> str:
    """The id of the access point that a phone has joined; empty if it does not tell."""
    network = bssid.strip().lower()
    if re.fullmatch(r"([0-9a-f]{1,2}:){5}[0-9a-f]{1,2}", network):
        # An iPhone leaves out leading zeros.
        network = ":".join(part.zfill(2) for part in network.split(":"))
    return network if network.isprintable() and network not in _NO_NETWORK else ""


def joined_networks(bssids: pd.Series) -> Array:
    """`joined_network` for a column."""
    codes, spellings = pd.factorize(bssids)
    return np.array([*map(joined_network, spellings), ""], object)[codes]


def is_withheld(network: Array, dbm: Floats) -> Mask:
    """Android's stand-ins for a network that the app may not see."""
    return np.asarray((network == _ANDROID_NO_ID) | (dbm <= _ANDROID_NO_SIGNAL_DBM))


def is_half_a_sighting(network: Array, dbm: Floats) -> Mask:
    """A network without a signal, or the reverse. A row with neither is an empty scan."""
    return np.asarray((network == "") != np.isnan(dbm))


def floored_loudness(dbfs: Floats) -> Floats:
    """Phones write digital silence as any very low level."""
    return np.maximum(dbfs, _SILENCE_DBFS)


def platform_sign(platform: str | None) -> int:
    """The factor that turns a platform's acceleration into Android's signs."""
    return -1 if platform == "ios" else 1


def platform_of_unit(unit: str | None) -> str:
    """Where an app logs the system's raw acceleration, only an iPhone's is in g."""
    return "ios" if unit == "g" else "android"


def m_s2_per(unit: str | None) -> float:
    """Values of unknown unit are left as they are."""
    return _UNITS_M_S2[unit or "m/s²"]


def unit_by_gravity(xyz: Sequence[Floats], usable: Mask | None = None) -> str | None:
    """The mean over a second or two is gravity alone, so its size tells the unit.

    None if the `usable` rows do not seem to hold gravity.
    """
    kept = None if usable is None or usable.all() else np.flatnonzero(usable)
    count = len(xyz[0]) if kept is None else len(kept)
    if not count:
        return None
    length = min(count, SAMPLE_RUN)
    rows = np.linspace(0, count - length, SAMPLE_RUNS).astype(int)[:, None] + np.arange(length)
    if kept is not None:
        rows = kept[rows]
    runs = np.stack([axis[rows] for axis in xyz])  # (axis, run, sample)
    steady = np.median(np.linalg.norm(runs.mean(axis=2), axis=0))
    if steady <= np.median(np.linalg.norm(runs, axis=0)) / 2:
        return None
    for unit, size in _UNITS_M_S2.items():
        if 0.5 < steady * size / GRAVITY_M_S2 < 1.5:
            return unit
    return None


def plus_gravity(
    time_ns: Ints, xyz: Sequence[Floats], gravity: pd.DataFrame
) -> tuple[list[Floats], Mask]:
    """Linear acceleration with gravity interpolated and added, and which rows were near enough.

    `gravity` has `time_ns` in order, and x, y and z.
    """
    if gravity.empty:
        return list(xyz), np.zeros(len(time_ns), bool)
    # Interpolation is in floats, which cannot hold nanoseconds since 1970.
    origin = gravity["time_ns"].iloc[0]
    measured_at = gravity["time_ns"].to_numpy() - origin
    wanted_at = time_ns - origin
    near = distance_to_nearest(measured_at, wanted_at) <= GRAVITY_REACH_NS
    total = [
        np.where(near, axis + np.interp(wanted_at, measured_at, gravity[name]), axis)
        for axis, name in zip(xyz, XYZ, strict=True)
    ]
    return total, near


def distance_to_nearest(ordered: Ints, wanted: Ints) -> Ints:
    after = np.searchsorted(ordered, wanted).clip(max=len(ordered) - 1)
    before = np.maximum(after - 1, 0)
    return np.minimum(np.abs(ordered[after] - wanted), np.abs(ordered[before] - wanted))
