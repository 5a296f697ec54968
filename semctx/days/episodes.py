"""Stays and journeys. The pieces are one person's, as `hourly_pieces` gives them."""

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask, changes, run_edges
from annotator.clock import MINUTE, SECOND, to_datetimes
from semctx.model.predicted import UNKNOWN
from semctx.places.visits import SHORTEST_STAY_NS

STAY, JOURNEY = "stay", "journey"
NO_EPISODE = -1

_LONGEST_BREAK_NS = 5 * MINUTE
_ON_THE_WAY, _AT_NO_KNOWN_PLACE = -1, 0  # beside the place ids, which count from 1


def with_episodes(pieces: pd.DataFrame) -> pd.DataFrame:
    """Each piece gains the number of its `episode`, and that episode's `kind`.

    A piece with neither a place nor an activity is in none.
    """
    rows = np.flatnonzero(pieces["place_id"].notna() | (pieces["activity"] != UNKNOWN))
    told = pieces.iloc[rows]
    start_ns = told["start_ns"].to_numpy()
    length_ns = told["length_ns"].to_numpy()
    after_break = np.ones(len(told), bool)
    after_break[1:] = start_ns[1:] - (start_ns + length_ns)[:-1] > _LONGEST_BREAK_NS

    moving = told["movement"].notna() & (told["movement"] != "still")
    unplaced = np.where(moving, _ON_THE_WAY, _AT_NO_KNOWN_PLACE)
    spot = np.where(told["place_id"].isna(), unplaced, told["place_id"].fillna(0).to_numpy(int))
    spot[_short_stops(spot, length_ns, after_break)] = _ON_THE_WAY

    episode = np.full(len(pieces), NO_EPISODE)
    episode[rows] = np.cumsum(after_break | changes(spot)) - 1
    kind = np.full(len(pieces), -1)
    kind[rows] = spot == _ON_THE_WAY
    kinds = pd.array([STAY, JOURNEY], dtype="str").take(kind, allow_fill=True)
    return pieces.assign(episode=episode, kind=kinds)


def _short_stops(spot: Ints, length_ns: Ints, after_break: Mask) -> Mask:
    """A wait of a few minutes at no known place belongs to the journey beside it."""
    if not len(spot):
        return np.zeros(0, bool)
    edges = run_edges(after_break | changes(spot))
    firsts = edges[:-1]
    joined = ~after_break[firsts][1:]
    on_the_way = spot[firsts] == _ON_THE_WAY
    follows = np.append(False, on_the_way[:-1] & joined)
    precedes = np.append(on_the_way[1:] & joined, False)
    short = np.add.reduceat(length_ns, firsts) < SHORTEST_STAY_NS
    stops = short & (spot[firsts] == _AT_NO_KNOWN_PLACE) & (follows | precedes)
    return np.repeat(stops, np.diff(edges))


def episode_table(pieces: pd.DataFrame) -> pd.DataFrame:
    """A row for each stay and journey, with the activity that took most of its time."""
    pieces = pieces[pieces["episode"] != NO_EPISODE]
    episodes = pieces.groupby("episode")
    first = episodes.head(1).set_index("episode")
    last = episodes.tail(1).set_index("episode")
    length_ns = episodes["length_ns"].sum()
    observed_ns = pieces["length_ns"].where(pieces["observed"], 0).groupby(pieces["episode"]).sum()
    main = _main_activities(pieces)
    distance_m = episodes["distance_m"].sum(min_count=1).where(first["kind"] == JOURNEY)
    table = pd.DataFrame(
        {
            "user": first["user"],
            "start": to_datetimes(first["start_ns"].to_numpy()),
            "end": to_datetimes((last["start_ns"] + last["length_ns"]).to_numpy()),
            "utc_offset_s": first["utc_offset_s"],
            "kind": first["kind"],
            "place": episodes["place"].last(),
            "place_id": first["place_id"],
            "activity": main["activity"],
            "group": main["group"],
            "confidence": main["confidence"].round(3),
            "minutes": (length_ns / MINUTE).round(2),
            "observed_minutes": (observed_ns / MINUTE).round(2),
            "distance_km": (distance_m / 1000).round(3),
        }
    )
    return table.reset_index(drop=True)


def _main_activities(pieces: pd.DataFrame) -> pd.DataFrame:
    """Each episode's longest activity, with its mean confidence. A journey's is never a wait."""
    counts = (pieces["kind"] == STAY) | (pieces["movement"] != "still")
    counts &= pieces["activity"] != UNKNOWN
    seconds = (pieces["length_ns"] / SECOND).where(counts, 0)
    totals = (
        pieces.assign(seconds=seconds)
        .groupby(["episode", "activity"], as_index=False)
        .agg({"seconds": "sum", "group": "first", "confidence": "mean"})
    )
    return totals.loc[totals.groupby("episode")["seconds"].idxmax()].set_index("episode")
