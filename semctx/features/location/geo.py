"""Short distances on the WGS 84 ellipsoid, for many fixes at once."""

import numpy as np

from annotator.arrays import Floats, Ints
from semctx.features.segments import percentiles, spread_out

_EQUATOR_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


def wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def offsets_m(start: Floats, end: Floats) -> Floats:
    """Metres north and east from start to end. Each has shape (..., 2): latitude, longitude."""
    latitude = np.radians(start[..., 0] + end[..., 0]) / 2
    flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    across_m = _EQUATOR_RADIUS_M / np.sqrt(flattening)
    along_m = across_m * (1 - _ECCENTRICITY_SQUARED) / flattening
    north = np.radians(end[..., 0] - start[..., 0]) * along_m
    east = np.radians(wrapped(end[..., 1] - start[..., 1])) * across_m * np.cos(latitude)
    return np.stack([north, east], axis=-1)


def distances_m(start: Floats, end: Floats) -> Floats:
    offsets = offsets_m(start, end)
    return np.hypot(offsets[..., 0], offsets[..., 1])


def unwrapped(positions: Floats, edges: Ints) -> Floats:
    """Positions (n, 2) whose longitudes run on across the date line within each window, so that
    they can be averaged."""
    first = spread_out(positions[edges[:-1], 1], edges)
    return np.column_stack([positions[:, 0], first + wrapped(positions[:, 1] - first)])


def centres_of(positions: Floats, edges: Ints) -> Floats:
    """Each window's median position."""
    north, east = (percentiles(values, edges, [50])[0] for values in unwrapped(positions, edges).T)
    return np.column_stack([north, np.where(np.abs(east) <= 180, east, wrapped(east))])


def centre_of(positions: Floats) -> Floats:
    return centres_of(positions, np.array([0, len(positions)]))[0]
