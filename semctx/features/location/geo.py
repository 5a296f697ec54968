"""Short distances on the WGS 84 ellipsoid, for many fixes at once."""

import numpy as np

from annotator.arrays import Floats, Ints
from semctx.features.segments import percentiles, spread_out

_LATITUDE, _LONGITUDE = range(2)  # along a position's last axis
_EQUATOR_RADIUS_M = 6_378_137.0
_MEAN_RADIUS_M = 6_371_009.0
_FLAT_UP_TO_M = 200_000.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


def wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def offsets_m(start: Floats, end: Floats) -> Floats:
    """Metres north and east from start to end. Each has shape (..., 2): latitude, longitude."""
    latitude = np.radians(start[..., _LATITUDE] + end[..., _LATITUDE]) / 2
    flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    across_m = _EQUATOR_RADIUS_M / np.sqrt(flattening)
    along_m = across_m * (1 - _ECCENTRICITY_SQUARED) / flattening
    north = np.radians(end[..., _LATITUDE] - start[..., _LATITUDE]) * along_m
    east_deg = wrapped(end[..., _LONGITUDE] - start[..., _LONGITUDE])
    east = np.radians(east_deg) * across_m * np.cos(latitude)
    return np.stack([north, east], axis=-1)


def distances_m(start: Floats, end: Floats) -> Floats:
    north, east = np.moveaxis(offsets_m(start, end), -1, 0)
    return np.hypot(north, east)


def unwrapped(positions: Floats, edges: Ints) -> Floats:
    """Positions (n, 2) whose longitudes run on across the date line within each window, so that
    they can be averaged."""
    latitude, longitude = positions.T
    first = spread_out(longitude[edges[:-1]], edges)
    return np.column_stack([latitude, first + wrapped(longitude - first)])


def centres_of(positions: Floats, edges: Ints) -> Floats:
    """Each window's median position."""
    north, east = (percentiles(values, edges, [50])[0] for values in unwrapped(positions, edges).T)
    return np.column_stack([north, np.where(np.abs(east) <= 180, east, wrapped(east))])


def centre_of(positions: Floats) -> Floats:
    return centres_of(positions, np.array([0, len(positions)]))[0]


def long_distances_m(start: Floats, end: Floats) -> Floats:
    """For pairs of shape (n, 2) that may be a flight apart, where the earth is no longer flat."""
    metres = distances_m(start, end)
    if len(far := np.flatnonzero(metres > _FLAT_UP_TO_M)):
        from geopy.distance import geodesic  # it is slow to import

        metres[far] = [geodesic(start[row], end[row]).meters for row in far]
    return metres


def in_space_m(positions: Floats) -> Floats:
    """Shape (n, 3), from the earth's centre. Nearby points are as far apart as on the ground."""
    latitude, longitude = np.radians(positions).T
    from_axis = np.cos(latitude)
    directions = (from_axis * np.cos(longitude), from_axis * np.sin(longitude), np.sin(latitude))
    return _MEAN_RADIUS_M * np.column_stack(directions)
