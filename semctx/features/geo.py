"""Short distances on the WGS 84 ellipsoid, for many fixes at once."""

import numpy as np

from annotator.arrays import Floats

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


def unwrapped(positions: Floats) -> Floats:
    """Positions (n, 2) whose longitudes run on across the date line, so they can be averaged."""
    longitude = positions[0, 1] + wrapped(positions[:, 1] - positions[0, 1])
    return np.column_stack([positions[:, 0], longitude])


def centre_of(positions: Floats) -> Floats:
    latitude, longitude = np.median(unwrapped(positions), axis=0)
    return np.array([latitude, longitude if abs(longitude) <= 180 else wrapped(longitude)])
