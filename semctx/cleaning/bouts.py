"""Labelled rows as bouts, and the movements that each bout's label leads one to expect."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask, changes
from annotator.clock import SECOND, to_ns
from semctx.cleaning.looks import CHANCES, TRAITS
from semctx.config import Taxonomy
from semctx.config.movements import Movement

_LONGEST_PAUSE_NS = 90 * SECOND
_DONE_AT_REST = {
    *("working regular", "in a meeting", "watching tv", "relaxing", "eating", "playing games"),
    *("reading", "studying", "typing", "writing", "resting", "sleep", "sit", "stand"),
}
# With fewer other bouts of their own, a person's label is compared with everyone's.
_ENOUGH_OWN_BOUTS = 2
# A movement is usual for a label if it is more than this share of the label's commonest one.
_USUAL_SHARE = 0.5


def named_movement(activity: str, taxonomy: Taxonomy) -> Movement | None:
    """The movement that the label's name stands for, or that of the label it is merged into."""
    for name in (activity, taxonomy.merge.get(activity, activity)):
        if movement := taxonomy.movement_of(name):
            return movement
        if name in _DONE_AT_REST:
            return "still"
    return None


def labelled_rows(looks: pd.DataFrame) -> pd.DataFrame:
    """The labelled rows in order, each with the number of its `bout`.

    A bout never spans an unlabelled row or a real pause, since a correction of it would label them.
    """
    rows = looks.sort_values(["user", "time"], ignore_index=True)
    begins = changes(rows["user"].to_numpy()) | changes(rows["activity"].fillna("").to_numpy())
    begins[1:] |= to_ns(rows["time"])[1:] - to_ns(rows["end"])[:-1] > _LONGEST_PAUSE_NS
    labelled = rows["activity"].notna().to_numpy()
    return rows[labelled].assign(bout=np.cumsum(begins[labelled]) - 1).reset_index(drop=True)


def summarised(rows: pd.DataFrame, groups: Ints) -> pd.DataFrame:
    """A row for each group of neighbouring rows, with their mean CHANCES and median TRAITS.

    `minutes` is their whole length, and `measured` the length of those that show a movement.
    """
    minutes = (rows["end"] - rows["time"]).dt.total_seconds() / 60
    lengths = pd.DataFrame({"minutes": minutes, "measured": minutes * rows[CHANCES[0]].notna()})
    grouped = rows.groupby(groups)
    parts = [
        grouped[["user", "time", "utc_offset_s", "activity", "bout"]].first(),
        grouped["end"].last(),
        lengths.groupby(groups).sum(),
        grouped[[*CHANCES, "corrected"]].mean(),
        grouped[TRAITS].median(),
    ]
    return pd.concat(parts, axis=1)


def movements_by_name(activities: pd.Series, taxonomy: Taxonomy) -> Mask:
    """Shape (activities, movements). A name that stands for no movement has none."""
    named = {name: named_movement(name, taxonomy) or "" for name in activities.unique()}
    return activities.map(named).to_numpy(str)[:, None] == np.array(CHANCES)


def movements_elsewhere(bouts: pd.DataFrame) -> Mask:
    """Shape (bouts, movements): those that are usual in the other bouts of each bout's label."""
    chances = bouts[CHANCES].fillna(0).astype(float)

    def others(*keys: str) -> Floats:
        totals = chances.groupby([bouts[key] for key in keys]).transform("sum")
        return (totals - chances).to_numpy().round(6)

    own = others("user", "activity")
    has_enough = own.sum(axis=1, keepdims=True).round() >= _ENOUGH_OWN_BOUTS
    votes = np.where(has_enough, own, others("activity"))
    return votes > _USUAL_SHARE * votes.max(axis=1, keepdims=True)
