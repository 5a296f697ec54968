"""Acceleration becomes m/s² with gravity, in Android's signs."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from annotator.arrays import Floats, Mask
from annotator.errors import MissingSettingError
from annotator.readers import rules
from annotator.readers.rows import Rows
from annotator.readers.streams import read_axes
from annotator.recording.builder import RecordingBuilder
from annotator.recording.chunks import Stream
from annotator.recording.duplicates import in_order_once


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
    if not found:
        return None
    return {"g": "g", "mg": "milli-g"}.get(found[1], "m/s²")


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
    """A stated `unit` is checked against gravity. With `g_is_ios`, values in g have iOS's signs.

    Values without gravity are taken for linear acceleration only if they `may_be_linear`.
    A wrong unit is an error if it is the user's setting, and otherwise a warning.
    """
    xyz = read_axes(rows, axes)
    source = rows.table.source
    measured = unit_of_log(rows, axes, xyz)
    if unit and measured and unit != measured:
        problem = (
            f"{source} is said to be in {unit}, but its values match gravity only in {measured}."
        )
        if unit_is_setting:
            raise MissingSettingError(f"{problem} Correct `unit` under [logs.plain] in the config.")
        rows.builder.audit.warn("acc", f"{problem} It is read in {measured}.")
    unit = measured or unit
    weightless = not measured and bool(rows.keep.any())
    if weightless:
        rows.builder.second_choice = True
    if g_is_ios:
        sign = min(sign, rules.platform_sign(rules.platform_of_unit(unit)))
    if unit:
        signs = ", with iOS's signs" if sign < 0 else ""
        rows.builder.audit.note("acc", f"values were in {unit}{signs}")
    elif weightless and not may_be_linear:
        rows.builder.audit.warn(
            "acc",
            f"{source} does not seem to hold gravity, in g or m/s². Its values are taken as m/s², "
            "unchanged, and cannot be compared with other recordings.",
        )
    scale = sign * rules.m_s2_per(unit)
    store_acceleration(rows, xyz, scale=scale, has_gravity=not (weightless and may_be_linear))


def unit_of_log(rows: Rows, axes: Sequence[str], xyz: Sequence[Floats]) -> str | None:
    """The unit of the whole log. `xyz` are the values of these rows."""
    if not rows.log.pieces.is_long:
        return rules.unit_by_gravity(xyz, rows.keep)
    sample = [rows.log.pieces.sample.loose_numbers(axis)[0] for axis in axes]
    return rules.unit_by_gravity(sample, np.isfinite(np.sum(sample, axis=0)))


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
    xyz = read_axes(rows, axes)
    if gravity is None or not rows.keep.any():
        store_acceleration(rows, xyz, scale=sign, has_gravity=False)
        return
    kept_ns = rows.times.ns[rows.keep]
    pull = gravity.around(int(kept_ns.min()), int(kept_ns.max()))
    # A row that was dropped may have no time at all.
    time_ns = np.where(rows.keep, rows.times.ns, kept_ns[0])
    total, has_gravity = rules.plus_gravity(time_ns, xyz, pull)
    store_acceleration(rows, total, scale=sign, has_gravity=has_gravity)
