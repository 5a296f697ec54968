"""BORIS's aggregated and tabular events, which its `export_observation.py` writes."""

import re

import numpy as np
import pandas as pd

from annotator.clock import DAY, NO_TIME, SECOND
from annotator.errors import InputError, MissingSettingError, counted, listed
from annotator.files.file import File
from annotator.labels.tools.export import LONGEST_ELAPSED_S, Export
from annotator.labels.tools.label_sets import USUAL_NAMES
from annotator.settings import ReadSettings
from annotator.tables import Table, header_of, key_of, read_table
from annotator.tables.encoding import head_text
from annotator.tables.layout import HEAD_BYTES
from annotator.times.local import localise
from annotator.times.names import wall_times
from annotator.times.stamps import scaled_ns
from annotator.user_ids import USER_COLUMNS

_HEADER = r"time|(start|stop) \(s\)|behavior|status|behavior type|subject|observation id"
_MODIFIER = r"modifiers?( #?\d+)?"
_NOBODY = "no focal subject"


def read(file: File, settings: ReadSettings) -> Export | None:
    keys = set(header_of(file, _HEADER, settings.encoding))
    is_aggregated = {"start (s)", "stop (s)"} <= keys and keys & {"behavior type", "observation id"}
    is_tabular = "time" in keys and keys & {"behavior type", "status"}
    if "behavior" not in keys or not (is_aggregated or is_tabular):
        return None
    table = read_table(file, _HEADER, text=".*", encoding=settings.encoding)
    events = _events(file, table, settings)
    warnings = table.remarks()
    if is_aggregated:
        states = events.assign(start=_seconds(table, "start (s)"), end=_seconds(table, "stop (s)"))
        states = states[events["type"] != "POINT"]
    else:
        states, unpaired = _paired(events.assign(start=_seconds(table, "time")))
        if len(unpaired):
            warnings.append(
                f"{file}, data row {listed(unpaired)}: a START or a STOP has no partner, and is "
                "left out. Pair the events in BORIS, and export them again."
            )
    points = int((events["type"] == "POINT").sum())
    if states.empty:
        raise InputError(
            f"{file} has no state event with a start and a stop. Point events have no length, "
            "so they cannot be labels."
        )
    notes = [f"passed over {counted(points, 'point event')}"] if points else []
    if (by_the_clock := _count_from_midnight(states)).any():
        notes.append("its times are times of day on the observation's date")
        for edge in ("start", "end"):
            unix_s = _unix_s(file, states[by_the_clock], edge, settings)
            states.loc[by_the_clock, edge] = unix_s
    rows = _labels(states, table, settings)
    return Export(file, "BORIS", rows, "category", "observation", warnings, notes)


def _events(file: File, table: Table, settings: ReadSettings) -> pd.DataFrame:
    """Up to version 7, the facts of a tabular export's observation stand above its header."""
    head = head_text(file.read(HEAD_BYTES), settings.encoding)

    def cells(key: str) -> pd.Series:
        return table.text(key) if key in table else pd.Series([""] * len(table), dtype="str")

    def fact(key: str) -> pd.Series:
        title = re.search(rf'(?im)^"?{re.escape(key)}"?[,;\t]"?([^,;\t"\r\n]*)', head)
        return cells(key).replace("", title[1]) if title and key not in table else cells(key)

    is_live = cells("observation type").str.lower().str.startswith("live")
    is_live |= cells("media file").str.lower() == "live"
    is_live |= bool(re.search(r'(?im)^"?live observation', head))
    modifiers = cells("behavior")
    for key in table.names:
        if re.fullmatch(_MODIFIER, key):
            modifiers = modifiers + "|" + cells(key)
    events = pd.DataFrame(
        {
            "recording": fact("observation id"),
            "began_ns": wall_times(fact("observation date")),
            "has_own_clock": is_live | fact("time offset (s)").str.contains("[1-9]"),
            "user": _subjects(table, settings),
            "behavior": cells("behavior"),
            "with_modifiers": modifiers.map(key_of),
            "category": cells("behavioral category").map(key_of),
            "type": cells("behavior type" if "behavior type" in table else "status").str.upper(),
        }
    )
    return events.set_axis(table.numbered(np.arange(len(table))))


def _subjects(table: Table, settings: ReadSettings) -> pd.Series | str:
    """An independent variable such as `participant` can name the person instead."""
    configured = key_of(settings.diary.columns.get("user", "subject"))
    for key in [configured, "subject", *table.names]:
        if key in table and (key == configured or re.fullmatch(USER_COLUMNS, key)):
            names = table.text(key)
            names = names.mask(names.str.lower() == _NOBODY, "")
            if (names != "").any():
                return names
    return ""


def _seconds(table: Table, key: str) -> np.ndarray:
    """BORIS has added the observation's time offset already. Pictures may have no time."""
    seconds, _ = table.loose_numbers(key)
    if len(table) and np.isnan(seconds).all():
        table.fail(key, np.isnan(seconds), "is not a number of seconds, so it cannot be placed")
    return seconds


def _paired(events: pd.DataFrame) -> tuple[pd.DataFrame, list[int]]:
    """Each START with the STOP that follows it, and the numbers of the rows that are left over."""
    edges = events[events["type"] != "POINT"].sort_values("start", kind="stable")
    alike = edges.groupby(["recording", "user", "with_modifiers"])
    is_start = (edges["type"] == "START") & (alike["type"].shift(-1) == "STOP")
    is_stop = (edges["type"] == "STOP") & (alike["type"].shift() == "START")
    states = edges.assign(end=alike["start"].shift(-1))[is_start]
    return states.sort_index(), sorted(edges.index[~is_start & ~is_stop])


def _count_from_midnight(states: pd.DataFrame) -> pd.Series:
    """A live observation can start from the time of day, and a time offset can be one. Then no
    event comes before the time of day of the observation's date."""
    first_s = states.groupby("recording")["start"].transform("min")
    began_s = states["began_ns"] % DAY / SECOND
    # A date at midnight gives no time of day.
    is_dated = (states["began_ns"] != NO_TIME) & (began_s > 60)
    fits = (first_s >= began_s - 60) & (first_s < LONGEST_ELAPSED_S)
    return states["has_own_clock"] & is_dated & fits


def _unix_s(file: File, states: pd.DataFrame, edge: str, settings: ReadSettings) -> np.ndarray:
    if settings.zone is None:
        raise MissingSettingError(f"{file} has times of day with no time zone. Give --timezone.")
    seconds = states[edge].to_numpy()
    midnight_ns = states["began_ns"].to_numpy() // DAY * DAY
    time_ns, _ = localise(midnight_ns + scaled_ns(np.nan_to_num(seconds), SECOND), settings.zone)
    return np.where(np.isnan(seconds) | (time_ns == NO_TIME), np.nan, time_ns / SECOND)


def _labels(states: pd.DataFrame, table: Table, settings: ReadSettings) -> pd.DataFrame:
    """The behaviours are one set of labels, unless their category has a role of its own. A column,
    such as a modifier or an independent variable, can have a role too."""
    configured = {key_of(name) for name in settings.diary.columns.values()}
    context = f"{USUAL_NAMES['location']}|{USUAL_NAMES['companions']}"
    category = states["category"]
    is_apart = category.isin(configured) | category.str.fullmatch(context)
    sets = [states.assign(set=category.where(is_apart, "behavior"), label=states["behavior"])]
    for key in table.names:
        if key != "behavior" and (key in configured or re.fullmatch(context, key)):
            cells = table.text(key).set_axis(table.numbered(np.arange(len(table))))
            sets.append(states.assign(set=key, label=cells))
    return pd.concat(sets)[["start", "end", "label", "set", "user", "recording", "began_ns"]]
