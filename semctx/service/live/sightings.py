"""The place columns of a user's minutes, which are stored apart so that days of them read fast."""

import json
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from annotator.clock import MINUTE
from annotator.labels.precedence import resolved_window
from semctx.config import Config
from semctx.places.mornings import LOOK_BACK_NS, LOOK_BACK_SIGHTINGS
from semctx.places.sightings import SIGHTING_COLUMNS, Sightings
from semctx.service.live.tables import Cells, index_table, minutes_table
from semctx.service.store.database import Database
from semctx.service.store.minutes import MeasuredMinute, minutes_in
from semctx.service.store.places import (
    Sighting,
    forget_mornings,
    replace_sightings,
    sighted_before,
    sightings_in,
)
from semctx.service.store.users import User
from semctx.tables.columns import FINGERPRINT_COLUMN, LABELLED_AT


def note_sightings(
    database: Database,
    user: User,
    rows: Sequence[MeasuredMinute],
    before: Mapping[int, MeasuredMinute],
) -> int | None:
    """Store those of the rows, and forget what was learnt from what they replace.

    Returns the first minute that now says something else of where the user was.
    """
    if not rows:
        return None
    found = _sightings(database, user, rows)
    stored = sightings_in(database, user.id, range(rows[0].minute, rows[-1].minute + 1))
    old = {sighting.minute: sighting for sighting in stored}
    moved = [row.minute for row in rows if found.get(row.minute) != old.get(row.minute)]
    replace_sightings(database, user.id, moved, [found[m] for m in moved if m in found])
    named = [row.minute for row in rows if _answer(row) != _answer(before.get(row.minute))]
    if moved or named:
        forget_mornings(database, user.id, min(moved + named))
    return min(moved, default=None)


def looked_back_on(database: Database, user: User, minute: int) -> range:
    """The earlier minutes that the whereabouts from this minute on draw on."""
    since = sighted_before(database, user.id, minute + 1, back=1) or minute
    return range(sighted_before(database, user.id, since - LOOK_BACK_NS // MINUTE, back=1), minute)


def sightings_table(database: Database, user: User, minutes: range) -> pd.DataFrame:
    """It also has the few earlier ones that tell how often the app was logging."""
    since = sighted_before(database, user.id, minutes.start, back=LOOK_BACK_SIGHTINGS)
    stored = sightings_in(database, user.id, range(since, minutes.stop))
    rows = pd.DataFrame(stored, columns=["minute", *SIGHTING_COLUMNS])
    rows = rows.astype(dict.fromkeys(SIGHTING_COLUMNS, float) | {FINGERPRINT_COLUMN: "str"})
    return index_table(database, user, rows.pop("minute").to_numpy(np.int64)).join(rows)


def with_answered_locations(
    database: Database, user: User, config: Config, sightings: pd.DataFrame, minutes: range
) -> pd.DataFrame:
    """The sightings, followed by a row for each of the minutes that has a `location`."""
    aliases = config.logs.final_aliases
    answers = {
        minute: resolved_window(answer, None, aliases)
        for minute, row in minutes_in(database, user.id, minutes).items()
        if (answer := _answer(row))
    }
    if not answers:
        return sightings
    return pd.concat([sightings, minutes_table(database, user, answers)], ignore_index=True)


def _sightings(
    database: Database, user: User, rows: Sequence[MeasuredMinute]
) -> dict[int, Sighting]:
    features = (json.loads(row.features) for row in rows)
    cells = [{name: own.get(name) for name in SIGHTING_COLUMNS} for own in features]
    minutes = [row.minute for row in rows]
    table = minutes_table(database, user, dict(zip(minutes, cells, strict=True)))
    telling = Sightings.of(table).row.tolist()
    return {minutes[row]: Sighting(minutes[row], *cells[row].values()) for row in telling}


def _answer(row: MeasuredMinute | None) -> Cells:
    """Where the user said they were, and when they said it."""
    taught = json.loads(row.taught) if row and row.taught else {}
    if "location" not in taught:
        return {}
    return {name: taught[name] for name in ("location", LABELLED_AT) if name in taught}
