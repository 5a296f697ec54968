"""Whose recording an annotation is of, and when that recording began.

That is the recording which began within two minutes of the observation's date, or of a time in the
name of the observation, file or task. Without such a match, it is the person's first, and an export
with several for one person is refused. If no annotation names a person, a person's name within that
of a tier, file, task or observation counts.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.clock import EARLIEST, MINUTE, NO_TIME, SECOND
from annotator.errors import InputError, counted, listed
from annotator.labels.tools.export import LONGEST_ELAPSED_S, Export, person_in
from annotator.settings import ReadSettings
from annotator.times.local import localise
from annotator.times.names import wall_times
from annotator.user_ids import matching_users

_NEAR_NS = 2 * MINUTE


class Starts(NamedTuple):
    """A person's first reading, and the start of each of their recordings, in order."""

    first_ns: int
    recordings_ns: Sequence[int]


def with_owners(export: Export, people: Mapping[str, Starts]) -> Export:
    """Where some annotations name their person, the others are nobody's."""
    rows = export.rows
    warnings = list(export.warnings)
    if len(people) > 1 and not rows["user"].any():
        owners = {name: person_in(_file_name(name), people) for name in rows["recording"].unique()}
        rows = rows.assign(user=rows["recording"].map(owners))
        if told := [f"{_file_name(name)} as {user}'s" for name, user in owners.items() if user]:
            warnings.append(f"{export.file} names no person, so it is read with {listed(told)}.")
    is_nobodys = rows["user"] == ""
    if is_nobodys.any() and not is_nobodys.all():
        warnings.append(
            f"{export.file}, data row {listed(rows.index[is_nobodys])}: no person is named, "
            "though other rows have one. Such a row is nobody's, and is left out."
        )
        rows = rows[~is_nobodys]
    return replace(export, rows=rows, warnings=warnings)


def placed(
    exports: Sequence[Export], people: Mapping[str, Starts], settings: ReadSettings
) -> list[Export]:
    """The sheets of a workbook are placed together, since each may be of another recording."""
    timed = [_elapsed(export.rows) for export in exports]
    recordings = pd.concat(timed).drop_duplicates(["user", "recording"])
    origins: dict[tuple[str, str], int | None] = {}
    warnings = []
    meant = matching_users(recordings["user"], people)
    if len(people) == 1 and not any(meant.values()):
        meant = dict.fromkeys(meant, next(iter(people)))
    for name, own in recordings.groupby("user"):
        if person := meant[str(name)]:
            found, doubts = _origins(exports[0], own, people[person], settings)
            origins |= {(str(name), recording): ns for recording, ns in found.items()}
            warnings += doubts
    first_readings = {starts.first_ns for starts in people.values()}
    is_plain = len(people) == 1 and set(origins.values()) <= first_readings
    moved = [_moved(export, origins, is_plain) for export in exports]
    return [replace(moved[0], warnings=[*moved[0].warnings, *warnings]), *moved[1:]]


def _file_name(path: str) -> str:
    return PureWindowsPath(path.partition("?")[0]).name


def _is_elapsed(rows: pd.DataFrame) -> pd.Series:
    if not pd.api.types.is_float_dtype(rows["start"]):
        return pd.Series(False, rows.index)
    return rows["start"] < LONGEST_ELAPSED_S


def _elapsed(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.loc[_is_elapsed(rows).to_numpy(), ["user", "recording", "began_ns"]]


def _origins(
    export: Export, recordings: pd.DataFrame, starts: Starts, settings: ReadSettings
) -> tuple[dict[str, int | None], list[str]]:
    """When each of one person's annotated recordings began; None if the logs lack it.

    A date in an export may be when it was annotated, so it counts only if a recording began then.
    """
    names = recordings["recording"].tolist()
    in_names = wall_times(map(_file_name, names))
    wall_ns = np.where(in_names == NO_TIME, recordings["began_ns"], in_names)
    origins = {
        name: _start_near(int(ns), starts, settings)
        for name, ns in zip(names, wall_ns, strict=True)
    }
    found = [ns for ns in origins.values() if ns is not None]
    lost = [_file_name(name) for name, ns in origins.items() if ns is None]
    noun = export.recording_noun
    if len(names) == 1 and lost:
        count = len(starts.recordings_ns)
        doubt = (
            f"The times in {export.file} are counted from the start of the first of {count} "
            "recordings. If they are of another, give only that recording as the logs."
        )
        return {names[0]: starts.recordings_ns[0]}, [doubt] if count > 1 else []
    if not found or len(set(found)) < len(found):
        raise InputError(
            f"{export.file} has {counted(len(names), noun)}, each timed from its own start: "
            f"{listed(map(_file_name, names))}. It is not clear which recording each is of. "
            f"Export one {noun} for each recording, or put the time at which its recording began "
            "in each one's name, as in 2024-03-31_14-05-00."
        )
    doubt = (
        f"{export.file}: no recording in the logs begins at the time of the {noun} "
        f"{listed(lost)}, whose labels are left out."
    )
    return origins, [doubt] if lost else []


def _start_near(wall_ns: int, starts: Starts, settings: ReadSettings) -> int | None:
    if wall_ns == NO_TIME or settings.zone is None:
        return None
    [time_ns], _ = localise(np.array([wall_ns]), settings.zone)
    nearest = min(starts.recordings_ns, key=lambda ns: abs(ns - int(time_ns)))
    return nearest if abs(nearest - int(time_ns)) <= _NEAR_NS else None


def _moved(export: Export, origins: Mapping[tuple[str, str], int | None], is_plain: bool) -> Export:
    """In Unix seconds. Times that all count from the first reading stay as they were written, for
    the messages that quote them, and so do those of a made-up clock."""
    rows = export.rows
    is_elapsed = _is_elapsed(rows).to_numpy()
    if not is_elapsed.any() or (is_plain and is_elapsed.all()):
        return export
    keys = zip(rows["user"], rows["recording"], strict=True)
    origin_ns = np.array([origins.get(key, 0) for key in keys], float)
    origin_s = np.where(is_elapsed & ~(origin_ns < EARLIEST), origin_ns / SECOND, 0)
    rows = rows.assign(start=rows["start"] + origin_s, end=rows["end"] + origin_s)
    notes = [*export.notes, "its times count from the start of each recording"]
    return replace(export, rows=rows[~np.isnan(origin_s)], notes=notes)
