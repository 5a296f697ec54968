"""Which column of a diary is which: by the config, by its name, or by what it holds."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from annotator.errors import InputError, MissingSettingError, counted, listed
from annotator.files.file import File
from annotator.labels.diaries.cells import moment_of, plain, range_of
from annotator.settings import ReadSettings
from annotator.tables import Table, header_of, key_of, read_table
from annotator.tables.reading import read_without_header
from annotator.user_ids import USER_COLUMNS, matching_user

_UNIT = r"( ?[(\[].*[)\]]|[ _](s|sec|secs|seconds|ms|min|mins|minutes|h|hrs|hours)| - [\w:.]+)?"
_STAMP = "time|datetime|timestamp"
_EDGE = rf"((label|activity|date|{_STAMP})[ _.-]?)?({{}})([ _.-]?(at|{_STAMP}))?"
# What forms call the moment at which they were sent.
SENT = r"(submitted|submission|completed|completion|answered|response)[ _.-]?(at|on|time|date)?"
_FORM_STAMP = "timestamp|horodateur|zeitstempel|marca temporal"
STAMPED = f"{_FORM_STAMP}|{SENT}"
# A time that is not said to be a start.
_TIME = "times?|datetime|when|time ?(slot|range)|period|from ?- ?to"
# Such a column is the activity only for want of a better one.
_LIKE_AN_ACTIVITY = "task|event|class|category|action|project"
# For each role, its usual names from the best down.
_NAMES = {
    "start": [_EDGE.format("start|begin|from|onset|started|début|debut|beginn|von")],
    "end": [_EDGE.format("end|to|until|till|stop|finish|offset|ended|fin|ende|bis")],
    "date": [r"date|(start|begin)[ _.-]?date|datum", "day"],
    "end_date": [r"(end|stop)[ _.-]?date"],
    "length": [r"duration|length|how long.*|minutes|mins|hours|hrs|seconds|time spent|durée|dauer"],
    "activity": [
        "activity",
        r"activit(y[ _](name|type|label)|ies|é)|aktivität|label|behaviou?r|annotation|what.*|doing",
        _LIKE_AN_ACTIVITY,
    ],
    "location": [r"location|place|where( (are|were) you.*)?\??"],
    "companions": [r"companions?|with( whom)?\??|who( are you| were you)? with.*"],
    "user": ["user", USER_COLUMNS, "name"],
}
_ANY_NAME = "|".join(f"({name}){_UNIT}" for names in _NAMES.values() for name in names)
_UNLIKE_A_CLOCK = r"[1-9]\d*|0|\d+[.,](\d|\d{3,})"  # numbers, but for 0930 and 9.30
_MOST_SAMPLED = 200
# Beside a location, such a column is not the missing activity.
_REMARKS = r"notes?|comments?|remarks?|address"


@dataclass(frozen=True)
class Diary:
    """A table, and the column that plays each role. `guessed` if their content had to tell.

    A column of ranges plays both the start and the end. If the rows are `prompts`, each is an
    answer, which was opened at its start and sent at its end.
    """

    table: Table
    roles: dict[str, str]
    guessed: bool = False
    prompts: bool = False

    def cells(self, role: str) -> pd.Series:
        """A role's text, which is all empty if no column plays it."""
        if role not in self.roles:
            return pd.Series([""] * len(self.table), dtype="str")
        cells = self.table.text(self.roles[role])
        if role in ("start", "end") and self.has_ranges:
            half = ("start", "end").index(role)
            halves = {cell: range_of(cell) or (cell, "") for cell in cells.unique()}
            return pd.Series([halves[cell][half] for cell in cells], dtype="str")
        return cells

    @property
    def has_ranges(self) -> bool:
        return self.roles["start"] == self.roles.get("end")


def is_named_start(key: str) -> bool:
    return _first([key], _NAMES["start"], {}) is not None


def has_diary_header(file: File, settings: ReadSettings) -> bool:
    """Among logs, only its names make a table a diary. A phone's guesses have a `time` instead."""
    keys = header_of(file, _known(settings), settings.encoding)
    roles = _roles(keys, settings)
    # Many tables have a start and a location, such as a calendar's, and have more besides.
    is_plain = all(key in roles.values() or re.fullmatch(_REMARKS, key) for key in keys if key)
    return _is_enough(roles) and ("activity" in roles or is_plain)


def has_start_header(file: File, settings: ReadSettings) -> bool:
    return "start" in _roles(header_of(file, _known(settings), settings.encoding), settings)


def diary_of(file: File, settings: ReadSettings, users: Collection[str]) -> Diary:
    """The columns are told by their names where those are enough, and else by their content."""
    known = f"{_known(settings)}|{_TIME}|{STAMPED}"
    roles = _roles_with_any_time(header_of(file, known, settings.encoding), settings)
    if _is_enough(roles):
        table = read_table(file, known, text=".*", encoding=settings.encoding, loose=True)
        table = _first_table(table, roles)
        filled_roles = _roles_with_any_time(_filled_keys(table), settings)
        diary = Diary(table, filled_roles if _is_enough(filled_roles) else roles)
        if "activity" in roles and "activity" not in filled_roles:
            diary = _completed(Diary(table, filled_roles), users) or diary
        # A time tracker's project and its description can each be the activity.
        if diary.roles.get("activity") == "project" and "description" in _filled_keys(table):
            diary = replace(diary, guessed=True)
        # An end or a person in a column of another name must not be passed over.
        return _without_rivals(_completed(diary, users) or diary)
    if (whole := _any_table(file, settings)) is None:
        found = "It cannot be read as a table."
    elif guessed := _completed(Diary(whole, _roles_by_name(whole, settings)), users):
        return _without_rivals(guessed)
    else:
        found = f"Its columns are {listed(whole.names.values(), 12)}."
    raise MissingSettingError(
        f"{file} needs a column of start times and one of activities or locations, but it is not "
        f"clear which they are. {found} Name them in the config, as in: [logs.diary] columns = "
        '{ start = "From", end = "To", activity = "What" }'
    )


def _is_enough(roles: dict[str, str]) -> bool:
    return "start" in roles and ("activity" in roles or "location" in roles)


def _any_table(file: File, settings: ReadSettings) -> Table | None:
    """The first row is taken as the header, whatever its names, unless it holds a time."""
    table = read_without_header(file, settings.encoding)
    if table is None:
        return None
    first_row = [table.text(key)[0] for key in table.names] if len(table) else []
    if any(map(_is_time, first_row)):
        return table
    known = "|".join(re.escape(key) for key in map(key_of, first_row) if key)
    return read_table(file, known, text=".*", encoding=settings.encoding, loose=True)


def _filled_keys(table: Table) -> list[str]:
    """Without the empty columns. Of those that may be the activity, the fullest comes first."""
    counts = {key: int((table.text(key) != "").sum()) for key in table.names}
    filled = [key for key in counts if counts[key]]
    rivals = [key for key in filled if re.fullmatch(_LIKE_AN_ACTIVITY, key)]
    others = [key for key in filled if key not in rivals]
    return others + sorted(rivals, key=lambda key: -counts[key])


def _first_table(table: Table, roles: dict[str, str]) -> Table:
    """Without a second table below it, such as one of totals, which begins with its own header."""
    cells = pd.DataFrame({key: table.text(key).str.lower() for key in table.names})
    names = cells.apply(lambda column: column.str.fullmatch(f"{_ANY_NAME}|total.*|%")).sum(axis=1)
    has_digits = cells.apply(lambda column: column.str.contains(r"\d")).any(axis=1)
    repeats_a_name = cells.isin([*roles.values()]).any(axis=1)
    headers = np.flatnonzero((names >= 2) & repeats_a_name & ~has_digits)
    if not len(headers) or headers[0] == 0:
        return table
    [number] = table.numbered(headers[:1])
    warning = (
        f"{table.source}, data row {number}: another table begins here, so it is passed over with "
        f"its {counted(len(table) - int(headers[0]) - 1, 'row')}."
    )
    return replace(table.take(np.arange(headers[0])), warnings=[*table.warnings, warning])


def _without_rivals(diary: Diary) -> Diary:
    """Two columns of one name are an error only if one is used, and the other contradicts it."""
    table = diary.table
    for key in diary.roles.values():
        twins = (table.text(other) for other in table.names if other.startswith(f"{key} #"))
        if any(((twin != "") & (twin != table.text(key))).any() for twin in twins):
            raise InputError(f"{table.source} has two columns named {key}. Rename one.")
    return diary


def _roles_with_any_time(keys: list[str], settings: ReadSettings) -> dict[str, str]:
    roles = _roles(keys, settings)
    if "start" in roles:
        return roles
    if time := _first(keys, [_TIME, STAMPED], roles):
        roles["start"] = time
    return roles


def _roles_by_name(table: Table, settings: ReadSettings) -> dict[str, str]:
    """Where no name says start, a column of dates or of hours may hold the times too."""
    roles = _roles_with_any_time(_filled_keys(table), settings)
    for named, meant in (("date", "start"), ("end_date", "end"), ("length", "start")):
        if named not in roles or meant in roles:
            continue
        cells = table.text(roles[named])
        holds_times = _has_ranges(cells) if named == "length" else _kind(cells, ()) == "time"
        if holds_times:
            roles[meant] = roles.pop(named)
    return roles


def _has_ranges(column: pd.Series) -> bool:
    cells = column[column != ""][:_MOST_SAMPLED]
    return 2 * sum(range_of(cell) is not None for cell in cells) > len(cells)


def _known(settings: ReadSettings) -> str:
    configured = [re.escape(key_of(name)) for name in settings.diary.columns.values()]
    return "|".join([_ANY_NAME, *configured])


def _roles(keys: Iterable[str], settings: ReadSettings) -> dict[str, str]:
    keys = list(keys)
    roles: dict[str, str] = {
        role: key_of(name) for role, name in settings.diary.columns.items() if key_of(name) in keys
    }
    for role, names in _NAMES.items():
        if role not in roles and (key := _first(keys, names, roles)):
            roles[role] = key
    return roles


def _first(keys: list[str], names: list[str], taken: dict[str, str]) -> str | None:
    free = [key for key in keys if key not in taken.values()]
    return next((k for name in names for k in free if re.fullmatch(f"({name}){_UNIT}", k)), None)


def _is_time(cell: str) -> bool:
    return moment_of(cell) is not None or bool(re.fullmatch(r"[\d.,]+", cell))


def _completed(diary: Diary, users: Collection[str]) -> Diary | None:
    """With the missing roles filled from the other columns' content; None if that is not clear."""
    roles = dict(diary.roles)
    spare: dict[str, list[str]] = {}  # the keys of the columns without a role, by their kind
    for key in diary.table.names:
        is_remark = "location" in roles and re.fullmatch(_REMARKS, key)
        is_twin = key.partition(" #")[0] in roles.values()
        is_form_stamp = "start" in roles and re.fullmatch(_FORM_STAMP, key)
        if key not in roles.values() and not (is_remark or is_twin or is_form_stamp):
            spare.setdefault(_kind(diary.table.text(key), users), []).append(key)

    times = spare.get("time", [])
    wanted = []
    if "start" not in roles:
        wanted.append("start")
        times = times or spare.get("number", [])
    is_range = "start" in roles and _has_ranges(diary.table.text(roles["start"]))
    if "end" not in roles and "length" not in roles and not is_range:
        wanted.append("end")
    if wanted and len(times) > len(wanted):
        return None
    roles |= dict(zip(wanted, times, strict=False))

    # Starts that are plain numbers count seconds, so a column of dates is not theirs.
    if "start" in diary.roles and _kind(diary.cells("start"), ()) == "number":
        spare.pop("date", None)
    for role in ("date", "user", "activity"):
        if role not in roles and len(spare.get(role, [])) == 1:
            [roles[role]] = spare[role]
    if not _is_enough(roles):
        return None
    return Diary(diary.table, roles, guessed=diary.guessed or roles != diary.roles)


def _kind(column: pd.Series, users: Collection[str]) -> str:
    """What most of a column's cells are: "date", "number", "time", "user" or "activity"."""
    cells = column[column != ""][:_MOST_SAMPLED].tolist()
    if not cells:
        return "empty"
    moments = [moment for moment in map(moment_of, cells) if moment]
    fitting = {
        "date": [moment for moment in moments if moment.date and not moment.seconds > 0],
        "number": [cell for cell in cells if re.fullmatch(_UNLIKE_A_CLOCK, plain(cell))],
        "time": [cell for cell in cells if moment_of(cell) or range_of(cell)],
    }
    for kind, fits in fitting.items():
        if 2 * len(fits) > len(cells):
            return kind
    return "user" if any(matching_user(cell, users) for cell in cells) else "activity"
