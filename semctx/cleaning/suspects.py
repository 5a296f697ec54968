"""Labels that deserve a second look. They are listed, and never changed."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask, changes
from semctx.cleaning.bouts import labelled_rows, movements_by_name, movements_elsewhere, summarised
from semctx.cleaning.likeness import lookalikes
from semctx.cleaning.looks import CHANCES, SPEED, TRAITS
from semctx.config import Taxonomy

SUSPECT_COLUMNS = [
    *("user", "time", "end", "utc_offset_s", "activity"),
    *("reason", "minutes", "suggested", "corrected_to"),
]

# A row's fit is its chance of having a movement that its label leads one to expect.
_SUPPORTING_FIT = 0.5
_SUSPECT_FIT = 0.25
# Less than this is a red light or a trip to the printer, unless it is most of the bout.
_SHORTEST_PART_MIN = 4
_LONG_MIN = 10
_SEEN = {
    "still": "the phone lay still",
    "walking": "the phone shook as in walking",
    "running": "the phone shook as in running",
    "biking": "the phone moved as on a bike",
    "in a vehicle": "the phone moved as in a vehicle",
}
_ALIKE = "it looks more like another label than like its own"
_NOT_MEASURED = "it has too little acceleration or GPS"
_NO_MEANING = "its name says no movement, and it has no other stretch to compare with"


class Review(NamedTuple):
    """`suspects` has the rows of suspects.csv, the likeliest first. `unchecked` has the `user`,
    `activity`, `minutes` and `reason` of the labels that could not be checked."""

    suspects: pd.DataFrame
    unchecked: pd.DataFrame


def review_labels(looks: pd.DataFrame, taxonomy: Taxonomy) -> Review:
    """`looks` is from `looks_of`, for everyone. What a person has corrected is never suspect."""
    rows = labelled_rows(looks)
    bouts = summarised(rows, rows["bout"].to_numpy())
    by_name = movements_by_name(bouts["activity"], taxonomy)
    is_named = _has_any(by_name)
    expected = np.where(is_named[:, None], by_name, movements_elsewhere(bouts))

    moved = _moving_otherwise(rows, bouts, expected)
    trusted = bouts[(bouts["measured"] > 0) & ~bouts["bout"].isin(moved["bout"])]
    movement = pd.Series(np.array(CHANCES)[moved[CHANCES].to_numpy().argmax(axis=1)], moved.index)
    # Without GPS, busy hands can look like a vehicle.
    is_unsure = (movement == "in a vehicle") & moved[SPEED].isna()
    moved = moved.assign(
        doubt=moved["doubt"].mask(is_unsure, moved["doubt"] / 2),
        reason=movement.map(_SEEN).astype("str")
        + np.where(is_named[moved["bout"]], "", ", unlike elsewhere under this label"),
        suggested=_own_names(moved, movement, trusted, taxonomy),
    )
    alike = lookalikes(trusted).query("corrected == 0").assign(reason=_ALIKE)
    suspects = _ranked(pd.concat([moved, alike], ignore_index=True))
    return Review(suspects, _unchecked(bouts[~bouts["bout"].isin(alike["bout"])], expected))


def _moving_otherwise(rows: pd.DataFrame, bouts: pd.DataFrame, expected: Mask) -> pd.DataFrame:
    """The stretches without an expected movement, each with the `doubt` of its label."""
    rows = rows[_has_any(expected)[rows["bout"]]]
    bout = rows["bout"].to_numpy()
    supported = (rows[CHANCES].to_numpy() * expected[bout]).sum(axis=1) >= _SUPPORTING_FIT
    supported |= rows["corrected"].to_numpy()
    rows = rows.assign(run=np.cumsum(changes(bout) | changes(supported)))[~supported]
    runs = summarised(rows, rows["run"].to_numpy())
    fit = (runs[CHANCES].to_numpy() * expected[runs["bout"]]).sum(axis=1)
    is_most = runs["measured"] > bouts["measured"].to_numpy()[runs["bout"]] / 2
    is_long = runs["measured"] >= _SHORTEST_PART_MIN
    rows = rows[rows["run"].isin(runs.index[(fit < _SUSPECT_FIT) & (is_most | is_long)])]
    pieces = summarised(rows, _pieces(rows))
    return pieces.assign(doubt=1 - (pieces[CHANCES] * expected[pieces["bout"]]).sum(axis=1))


def _has_any(movements: Mask) -> Mask:
    return np.asarray(movements.any(axis=1))


def _pieces(rows: pd.DataFrame) -> Ints:
    """Each run is cut where one lasting movement gives way to another, so that a suggestion holds
    for all of a piece."""
    run = rows["run"].to_numpy()
    movement = pd.Series(rows[CHANCES].to_numpy().argmax(axis=1), rows.index)
    spell = np.cumsum(changes(run) | changes(movement.to_numpy()))
    measured = (rows["end"] - rows["time"]).dt.total_seconds() * rows[CHANCES[0]].notna() / 60
    lasting = movement.where(measured.groupby(spell).transform("sum") >= _SHORTEST_PART_MIN)
    lasting = lasting.groupby(run).ffill().groupby(run).bfill().fillna(-1)
    return np.cumsum(changes(run) | changes(lasting.to_numpy()))


def _own_names(
    stretches: pd.DataFrame, movement: pd.Series, trusted: pd.DataFrame, taxonomy: Taxonomy
) -> pd.Series:
    """For each stretch, the most similar of the labels that have its movement: the person's own
    if there is one, then another person's, and else the movement's name."""
    labels = trusted.groupby(["user", "activity"])[CHANCES + TRAITS].median().reset_index()
    by_name = movements_by_name(labels["activity"], taxonomy)
    chances = np.where(by_name.any(axis=1, keepdims=True), by_name, labels[CHANCES])
    usual = np.array(CHANCES)[chances.argmax(axis=1)]
    users = labels["user"].to_numpy()
    activities = labels["activity"].to_numpy()
    spread = trusted[TRAITS].std().replace(0, np.nan)
    centres = (labels[TRAITS] / spread).to_numpy(float)
    points = (stretches[TRAITS] / spread).to_numpy(float)
    names = []
    for user, activity, seen, point in zip(
        stretches["user"], stretches["activity"], movement, points, strict=True
    ):
        fitting = np.flatnonzero((usual == seen) & (activities != activity))
        # A trait that either side lacks counts as one standard deviation.
        distance = np.nan_to_num(np.abs(centres[fitting] - point), nan=1).sum(axis=1)
        best = fitting[np.lexsort((distance, users[fitting] != user))]
        names.append(activities[best[0]] if len(best) else seen)
    return pd.Series(names, stretches.index, dtype="str")


def _ranked(found: pd.DataFrame) -> pd.DataFrame:
    """A few minutes may be a slip of the sensors, so long stretches come before short ones."""
    weight = found["doubt"] * np.log1p(found["measured"].clip(upper=_LONG_MIN))
    ranked = found.assign(weight=weight).sort_values(["weight", "minutes"], ascending=False)
    ranked = ranked.assign(minutes=np.ceil(ranked["minutes"].round(3)), corrected_to=None)
    types = {"minutes": int} | dict.fromkeys(["reason", "suggested", "corrected_to"], "str")
    return ranked[SUSPECT_COLUMNS].astype(types).reset_index(drop=True)


def _unchecked(bouts: pd.DataFrame, expected: Mask) -> pd.DataFrame:
    causes = [bouts["measured"] == 0, ~_has_any(expected)[bouts["bout"]]]
    bouts = bouts.assign(reason=np.select(causes, [_NOT_MEASURED, _NO_MEANING], ""))
    minutes = bouts[bouts["reason"] != ""].groupby(["user", "activity", "reason"])["minutes"].sum()
    return minutes.round().astype(int).reset_index()[["user", "activity", "minutes", "reason"]]
