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
_ANY_YEAR = 2000
_MOST_SAMPLED = 200


@dataclass(frozen=True)
class Diary:
    """A table, and the column that plays each role. `guessed` if their content had to tell."""

    table: Table
    roles: dict[str, str]
    guessed: bool = False

    def cells(self, role: str) -> pd.Series:
        if role in self.roles:
            return self.table.text(self.roles[role])
        return pd.Series([""] * len(self.table), dtype="str")


def has_diary_header(file: File, settings: ReadSettings) -> bool:
    """Among logs, only its names make a table a diary. A phone's guesses have a `time` instead."""
    return {"start", "activity"} <= _roles(
        header_of(file, _known(settings), settings.encoding), settings
    ).keys()


def diary_of(file: File, settings: ReadSettings, users: Collection[str]) -> Diary:
    known = f"{_known(settings)}|time|timestamp|when"
    keys = header_of(file, known, settings.encoding)
    roles = _roles(keys, settings)
    if "start" not in roles and (time := _first(keys, ["time|timestamp|datetime|when"], roles)):
        roles["start"] = time
    if {"start", "activity"} <= roles.keys():
        diary = Diary(read_table(file, known, text=".*", encoding=settings.encoding), roles)
        # An end or a person in a column of another name must not be passed over.
        return _completed(diary, users) or diary
    table = read_without_header(file, settings.encoding)
    if table is not None and not any(map(_is_time, _first_row(table))):
        table = read_table(
            file,
            "|".join(map(re.escape, filter(None, map(key_of, _first_row(table))))),
            text=".*",
            encoding=settings.encoding,
        )
    found = table is not None and _completed(Diary(table, _roles(table.names, settings)), users)
    if not found:
        has = (
            f"Its columns are {listed(table.names.values(), 12)}."
            if table is not None
            else "It cannot be read as a table."
        )
        raise MissingSettingError(
            f"{file} needs a column of start times and one of activities, but it is not clear "
            f"which they are. {has} Name them in the config, as in: [logs.diary] columns = "
            '{ start = "From", end = "To", activity = "What" }'
        )
    return found


def _known(settings: ReadSettings) -> str:
    return "|".join([_ANY_NAME, *(re.escape(key_of(n)) for n in settings.diary.columns.values())])


def _roles(keys: Iterable[str], settings: ReadSettings) -> dict[str, str]:
    keys = list(keys)
    roles: dict[str, str] = {
        r: key_of(n) for r, n in settings.diary.columns.items() if key_of(n) in keys
    }
    for role, names in _NAMES.items():
        if role not in roles and (key := _first(keys, names, roles)):
            roles[role] = key
    return roles


def _first(keys: list[str], names: list[str], taken: dict[str, str]) -> str | None:
    free = [key for key in keys if key not in taken.values()]
    return next((k for name in names for k in free if re.fullmatch(f"({name}){_UNIT}", k)), None)


def _first_row(table: Table) -> list[str]:
    return [table.text(key)[0] for key in table.names] if len(table) else []


def _is_time(cell: str) -> bool:
    return moment_of(cell, _ANY_YEAR) is not None or bool(re.fullmatch(r"[\d.,]+", cell))


def _completed(diary: Diary, users: Collection[str]) -> Diary | None:
    """With the missing roles filled from the other columns' content; None if that is not clear."""
    roles, kinds = dict(diary.roles), dict[str, list[str]]()
    for key in diary.table.names:
        if key not in roles.values():
            kinds.setdefault(_kind(diary.table.text(key), users), []).append(key)
    times = kinds.get("time", [])
    if "start" not in roles:
        times = times or kinds.get("number", [])
    wanted = [
        role
        for role in ("start", "end")
        if role not in roles and (role, "length" in roles) != ("end", True)
    ]
    if wanted and len(times) > len(wanted):
        return None
    roles |= dict(zip(wanted, times, strict=False))
    for role in ("date", "user", "activity"):
        dated = (
            role == "date"
            and "start" in diary.roles
            and _kind(diary.cells("start"), ()) == "number"
        )
        if role not in roles and len(kinds.get(role, [])) == 1 and not dated:
            roles[role] = kinds[role][0]
    if not {"start", "activity"} <= roles.keys():
        return None
    return Diary(diary.table, roles, guessed=roles != diary.roles)


def _kind(column: pd.Series, users: Collection[str]) -> str:
    cells = column[column != ""][:_MOST_SAMPLED].tolist()
    if not cells:
        return "empty"
    moments = [moment_of(cell, _ANY_YEAR) for cell in cells]
    shares = {
        "date": [bool(m and m.date and not m.seconds > 0) for m in moments],
        "number": [bool(re.fullmatch(r"[1-9]\d*|0|\d+[.,](\d|\d{3,})", plain(c))) for c in cells],
        "time": [m is not None for m in moments],
    }
    kind = next((name for name, fits in shares.items() if 2 * sum(fits) > len(cells)), None)
    return kind or ("user" if any(matching_user(cell, users) for cell in cells) else "activity")
