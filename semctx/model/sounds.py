"""The column `sound`: what was heard in a window, named from its sound events without labels."""

import tomllib
import warnings
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from annotator.errors import DataWarning, listed
from semctx.config import Config, with_options
from semctx.features.audio import events
from semctx.support.resources import bundled
from semctx.tables.columns import columns_of

SOUND = "sound"


def hearing_events(config: Config) -> Config:
    """Sound events are measured also for a model that did not learn from them."""
    sensors = list(dict.fromkeys([*config.features.sensors, "audio"]))
    return with_options(config, {"features": {"sensors": sensors, "sound_events": True}})


def sound_names(table: pd.DataFrame) -> pd.Series:
    """Missing where a row has no sound events."""
    rules = _rules()
    scores = events.scores_of(table.reindex(columns=list(events.NAMES)).to_numpy(float))
    by_kind = pd.DataFrame(scores, columns=list(events.KINDS))
    fits = {
        name: by_kind[rule["kinds"]].max(axis=1) >= rule["least"]
        for name, rule in rules["names"].items()
    }
    level = table.reindex(columns=["audio.level_mean", "audio.level_std"])
    loud_moments_dbfs = level["audio.level_mean"] + 2 * level["audio.level_std"]
    fits["quiet"] = loud_moments_dbfs < rules["quiet_below_dbfs"]
    names = np.select(list(fits.values()), list(fits), "other")
    return pd.Series(names, table.index, "str").mask(np.isnan(scores).all(axis=1))


def table_and_sounds(
    table: pd.DataFrame, config: Config, *, is_given: bool
) -> tuple[pd.DataFrame, pd.Series]:
    """The sounds' names, and the table without the audio that was measured for those alone.

    So asking for sounds changes no activity. `is_given` says that the user made the table.
    """
    sounds = sound_names(table)
    if is_given or "audio" in config.features.sensors:
        return table, sounds
    return table.drop(columns=columns_of(["audio"], table)), sounds


def warn_of_unheard(users: list[str]) -> None:
    if users:
        remark = (
            f"`sound` is empty for {listed(users, 5)}. It needs sound files, since loudness is not "
            "enough. A table or an export must have been made with features.sound_events = true."
        )
        warnings.warn(remark, DataWarning, stacklevel=1)


def unheard_users(context: pd.DataFrame) -> list[str]:
    heard = context.groupby("user")[SOUND].count()
    return heard.index[heard == 0].tolist()


@cache
def _rules() -> dict[str, Any]:
    return tomllib.loads((bundled("configs") / "sounds" / "names.toml").read_text("utf-8"))
