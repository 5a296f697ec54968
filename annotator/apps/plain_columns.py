"""Which column of a plain table is which: by an app's description, the config, or its name."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from annotator.files.file import File
from annotator.recording.sensors import XYZ
from annotator.settings import AppSettings, PlainSettings, ReadSettings
from annotator.tables import header_of, key_of
from annotator.user_ids import USER_COLUMNS

AXES = {"acc": XYZ, "mag": ("mag_x", "mag_y", "mag_z")}
GRAVITY_AXES = ("gravity_x", "gravity_y", "gravity_z")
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
_MICROTESLA = r"[uμ]t\b"
_ANGLE = r"rad|deg|°"


@dataclass(frozen=True)
class PlainColumns:
    """`roles` gives the table's column for each role, and `known` is the pattern that recognises
    its header. `app` is empty unless the table is a described app's."""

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


def columns_in(file: File, settings: ReadSettings) -> PlainColumns:
    built_in = {name: app for name, app in _built_in().items() if name not in settings.apps}
    apps = settings.apps | built_in
    known = _header_pattern(apps.values(), settings.plain)
    keys = header_of(file, known, settings.encoding)
    configured: dict[str, str] = {
        role: key_of(name) for role, name in settings.plain.columns.items() if key_of(name) in keys
    }
    for name, app in apps.items():
        roles = _by_description(app, keys)
        columns = PlainColumns(name, app, roles | configured, known)
        is_marked = all(_matching(mark, keys) for mark in app.known_by)
        if is_marked and "time" in roles and columns.streams():
            return columns
    return PlainColumns("", settings.plain, _by_name(file, keys, configured), known)


@cache
def _built_in() -> dict[str, AppSettings]:
    described = tomllib.loads(Path(__file__).with_name("plain_apps.toml").read_text("utf-8"))
    return {name: AppSettings(**app) for name, app in described.items()}


@cache
def _pattern(names: str) -> str:
    """The regular expression for an app's `a|b*`."""
    return "|".join(re.escape(key_of(name)).replace(r"\*", ".*") for name in names.split("|"))


def _header_pattern(apps: Iterable[AppSettings], plain: PlainSettings) -> str:
    described = [_pattern(name) for app in apps for name in (*app.known_by, *app.columns.values())]
    configured = [re.escape(key_of(name)) for name in plain.columns.values()]
    usual = [f"({spellings}){_UNIT}" for spellings in _SPELLINGS.values()]
    return "|".join([*described, *configured, *usual])


def _matching(names: str, keys: Sequence[str]) -> str | None:
    """The first column that has the first of these names to occur."""
    found = (key for name in names.split("|") for key in keys if re.fullmatch(_pattern(name), key))
    return next(found, None)


def _by_description(app: AppSettings, keys: Sequence[str]) -> dict[str, str]:
    roles: dict[str, str] = {
        role: key for role, names in app.columns.items() if (key := _matching(names, keys))
    }
    if user := next((key for key in keys if re.fullmatch(USER_COLUMNS, key)), None):
        roles.setdefault("user", user)
    return _without_spare_gravity(roles)


def _without_spare_gravity(roles: dict[str, str]) -> dict[str, str]:
    """Whatever the app, "total" acceleration has gravity already, which must not be added again."""
    if not roles.get("x", "").startswith("total"):
        return roles
    return {role: key for role, key in roles.items() if role not in GRAVITY_AXES}


def _by_name(file: File, keys: Sequence[str], configured: dict[str, str]) -> dict[str, str]:
    """The config's column, or the one named like the role, or another spelling."""
    roles = dict(configured)
    free = [key for key in keys if key not in configured.values()]
    for role, spellings in _SPELLINGS.items():
        fitting = [key for key in free if re.fullmatch(f"({spellings}){_UNIT}", key)]
        if fitting and role not in roles:
            roles[role] = role if role in fitting else fitting[0]
    axes = {axis: roles.pop(axis) for axis in XYZ if axis in roles}
    match _sensor_of_axes(axes.get("x", ""), file.stem, has_magnetism="mag_x" in roles):
        case "acc":
            return roles | axes
        case "mag":
            return roles | {f"mag_{axis}": key for axis, key in axes.items()}
    return roles


def _sensor_of_axes(x_key: str, file_name: str, *, has_magnetism: bool) -> str | None:
    """Bare x, y and z could be any sensor's. Then their unit or the file's name tells."""
    if not x_key.startswith("a"):  # as `ax` and `acc_x` do
        if re.search(_MICROTESLA, x_key):
            return "mag"
        if re.search(_ANGLE, x_key):
            return None
        if re.search(_MAGNETOMETER, file_name) and not has_magnetism:
            return "mag"
    says_acceleration = "acc" in file_name or "acc" in x_key
    return None if re.search(_OTHER_SENSORS, file_name) and not says_acceleration else "acc"
