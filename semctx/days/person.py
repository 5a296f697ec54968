"""From one person's filled context to the tables of a timeline."""

from typing import NamedTuple, Self

import pandas as pd

from semctx.days.episodes import episode_table, with_episodes
from semctx.days.mobility import unplaced_distances_m, with_distances
from semctx.days.places import place_table
from semctx.days.summary import day_table
from semctx.model.sounds import SOUND
from semctx.places.whereabouts import Whereabouts
from semctx.tables.durations import hourly_pieces

_NEEDED = [
    *("user", "time", "end", "utc_offset_s", "activity", "group", "confidence"),
    *("movement", "place", "place_id", "observed"),
]


class PersonTables(NamedTuple):
    episodes: pd.DataFrame
    days: pd.DataFrame
    places: pd.DataFrame

    @classmethod
    def of(cls, context: pd.DataFrame, roles: pd.Series, where: Whereabouts | None) -> Self:
        """`roles` says of each row whether its place is home, work or other, by whatever name."""
        optional = [SOUND] if SOUND in context else []
        pieces = hourly_pieces(context[_NEEDED + optional].assign(role=roles))
        pieces = with_episodes(pieces)
        pieces = with_distances(pieces, where)
        places = place_table(pieces, where)
        days = day_table(pieces, places, unplaced_distances_m(where))
        return cls(episode_table(pieces), days, places)
