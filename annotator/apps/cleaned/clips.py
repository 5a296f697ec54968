"""The sound of cleaned readings, which name their clips by a path from their own folder."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from annotator.apps.cleaned.layout import CLIPS
from annotator.clock import SECOND
from annotator.errors import counted, listed
from annotator.files.file import File, single_file
from annotator.files.uses import note_use
from annotator.recording.builder import RecordingBuilder


def add_named_clips(
    builder: RecordingBuilder, rows: pd.DataFrame, table: File, files: Sequence[File]
) -> None:
    """`rows` are all of one person's in the `table`, in order. `files` were listed with it."""
    rows = _rejoined(rows)
    by_name = {"/".join(file.path[len(table.folder) :]): file for file in files}
    clips = {name: by_name.get(name) or _beside(table, name) for name in rows["file"].unique()}
    for clip in filter(None, clips.values()):
        note_use(str(clip), "audio")
    missing = [name for name, clip in clips.items() if clip is None]
    absent = rows["file"].isin(missing).to_numpy()
    builder.audit.read("audio", rows["time_ns"].to_numpy())
    builder.audit.drop("audio", "the clip is missing", rows["time_ns"].to_numpy()[absent])
    if missing:
        builder.audit.warn(
            "audio",
            f"{table} names {counted(len(missing), 'missing clip')}: {listed(missing, 3)}. Keep "
            f"the folder `{CLIPS}` beside it.",
        )
    rows = rows[~absent]
    values = {name: rows[name].to_numpy() for name in rows}
    values["file"] = np.array([clips[name] for name in rows["file"]], dtype=object)
    builder.add("audio", values.pop("time_ns"), **values)


def _beside(table: File, name: str) -> File | None:
    """For a table that was given without its folder."""
    folder = (table.disk.parent / CLIPS).resolve()
    path = (table.disk.parent / name).resolve()
    if table.is_on_disk and path.is_relative_to(folder) and path.is_file():
        return replace(single_file(path), path=(*table.folder, *name.split("/")))
    return None


def _rejoined(pieces: pd.DataFrame) -> pd.DataFrame:
    """Cleaning cut each long sound into minutes. Other windows must be free to cut it elsewhere."""
    length_ns = (pieces["duration_s"] * SECOND).round().astype("int64")
    end_ns = pieces["time_ns"] + length_ns
    follows = pieces["time_ns"] == end_ns.shift(fill_value=-1)
    goes_on = pieces["continuous"] & follows & (pieces["file"] == pieces["file"].shift())
    sound = (~goes_on).cumsum()
    whole_s = length_ns.groupby(sound).transform("sum") / SECOND
    return pieces.assign(duration_s=pieces["duration_s"].mask(pieces["continuous"], whole_s))[
        ~goes_on
    ]
