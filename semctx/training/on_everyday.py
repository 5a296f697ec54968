"""A person's labels, on top of the everyday model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from annotator.errors import listed
from annotator.spelling import tidy
from semctx.config import Config, Taxonomy, with_options
from semctx.model.everyday.model import EverydayModel
from semctx.model.everyday.movement import MOVEMENTS, STILL
from semctx.model.everyday.own_activities import OwnActivities
from semctx.model.fitted import FittedModel
from semctx.tables.times import bout_numbers, local_days

# So many labelled minutes may be slips, and change nothing that the shipped model says of movement.
CARELESS_MINUTES = 10
_AGREEMENT = 0.2
_PRIOR_POWER = 0.5
_HALF_PRIOR_BOUTS = 100


def for_own_labels(config: Config) -> Config:
    """The config of the classifiers, which know only what was labelled."""
    return with_options(config, {"personalisation": {"model": "personal", "starts_on": None}})


def on_everyday(
    model: FittedModel, start: EverydayModel, table: pd.DataFrame, config: Config
) -> tuple[FittedModel, list[str]]:
    """The model with the everyday model beneath it, and what its user should be told."""
    probabilities, measured = start.movement.predict(table, online=False)
    movements = pd.DataFrame(probabilities * measured[:, None], table.index)
    labelled, taxonomy = table.dropna(subset="activity"), config.classifier.taxonomy

    def fit(rows: pd.DataFrame) -> OwnActivities:
        return _fit_own_activities(rows, movements.loc[rows.index], model.activities, taxonomy)

    own = {user: fit(labelled[labelled["user"] == user]) for user in model.classifiers}
    everyday = start.model_copy(update={"own": own, "pooled": model.fallback and fit(labelled)})
    remarks = [
        remark
        for user, rows in labelled.groupby("user")
        if user in own
        for remark in _remarks(user, own[user], model.activities, set(rows["activity"]))
    ]
    return model.model_copy(update={"everyday": everyday, "config": config}), remarks


def _fit_own_activities(
    rows: pd.DataFrame, movements: pd.DataFrame, activities: list[str], taxonomy: Taxonomy
) -> OwnActivities:
    """`movements` has the labelled rows' probabilities, or zeros where no sensor shows any."""
    y, probabilities = pd.Index(activities).get_indexer(rows["activity"]), movements.to_numpy()
    length = (rows["end"] - rows["time"]).dt.total_seconds().to_numpy() / 60
    minutes, agreement = np.zeros((2, len(activities), len(MOVEMENTS)))
    np.add.at(minutes, (y, probabilities.argmax(axis=1)), length * probabilities.any(axis=1))
    np.maximum.at(agreement, y, probabilities)
    total, owns = minutes.sum(axis=1), np.zeros(minutes.shape, bool)
    stated = {*MOVEMENTS, *(tidy(name) for names in taxonomy.movement.values() for name in names)}
    for code in np.unique(y):
        if (name := taxonomy.movement_of(activities[code])) is None:
            owns[code, STILL] = 2 * minutes[code, STILL] >= total[code]
            continue
        # One slip such as "stuck in traffic" at a desk must not rename every journey.
        movement = MOVEMENTS.index(name)
        borne_out = agreement[code, movement] >= _AGREEMENT or not total[code]
        owns[code, movement] = borne_out or activities[code] in stated
    shares = minutes / total[:, None].clip(min=1e-9)
    # A diary's long stretches at a desk take in short walks, which should stay walks.
    claims = shares ** (1 + owns[:, [STILL]])
    claims[(minutes * ~owns).sum(axis=1) <= CARELESS_MINUTES + 1e-6] = 0
    days, bouts = len(np.unique(local_days(rows))), bout_numbers(rows)[-1] + 1
    return OwnActivities(
        owns=owns,
        claims=claims,
        unnamed=1 / (3 * days + 2),
        prior_power=float(_PRIOR_POWER * _HALF_PRIOR_BOUTS / (_HALF_PRIOR_BOUTS + bouts)),
    )


def _remarks(
    user: str, own: OwnActivities, activities: list[str], labelled: set[str]
) -> Iterator[str]:
    answered = (own.owns + own.claims).sum(axis=1) > 0
    if unused := [
        a for a, yes in zip(activities, answered, strict=True) if a in labelled and not yes
    ]:
        yield (
            f"{user}: the everyday model sees another kind of movement in the minutes labelled "
            f"{listed(unused)}, and keeps its own answer for it. If the labels are right, label "
            f"over {CARELESS_MINUTES} minutes of each, or name its movement under "
            "[classifier.taxonomy.movement]."
        )
