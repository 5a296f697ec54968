"""Which column of a diary is which: by the config, by its name, or by what it holds."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import pandas as pd

from annotator.errors import MissingSettingError, listed
from annotator.files.file import File
from annotator.labels.diaries.cells import moment_of, plain
from annotator.settings import ReadSettings
from annotator.tables import Table, header_of, key_of, read_table
from annotator.tables.reading import read_without_header
from annotator.user_ids import USER_COLUMNS, matching_user

_UNIT = r"( ?[(\[].*[)\]]|[ _](s|sec|secs|seconds|ms|min|mins|minutes|hours)| - [\w:.]+)?"
_EDGE = r"((label|activity|time|date|datetime)[ _.-]?)?({})([ _.-]?(time|at|datetime|timestamp))?"
# For each role, its usual names from the best down.
_NAMES = {
    "start": [_EDGE.format("start|begin|from|onset|started|début|debut|beginn|von")],
    "end": [_EDGE.format("end|to|until|till|stop|finish|offset|ended|fin|ende|bis")],
    "date": [r"date|(start|begin)[ _.-]?date|datum", "day"],
    "end_date": [r"(end|stop)[ _.-]?date"],
    "length": [r"duration|length|how long\??|minutes|mins|durée|dauer"],
    "activity": [
        "activity",
        r"activit(y[ _](name|type|label)|ies|é)|aktivität|label|behaviou?r|annotation|what.*|doing",
        "task|event|class|category|action",
    ],
    "location": [r"location|place|where\??"],
    "companions": [r"companions?|with( whom)?\??|who with\??"],
    "user": ["user", USER_COLUMNS, "name"],
}
_ANY_NAME = "|".join(f"({name}){_UNIT}" for names in _NAMES.values() for name in names)
_UNLIKE_A_CLOCK = r"[1-9]\d*|0|\d+[.,](\d|\d{3,})"  # numbers, but for 0930 and 9.30
_MOST_SAMPLED = 200
# Beside a location, such a column is not the missing activity.
_REMARKS = r"notes?|comments?|remarks?|address"


@dataclass(frozen=True)
class Diary:
    """A table, and the column that plays each role. `guessed` if their content had to tell."""

    table: Table
    roles: dict[str, str]
    guessed: bool = False

    def cells(self, role: str) -> pd.Series:
        """A role's text, which is all empty if no column plays it."""
        if role in self.roles:
            return self.table.text(self.roles[role])
        return pd.Series([""] * len(self.table), dtype="str")


def has_diary_header(file: File, settings: ReadSettings) -> bool:
    """Among logs, only its names make a table a diary. A phone's guesses have a `time` instead."""
    keys = header_of(file, _known(settings), settings.encoding)
    roles = _roles(keys, settings)
    # Many tables have a start and a location, such as a calendar's, and have more besides.
    is_plain = all(key in roles.values() or re.fullmatch(_REMARKS, key) for key in keys if key)
    return _is_enough(roles) and ("activity" in roles or is_plain)


def diary_of(file: File, settings: ReadSettings, users: Collection[str]) -> Diary:
    """The columns are told by their names where those are enough, and else by their content."""
    known = f"{_known(settings)}|time|timestamp|when"
    keys = header_of(file, known, settings.encoding)
    roles = _roles(keys, settings)
    if "start" not in roles and (time := _first(keys, ["time|timestamp|datetime|when"], roles)):
        roles["start"] = time
    if _is_enough(roles):
        diary = Diary(read_table(file, known, text=".*", encoding=settings.encoding), roles)
        # An end or a person in a column of another name must not be passed over.
        return _completed(diary, users) or diary
    table = _any_table(file, settings)
    if table is None:
        found = "It cannot be read as a table."
    elif guessed := _completed(Diary(table, _roles(table.names, settings)), users):
        return guessed
    else:
        found = f"Its columns are {listed(table.names.values(), 12)}."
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
    return read_table(file, known, text=".*", encoding=settings.encoding)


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
        if key not in roles.values() and not is_remark:
            spare.setdefault(_kind(diary.table.text(key), users), []).append(key)

    times = spare.get("time", [])
    wanted = []
    if "start" not in roles:
        wanted.append("start")
        times = times or spare.get("number", [])
    if "end" not in roles and "length" not in roles:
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
    return Diary(diary.table, roles, guessed=roles != diary.roles)


def _kind(column: pd.Series, users: Collection[str]) -> str:
    """What most of a column's cells are: "date", "number", "time", "user" or "activity"."""
    cells = column[column != ""][:_MOST_SAMPLED].tolist()
    if not cells:
        return "empty"
    moments = [moment for moment in map(moment_of, cells) if moment]
    fitting = {
        "date": [moment for moment in moments if moment.date and not moment.seconds > 0],
        "number": [cell for cell in cells if re.fullmatch(_UNLIKE_A_CLOCK, plain(cell))],
        "time": moments,
    }
    for kind, fits in fitting.items():
        if 2 * len(fits) > len(cells):
            return kind
    return "user" if any(matching_user(cell, users) for cell in cells) else "activity"
