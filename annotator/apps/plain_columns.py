"""Which column of a plain table is which: by an app's description, the config, or its name."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from annotator.files.file import File
from annotator.settings import AppSettings, PlainSettings, ReadSettings
from annotator.tables import header_of, key_of
from annotator.user_ids import USER_COLUMNS

AXES = {"acc": ("x", "y", "z"), "mag": ("mag_x", "mag_y", "mag_z")}
NEEDED = AXES | {"gps": ("latitude", "longitude"), "wifi": ("network", "signal")}

_UNIT = r"( ?[(\[].*[)\]])?"
# What each column may be called, as a regular expression.
_SPELLINGS = {
    "time": r"(time|timestamp)([ _](s|ms|us|ns))?|datetime|date time",
    "user": USER_COLUMNS,
    "activity": r"activity|label",
    **{a: rf"((acc|accel|acceleration|accelerometer)[ _]?)?{a}|a{a}" for a in "xyz"},
    **{f"mag_{a}": rf"(mag|magnetometer)[ _]?{a}" for a in "xyz"},
    "latitude": r"latitude|lat",
    "longitude": r"longitude|lon|lng|long",
    "accuracy": r"accuracy(_m)?",
    "speed": r"speed([ _](m_s|km_?h|kph|mph|knots))?",
    "network": r"bssid|network([ _]id)?|mac",
    "signal": r"dbm|rssi|level|signal",
}
_OTHER_SENSORS = r"gyr|gravity|orient|rotat|angvel|attitude"
_MAGNETOMETER = r"(?<![a-z])mag(n|field|\b|_)|compass"


@dataclass(frozen=True)
class Layout:
    """`app` is empty unless the table is a described app's. `known` recognises its header."""

    app: str
    settings: PlainSettings
    roles: dict[str, str]
    known: str

    def streams(self) -> list[str]:
        """A sensor with only some of its columns counts, so that the error can name the others."""
        return [
            stream
            for stream, needed in NEEDED.items()
            if sum(role in self.roles for role in needed) >= (1 if stream == "gps" else 2)
        ]


def layout_of(file: File, settings: ReadSettings) -> Layout:
    apps = {**settings.apps, **{n: a for n, a in _built_in().items() if n not in settings.apps}}
    names = [name for app in apps.values() for name in (*app.known_by, *app.columns.values())]
    patterns = [
        *map(_pattern, names),
        *(re.escape(key_of(n)) for n in settings.plain.columns.values()),
    ]
    known = "|".join([*patterns, *(f"({usual}){_UNIT}" for usual in _SPELLINGS.values())])
    keys = header_of(file, known, settings.encoding)
    own: dict[str, str] = {
        r: key_of(n) for r, n in settings.plain.columns.items() if key_of(n) in keys
    }
    for name, app in apps.items():
        roles = {role: key for role, names in app.columns.items() for key in _matching(names, keys)}
        if roles.get("x", "").startswith("total"):  # it has gravity already
            roles = {role: key for role, key in roles.items() if not role.startswith("gravity")}
        if user := next((key for key in keys if re.fullmatch(USER_COLUMNS, key)), None):
            roles.setdefault("user", user)
        layout = Layout(name, app, {str(role): key for role, key in roles.items()} | own, known)
        marked = all(any(_matching(mark, keys)) for mark in app.known_by)
        if marked and "time" in roles and layout.streams():
            return layout
    return Layout("", settings.plain, _by_name(file, keys, own), known)


@cache
def _built_in() -> dict[str, AppSettings]:
    described = tomllib.loads(Path(__file__).with_name("plain_apps.toml").read_text("utf-8"))
    return {name: AppSettings(**app) for name, app in described.items()}


def _pattern(names: str) -> str:
    return "|".join(re.escape(key_of(name)).replace(r"\*", ".*") for name in names.split("|"))


def _matching(names: str, keys: Sequence[str]) -> Iterator[str]:
    """The first column that has the first of these names to occur, if any."""
    found = [key for name in names.split("|") for key in keys if re.fullmatch(_pattern(name), key)]
    yield from found[:1]


def _by_name(file: File, keys: Sequence[str], own: dict[str, str]) -> dict[str, str]:
    """The config's column, or the one named like the role, or another spelling."""
    roles = dict(own)
    for role, usual in _SPELLINGS.items():
        free = [k for k in keys if re.fullmatch(f"({usual}){_UNIT}", k) and k not in own.values()]
        if free and role not in roles:
            roles[role] = role if role in free else free[0]
    # Bare x, y and z could be any sensor's. Then the unit or the file's name tells.
    axes = {axis: roles.pop(axis) for axis in "xyz" if axis in roles}
    x = axes.get("x", "")
    if x.startswith("a") or not re.search(r"rad|deg|°|[uμ]t\b", x):
        if not x.startswith("a") and re.search(_MAGNETOMETER, file.stem) and "mag_x" not in roles:
            return roles | {f"mag_{axis}": key for axis, key in axes.items()}
        other = re.search(_OTHER_SENSORS, file.stem) and "acc" not in file.stem + x
        return roles if other else roles | axes
    return roles | (
        {f"mag_{a}": key for a, key in axes.items()} if re.search(r"[uμ]t\b", x) else {}
    )
