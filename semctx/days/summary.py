"""A row for each of a person's local days. docs/timeline.md defines the columns."""

import numpy as np
import pandas as pd

from annotator.clock import DAY, MINUTE, SECOND
from semctx.days.episodes import NO_EPISODE
from semctx.days.mobility import radius_of_gyration_m
from semctx.model.predicted import UNKNOWN
from semctx.model.sounds import SOUND
from semctx.places.roles import HOME
from semctx.tables.durations import date_texts

ACTIVITY_PREFIX, PLACE_PREFIX = "minutes.", "minutes_at."


def day_table(pieces: pd.DataFrame, places: pd.DataFrame, unplaced_m: pd.Series) -> pd.DataFrame:
    pieces = pieces.assign(day=pieces["local_ns"] // DAY, minutes=pieces["length_ns"] / MINUTE)
    days = pieces.groupby("day")
    covered = days["minutes"].sum()
    observed = pieces["minutes"].where(pieces["observed"], 0).groupby(pieces["day"]).sum()
    clock_change_s = (days["utc_offset_s"].last() - days["utc_offset_s"].first()).fillna(0)
    whole = (DAY - clock_change_s * SECOND) / MINUTE
    distance_m = days["distance_m"].sum(min_count=1) + unplaced_m.reindex(covered.index).fillna(0)
    left_ns, reached_ns = _home_times(pieces)
    table = pd.DataFrame(
        {
            "user": days["user"].first(),
            "date": date_texts(covered.index.to_numpy()),
            "observed_minutes": observed.round(2),
            "filled_minutes": (covered - observed).round(2),
            "unknown_minutes": (whole - covered).clip(lower=0).round(2),
            "distance_km": (distance_m / 1000).round(3),
            "radius_of_gyration_km": (_radii_m(pieces, places) / 1000).round(3),
            "places_visited": days["place_id"].nunique(),
            "first_left_home": _clock_texts(left_ns.groupby(left_ns // DAY).min()),
            "last_reached_home": _clock_texts(reached_ns.groupby(reached_ns // DAY).max()),
        },
        index=covered.index,
    )
    if SOUND in pieces:
        table = table.join(_sound_minutes(pieces, covered.index))
    by_activity = _minutes_by(pieces[pieces["activity"] != UNKNOWN], "activity", covered.index)
    by_place = _minutes_by(pieces, "place", covered.index)
    parts = [table, by_activity.add_prefix(ACTIVITY_PREFIX), by_place.add_prefix(PLACE_PREFIX)]
    return pd.concat(parts, axis=1).reset_index(drop=True)


def everyones_days(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """An activity that someone never did took 0 minutes. So did a place, if theirs have names."""
    days = pd.concat(tables, ignore_index=True)
    activities = sorted(name for name in days if name.startswith(ACTIVITY_PREFIX))
    places = sorted(name for name in days if name.startswith(PLACE_PREFIX))
    days[activities] = days[activities].fillna(0)
    named = days[places].notna().any(axis=1)
    days.loc[named, places] = days.loc[named, places].fillna(0)
    return days[[*days.columns.drop(activities + places), *activities, *places]]


def _minutes_by(pieces: pd.DataFrame, column: str, days: pd.Index) -> pd.DataFrame:
    minutes = pieces.groupby(["day", column])["minutes"].sum().unstack(fill_value=0)
    return minutes.reindex(days, fill_value=0).round(2).rename_axis(columns=None)


def _sound_minutes(pieces: pd.DataFrame, days: pd.Index) -> pd.DataFrame:
    """Of a day without clips, nobody can say that it had no speech."""
    minutes = _minutes_by(pieces, SOUND, days)
    heard = minutes.sum(axis=1).astype(float).round(2)
    company = minutes.reindex(columns=["speech", "music"], fill_value=0).astype(float)
    company.loc[heard == 0] = np.nan
    return pd.concat([heard.rename("heard"), company], axis=1).add_suffix("_minutes")


def _radii_m(pieces: pd.DataFrame, places: pd.DataFrame) -> pd.Series:
    minutes = pieces.groupby(["day", "place_id"], as_index=False)["minutes"].sum()
    stays = minutes.merge(places[["place_id", "latitude", "longitude"]].dropna())
    centres = stays[["latitude", "longitude"]].to_numpy(float)
    seconds = 60 * stays["minutes"].to_numpy(float)
    radii = {
        day: radius_of_gyration_m(centres[rows], seconds[rows])
        for day, rows in stays.groupby("day").indices.items()
    }
    return pd.Series(radii, dtype=float)


def _home_times(pieces: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The local times of leaving and of reaching home. A gap that hides one gives no time."""
    told = pieces[pieces["episode"] != NO_EPISODE]
    at_home = (told["role"] == HOME).to_numpy(bool)
    end_ns = (told["start_ns"] + told["length_ns"]).to_numpy()
    adjoins = told["start_ns"].to_numpy()[1:] - end_ns[:-1] <= 5 * MINUTE
    wall_ns = told["local_ns"].to_numpy()[1:]
    leaves = adjoins & at_home[:-1] & ~at_home[1:]
    reaches = adjoins & ~at_home[:-1] & at_home[1:]
    return pd.Series(wall_ns[leaves]), pd.Series(wall_ns[reaches])


def _clock_texts(wall_ns: pd.Series) -> pd.Series:
    hours, minutes = np.divmod(wall_ns.to_numpy() % DAY // MINUTE, 60)
    texts = [f"{hour:02}:{minute:02}" for hour, minute in zip(hours, minutes, strict=True)]
    return pd.Series(texts, wall_ns.index, "str")
