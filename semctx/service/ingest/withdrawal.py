"""A label that is taken back leaves the model and the contexts that drew on it."""

from collections.abc import Iterable

import pandas as pd

from annotator.labels.normaliser import normal_label
from annotator.settings import ReadSettings
from semctx.model.answers.carrying import MEMORY
from semctx.service.store.contexts import mark_stale, mark_stale_if_naming, stale_minutes
from semctx.service.store.database import Database
from semctx.service.store.labels import label_texts
from semctx.service.store.minutes import ALL_MINUTES
from semctx.service.store.models import note_withdrawal
from semctx.service.store.pending import mark_pending, restamp_pending

_MEMORY_MINUTES = MEMORY // pd.Timedelta(minutes=1)


def withdraw(
    database: Database,
    user_id: int,
    logs: ReadSettings,
    *,
    texts: Iterable[str],
    minutes: range,
    received_ns: int,
) -> None:
    """Call this once the label of these `texts` and `minutes` has been deleted or replaced.

    A context that was served before the label was received owes it nothing, and stays. Of the
    later ones, those within its reach are predicted again. So are those further off that name what
    no other label says, which only the model can have given them.
    """
    note_withdrawal(database, user_id, received_ns)
    reach = range(minutes.start - _MEMORY_MINUTES, minutes.stop + _MEMORY_MINUTES)
    mark_stale(database, user_id, reach, received_ns)
    for label in _normal(texts, logs) - _normal(label_texts(database, user_id), logs):
        mark_stale_if_naming(database, user_id, label, received_ns)
    restamp_pending(database, user_id)
    mark_pending(database, user_id, stale_minutes(database, user_id, ALL_MINUTES))


def _normal(texts: Iterable[str], logs: ReadSettings) -> set[str]:
    return {label for text in texts if (label := normal_label(text, logs.final_aliases))}
