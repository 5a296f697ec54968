"""Presets and users' TOML files become a Config."""

import os
import re
import tomllib
import warnings
from collections.abc import Mapping
from datetime import timedelta
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from annotator.errors import DataWarning, InputError
from annotator.files.file import single_file
from annotator.files.inputs import note_input, user_path
from annotator.logs.path_labels import LABELS_FROM_PATH
from annotator.settings import Settings
from annotator.tables.encoding import to_utf8
from semctx.config.idle import idle_settings
from semctx.config.settings import Config
from semctx.support.resources import bundled, is_bundled_model

ConfigLike = Config | Mapping[str, Any] | str | os.PathLike[str]
Length = str | float | timedelta
S = TypeVar("S", bound=Settings)

# Settings with two names, and the one under which they are stored.
_STORED_KEYS = {"population_model": "second_opinion"}
_UNITS_S = {"ms": 0.001, "s": 1, "sec": 1, "min": 60, "m": 60, "h": 3600, "d": 86_400, "": 1}
_MOST_ANCESTORS = 20


def load_config(config: ConfigLike = "default") -> Config:
    """From a preset's name, a TOML file, or a mapping like one.

    Unless they say `extends`, files and mappings change the `default` preset.
    """
    if isinstance(config, Config):
        return config
    if isinstance(config, Mapping):
        loaded = validated(Config, _resolved(dict(config), Path(), 0), "The config")
        parent: str | os.PathLike[str] = str(config.get("extends", "default"))
    else:
        config = user_path(config, "The config", "a name, a path or a dictionary")
        loaded = validated(Config, _preset_or_file(config, Path(), 0), str(config))
        parent = config
    for remark in idle_settings(loaded, _preset_behind(parent, Path())):
        warnings.warn(remark, DataWarning, stacklevel=1)
    return loaded


def preset_names() -> list[str]:
    return sorted(path.stem for path in bundled("configs").glob("*.toml"))


def with_options(config: Config, changes: Mapping[str, Any]) -> Config:
    """The config with some settings changed."""
    return validated(Config, _overlaid(config.model_dump(), changes), "An option")


def seconds_in(duration: Length) -> float:
    """From a number of seconds, a timedelta, or text like `10s`, `5min` or `1h`."""
    if isinstance(duration, timedelta):
        duration = f"{duration.total_seconds():f}"
    text = str(duration).strip().lower()
    match = re.fullmatch(r"(?P<count>\d+\.?\d*|\.\d+) ?(?P<unit>[a-z]*)", text)
    if not match or match["unit"] not in _UNITS_S:
        raise InputError(f"{duration!r} is not a length of time. Write it like 10s, 5min or 1h.")
    return float(match["count"]) * _UNITS_S[match["unit"]]


def _locate(name: str | os.PathLike[str], base: Path, folder: str) -> Path:
    """A bare name is a bundled file; anything else is a path, from the folder of the config."""
    choices = {path.stem: path for path in sorted((bundled("configs") / folder).glob("*.toml"))}
    if isinstance(name, str) and name in choices:
        return choices[name]
    name = user_path(name)
    if not (base / name).is_file():
        raise InputError(f"{base / name} is not a file, nor is it one of {', '.join(choices)}.")
    return base / name


def parsed_toml(path: Path) -> dict[str, Any]:
    data, _ = to_utf8(single_file(path).read(), str(path), "utf-8")
    try:
        return tomllib.loads(re.sub("\r\n?", "\n", data.decode()))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None


def _preset_or_file(name: str | os.PathLike[str], base: Path, depth: int) -> dict[str, Any]:
    path = _locate(name, base, "")
    if depth > _MOST_ANCESTORS:
        raise InputError(f"{path} extends itself, directly or by way of others.")
    is_root = path == bundled("configs") / "default.toml"
    return _resolved(parsed_toml(path), path.parent, depth, is_root=is_root)


def _preset_behind(name: str | os.PathLike[str], base: Path) -> Config:
    """The preset of that name, or the one that the file extends, directly or by way of others."""
    path = _locate(name, base, "")
    if path.parent == bundled("configs"):
        return validated(Config, _preset_or_file(name, base, 0), str(name))
    return _preset_behind(str(parsed_toml(path).get("extends", "default")), path.parent)


def _resolved(
    settings: dict[str, Any], base: Path, depth: int, *, is_root: bool = False
) -> dict[str, Any]:
    """The settings over those that they extend, with nothing left that is relative to `base`."""
    parent = str(settings.pop("extends", "default"))
    inherited = {} if is_root else _preset_or_file(parent, base, depth + 1)
    merged = _overlaid(inherited, settings)
    _include(merged["classifier"], "taxonomy", base, "taxonomies")
    _include(merged, "extrasensory", base, "datasets")
    logs = settings.get("logs")
    if isinstance(logs, dict) and str(logs.get("labels", "folder")) not in LABELS_FROM_PATH:
        merged["logs"]["labels"] = str(base / user_path(str(logs["labels"])))
    if isinstance(logs, dict) and logs.get("corrections") is not None:
        merged["logs"]["corrections"] = str(base / user_path(str(logs["corrections"])))
    people = settings.get("personalisation")
    if isinstance(people, dict):
        for key in ("traits", "starts_on"):
            if people.get(key) is not None and not is_bundled_model(people[key]):
                path = base / user_path(str(people[key]))
                merged["personalisation"][key] = str(path)
                note_input(path)  # workers read it later
    return merged


def _include(section: object, key: str, base: Path, folder: str) -> None:
    """If the setting names a file, or one in that folder of configs/, put its content there."""
    if isinstance(section, dict) and isinstance(section.get(key), str):
        section[key] = parsed_toml(_locate(section[key], base, folder))


def _overlaid(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for name, value in changes.items():
        key = _STORED_KEYS.get(name, name)
        if isinstance(value, Mapping):
            # Groups are replaced as a whole: an activity must be able to leave one.
            inherits = isinstance(base.get(key), Mapping) and key != "groups"
            merged[key] = _overlaid(base[key] if inherits else {}, value)
        else:
            merged[key] = value
    return merged


def validated(kind: type[S], settings: Mapping[str, Any], source: str) -> S:
    """The settings as a `kind`, or an error that names the faulty one."""
    try:
        return kind.model_validate(settings)
    except ValidationError as error:
        fault = error.errors()[0]
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        raise cause
    problem = fault["msg"].removeprefix("Value error, ")
    if fault["type"] == "extra_forbidden":
        problem = f"no such setting; {_hint(kind, str(fault['loc'][-1]))}"
    raise InputError(f"{source}: {'.'.join(map(str, fault['loc']))}: {problem}")


def _hint(kind: type[Settings], key: str) -> str:
    schema = kind.model_json_schema()
    sections = [schema, *schema.get("$defs", {}).values()]
    known = {name for section in sections for name in section["properties"]}
    if key in known:
        return "it belongs in another section"
    page = "configuration" if kind is Config else "service-reference"
    close = get_close_matches(key, known, n=1)
    return f"did you mean {close[0]}?" if close else f"see docs/{page}.md"
