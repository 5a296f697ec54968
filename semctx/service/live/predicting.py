"""The contexts of a stretch of a user's minutes, as `backfill` gives them."""

import json
from collections.abc import Mapping

import pandas as pd

from annotator.clock import MINUTE, to_ns
from semctx.model.answers.carrying import MEMORY
from semctx.model.prediction import context_of
from semctx.model.sounds import sound_names
from semctx.service.live.labels import reports_of
from semctx.service.live.models import Models
from semctx.service.live.places import people_in
from semctx.service.live.silences import LONGEST_SILENCE, is_observed, silent_rows
from semctx.service.live.slots import slots_for
from semctx.service.live.tables import Cells, minutes_table
from semctx.service.store.minutes import MeasuredMinute
from semctx.service.store.users import User
from semctx.tables.columns import INDEX_COLUMNS

# A row from before that counts only for its track.
_LONGEST_LOOK_BACK = LONGEST_SILENCE + MEMORY // pd.Timedelta(minutes=1)


def predicted(
    models: Models,
    user: User,
    rows: Mapping[int, MeasuredMinute],
    first: int,
    *,
    fill_until: int | None,
    current: bool,
) -> dict[int, Cells]:
    """From `first` on: the contexts of the `rows`, and of the silences that can be told."""
    database, config = models.database, models.config
    served = models.of(user)
    features = {minute: json.loads(rows[minute].features) for minute in sorted(rows)}
    reports = reports_of(database, user, config, rows, current=current)
    table = minutes_table(database, user, features).join(reports)
    start = max(min(rows), first - _LONGEST_LOOK_BACK)
    stretch = range(start, max(max(rows) + 1, fill_until or 0))
    gaps = silent_rows(database, user, rows, fill_until) if fill_until else None
    context = context_of(
        served.fitted,
        table,
        online=True,
        with_probabilities=True,
        use_labels=True,
        people=people_in(database, user, config, stretch),
        gaps=gaps if gaps is not None and len(gaps) else None,
        slots=slots_for(database, user, config, stretch) if served.fitted.routine else None,
        sounds=sound_names(table) if config.features.sound_events else None,
    )

    context = context.set_axis(to_ns(context["time"]) // MINUTE).loc[first:]
    observed = context.index.isin([minute for minute, row in rows.items() if is_observed(row)])
    return _cells(context.assign(observed=observed, model=served.kind, model_id=served.id))


def _cells(context: pd.DataFrame) -> dict[int, Cells]:
    probabilities = context.filter(regex=r"^p\.")
    others = context.drop(columns=[*INDEX_COLUMNS, *probabilities]).astype(object)
    others = others.where(others.notna(), None)
    by_activity = probabilities.rename(columns=lambda name: name.removeprefix("p."))
    others["probabilities"] = by_activity.to_dict("records")
    return dict(zip(context.index.tolist(), others.to_dict("records"), strict=True))
