"""Acceleration becomes m/s² with gravity, in Android's signs."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from annotator.arrays import Floats, Ints, Mask
from annotator.clock import SECOND
from annotator.errors import MissingSettingError
from annotator.readers.rows import Rows
from annotator.readers.streams import read_axes
from annotator.recording.builder import RecordingBuilder
from annotator.recording.chunks import Stream
from annotator.recording.duplicates import in_order_once
from annotator.recording.recording import GRAVITY_M_S2
from annotator.tables.pieces import SAMPLE_RUN, SAMPLE_RUNS

UNITS_M_S2 = {"m/s²": 1.0, "g": GRAVITY_M_S2, "milli-g": GRAVITY_M_S2 / 1000}


def store_acceleration(
    rows: Rows, xyz: Sequence[Floats], *, scale: float = 1, has_gravity: Mask | bool = True
) -> None:
    """`scale` converts to m/s², and is negative for iOS's signs."""
    if not np.broadcast_to(has_gravity, rows.keep.shape)[rows.keep].all():
        rows.builder.audit.warn(
            "acc", f"{rows.table.source} has no gravity, so features that need it are left empty."
        )
    x, y, z = xyz if scale == 1 else (axis * scale for axis in xyz)
    rows.store(x=x, y=y, z=z, has_gravity=has_gravity)


def stated_unit(key: str) -> str | None:
    """The unit in a column's name, as in `x (g)`."""
    found = re.search(r"[(\[] ?(g|mg|m/s\^?2) ?[)\]]$", key)
    return found and {"g": "g", "mg": "milli-g"}.get(found[1], "m/s²")


def add_acceleration(
    rows: Rows,
    axes: Sequence[str],
    *,
    unit: str | None = None,
    sign: int = 1,
    g_is_ios: bool = False,
    may_be_linear: bool = False,
    unit_is_setting: bool = False,
) -> None:
    """A stated `unit` is checked against gravity. With `g_is_ios`, the unit also tells the signs.

    Values without gravity are taken for linear acceleration only if they `may_be_linear`.
    """
    xyz, source = read_axes(rows, axes), rows.table.source
    measured = unit_by_gravity(rows, axes, xyz)
    if unit and measured and unit != measured:
        problem = (
            f"{source} is said to be in {unit}, but its values match gravity only in {measured}."
        )
        if unit_is_setting:
            raise MissingSettingError(f"{problem} Correct `unit` under [logs.plain] in the config.")
        rows.builder.audit.warn("acc", f"{problem} It is read in {measured}.")
    unit, weightless = measured or unit, not measured and rows.keep.any()
    rows.builder.second_choice |= bool(weightless)
    if g_is_ios and unit == "g":
        sign = -1
    if unit:
        signs = ", with iOS's signs" if sign < 0 else ""
        rows.builder.audit.note("acc", f"values were in {unit}{signs}")
    elif weightless and not may_be_linear:
        rows.builder.audit.warn(
            "acc",
            f"{source} does not seem to hold gravity, in g or m/s². Its values are taken as m/s², "
            "unchanged, and cannot be compared with other recordings.",
        )
    scale = sign * UNITS_M_S2[unit or "m/s²"]
    store_acceleration(rows, xyz, scale=scale, has_gravity=not (weightless and may_be_linear))


def unit_by_gravity(rows: Rows, axes: Sequence[str], xyz: Sequence[Floats]) -> str | None:
    """The unit of the whole log. `xyz` are the values of these rows."""
    if not rows.log.pieces.is_long:
        return _unit_of(xyz, rows.keep)
    sample = [rows.log.pieces.sample.loose_numbers(axis)[0] for axis in axes]
    return _unit_of(sample, np.isfinite(np.sum(sample, axis=0)))


def _unit_of(xyz: Sequence[Floats], keep: Mask) -> str | None:
    """The mean over a second or two is gravity alone, so its size tells the unit."""
    kept = np.flatnonzero(keep) if not keep.all() else None
    count = len(keep if kept is None else kept)
    if not count:
        return None
    length = min(count, SAMPLE_RUN)
    rows = np.linspace(0, count - length, SAMPLE_RUNS).astype(int)[:, None] + np.arange(length)
    blocks = np.stack([axis[rows if kept is None else kept[rows]] for axis in xyz])
    steady = np.median(np.linalg.norm(blocks.mean(axis=2), axis=0))
    if steady <= np.median(np.linalg.norm(blocks, axis=0)) / 2:
        return None
    fitting = (
        unit for unit, size in UNITS_M_S2.items() if 0.5 < steady * size / GRAVITY_M_S2 < 1.5
    )
    return next(fitting, None)


def gravity_stream(pieces: Iterable[Rows], axes: Sequence[str]) -> Stream | None:
    """For apps that log movement and gravity apart. The rows must have a builder of their own."""
    builder = RecordingBuilder()
    for rows in pieces:
        store_acceleration(rows, read_axes(rows, axes))
        builder = rows.builder
    return in_order_once("acc", builder.parts["acc"], builder.audit) if builder.parts else None


def add_with_gravity(
    rows: Rows, axes: Sequence[str], gravity: Stream | None, sign: int = 1
) -> None:
    """Rows far from any gravity go without it."""
    xyz, time = read_axes(rows, axes), rows.times.ns
    if gravity is None or not rows.keep.any():
        store_acceleration(rows, xyz, scale=sign, has_gravity=False)
        return
    pull = gravity.around(int(time[rows.keep].min()), int(time[rows.keep].max()))
    origin = pull["time_ns"].iloc[0]
    at, wanted = pull["time_ns"].to_numpy() - origin, np.where(rows.keep, time, origin) - origin
    near = _distance_to_nearest(at, wanted) <= SECOND
    total = [
        axis + near * np.interp(wanted, at, pull[name])
        for axis, name in zip(xyz, "xyz", strict=True)
    ]
    store_acceleration(rows, total, scale=sign, has_gravity=near)


def _distance_to_nearest(ordered: Ints, wanted: Ints) -> Ints:
    after = np.searchsorted(ordered, wanted).clip(max=len(ordered) - 1)
    return np.minimum(
        np.abs(ordered[after] - wanted), np.abs(ordered[np.maximum(after - 1, 0)] - wanted)
    )
