"""A person's labels, on top of the everyday model."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from annotator.errors import listed
from annotator.spelling import tidy
from semctx.config import Config, Taxonomy, with_options
from semctx.model.everyday.likeness import Likeness
from semctx.model.everyday.model import EverydayModel
from semctx.model.everyday.movement import MOVEMENTS, STILL
from semctx.model.everyday.own_activities import OwnActivities
from semctx.model.fitted import FittedModel
from semctx.tables.times import bout_numbers, local_days
from semctx.training.everyday_thresholds import with_thresholds
from semctx.training.out_of_fold import HeldOut

# So many labelled minutes may be slips, and change nothing that the shipped model says of movement.
CARELESS_MINUTES = 10
_AGREEMENT = 0.2  # a movement's probability in at least one row, for a label to be borne out
# Other people's habits count this much at first, and half as much after so many labelled bouts.
_PRIOR_POWER = 0.5
_HALF_PRIOR_BOUTS = 100


def for_own_labels(config: Config) -> Config:
    """The config of the classifiers, which know only what was labelled."""
    return with_options(config, {"personalisation": {"model": "personal", "starts_on": None}})


def on_everyday(
    model: FittedModel, start: EverydayModel, table: pd.DataFrame, config: Config, held_out: HeldOut
) -> tuple[FittedModel, list[str]]:
    """The model with the everyday model beneath it, and what its user should be told."""
    probabilities, measured = start.movement.predict(table, online=False)
    movements = pd.DataFrame(np.where(measured[:, None], probabilities, 0), table.index)
    still = pd.Series(measured & (probabilities.argmax(axis=1) == STILL), table.index)
    labelled = table.dropna(subset="activity")

    def fit(users: Collection[str]) -> OwnActivities:
        rows = table[table["user"].isin(users)]
        named = rows.dropna(subset="activity")
        seen = movements.loc[named.index].to_numpy()
        own = _fit_own_activities(named, seen, model.activities, config.classifier.taxonomy)
        likeness = Likeness.fit(
            rows,
            still[rows.index].to_numpy(),
            int(own.owns[:, STILL].sum()),
            with_clock=config.features.time_of_day,
        )
        return own.model_copy(update={"likeness": likeness})

    own = {user: fit([user]) for user in model.classifiers}
    pooled = fit(set(labelled["user"])) if model.fallback else None
    everyday = start.model_copy(update={"own": own, "pooled": pooled})
    if config.classifier.calibrate:
        everyday = with_thresholds(everyday, model, held_out, config)
    remarks = [
        remark
        for user, rows in labelled.groupby("user")
        if user in own
        for remark in _remarks(user, own[user], model.activities, set(rows["activity"]))
    ]
    return model.model_copy(update={"everyday": everyday, "config": config}), remarks


def _fit_own_activities(
    rows: pd.DataFrame, movements: Floats, activities: list[str], taxonomy: Taxonomy
) -> OwnActivities:
    """`movements` has the labelled rows' probabilities, or zeros where no sensor shows any."""
    y = pd.Index(activities).get_indexer(rows["activity"])
    row_minutes = (rows["end"] - rows["time"]).dt.total_seconds().to_numpy() / 60
    seen_minutes = np.where(movements.any(axis=1), row_minutes, 0)
    # For each activity and movement: how long they went together, and how surely at the most.
    minutes = np.zeros((len(activities), len(MOVEMENTS)))
    np.add.at(minutes, (y, movements.argmax(axis=1)), seen_minutes)
    agreement = np.zeros_like(minutes)
    np.maximum.at(agreement, y, movements)

    owns = np.zeros(minutes.shape, bool)
    for code in np.unique(y):
        movement = _owned_movement(activities[code], minutes[code], agreement[code], taxonomy)
        if movement is not None:
            owns[code, movement] = True

    shares = minutes / minutes.sum(axis=1, keepdims=True).clip(min=1e-9)
    # A diary's long stretches at a desk take in short walks, which should stay walks.
    claims = np.where(owns[:, [STILL]], shares**2, shares)
    claimed_minutes = np.where(owns, 0, minutes).sum(axis=1)
    claims[claimed_minutes <= CARELESS_MINUTES + 1e-6] = 0

    days = len(np.unique(local_days(rows)))
    bouts = bout_numbers(rows)[-1] + 1
    return OwnActivities(
        owns=owns,
        claims=claims,
        # A fifth after one labelled day, and less with each further day.
        unnamed=1 / (3 * days + 2),
        prior_power=float(_PRIOR_POWER * _HALF_PRIOR_BOUTS / (_HALF_PRIOR_BOUTS + bouts)),
    )


def _owned_movement(
    activity: str, minutes: Floats, agreement: Floats, taxonomy: Taxonomy
) -> int | None:
    """The movement that the activity is a name for, or else `still` if it is mostly at rest."""
    name = taxonomy.movement_of(activity)
    if name is None:
        return STILL if 2 * minutes[STILL] >= minutes.sum() else None
    movement = MOVEMENTS.index(name)
    stated = {tidy(own) for names in taxonomy.movement.values() for own in names}
    if activity in stated or activity in MOVEMENTS:
        return movement
    # One slip such as "stuck in traffic" at a desk must not rename every journey.
    contradicted = minutes.any() and agreement[movement] < _AGREEMENT
    return None if contradicted else movement


def _remarks(
    user: str, own: OwnActivities, activities: list[str], labelled: set[str]
) -> Iterator[str]:
    has_share = own.owns.any(axis=1) | own.claims.any(axis=1)
    unused = sorted(labelled - set(np.array(activities)[has_share]))
    if unused:
        yield (
            f"{user}: the everyday model sees another kind of movement in the minutes labelled "
            f"{listed(unused)}, and keeps its own answer for it. If the labels are right, label "
            f"over {CARELESS_MINUTES} minutes of each, or name its movement under "
            "[classifier.taxonomy.movement]."
        )
