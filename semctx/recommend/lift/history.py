"""Events with their context, as one table in order of time."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from annotator.clock import DAY, NO_TIME, local_ns, to_ns
from annotator.errors import DataWarning, InputError, counted, listed
from annotator.settings import ReadSettings
from annotator.user_ids import matching_users
from semctx.model.predicted import UNKNOWN
from semctx.recommend.clock_columns import clock_columns
from semctx.recommend.enrich import context_at, event_times, event_users
from semctx.recommend.events import Events
from semctx.recommend.reranker import confidence_of

_USUAL_PARTS = ("activity", "place", "sound", "location", "companions")
_FEWEST_EVENTS = 20


class History(NamedTuple):
    """`events` has `user`, `item`, `day`, any `rating`, the clock's columns and the `parts` of the
    context with their confidences. Users and items are numbered, by `users` and `items`."""

    events: pd.DataFrame
    parts: list[str]
    users: pd.Index
    items: pd.Index
    notes: list[str]

    @classmethod
    def of(
        cls,
        context: pd.DataFrame,
        events: Events,
        by: Sequence[str] | None,
        settings: ReadSettings,
        *,
        max_age_s: float,
        before_ns: int,
    ) -> Self:
        parts = _parts(context, by)
        times = event_times(events, settings)
        typed = event_users(events, settings).to_pandas().astype("str")
        meant = matching_users(typed.unique(), context["user"].unique())
        user = typed.map({name: found or name for name, found in meant.items()})
        earlier_ns = np.where(times.ns == NO_TIME, NO_TIME, times.ns - before_ns)
        known = context_at(context, event_users(events, settings), earlier_ns, max_age_s)
        if known["context_age_s"].isna().all():
            raise InputError(
                "No event has a context. Check the time zone, --max-age, and that the events are "
                f"of the context's users: {listed(context['user'].unique())}."
            )
        offset_s = _offsets_s(context, user, times.ns, times.offsets_s())
        table = known.filter([*parts, *map(confidence_of, parts)]).assign(
            user=user,
            item=events.table.text(events.key_for("item")),
            time_ns=times.ns,
            day=local_ns(times.ns, offset_s) // DAY,
            **clock_columns(times.ns, offset_s),
        )
        table[parts] = table[parts].mask(table[parts].isin([UNKNOWN]))
        usable = (table["time_ns"] != NO_TIME) & table["item"].ne("") & table["user"].ne("")
        if "rating" in events.keys:
            table["rating"] = events.table.numbers(events.keys["rating"])
            usable &= np.isfinite(table["rating"])
        if usable.sum() < _FEWEST_EVENTS:
            raise InputError(
                f"There are only {usable.sum()} whole events. Comparing needs at least "
                f"{_FEWEST_EVENTS}, and a clear result needs hundreds."
            )
        notes = [*events.table.remarks(), *_notes(known, usable)]
        for note in notes:
            warnings.warn(note, DataWarning, stacklevel=1)
        table = table[usable].sort_values("time_ns", kind="stable", ignore_index=True)
        table["user"], users = pd.factorize(table["user"])
        table["item"], items = pd.factorize(table["item"])
        return cls(table, parts, users, items, notes)

    def own_scores(self, scores: Events) -> pd.Series:
        """A recommender's scores, by the numbers of user and item. Other items get new numbers."""
        typed = scores.table.text(scores.key_for("user"))
        user = self.users.get_indexer(typed.map(matching_users(typed.unique(), self.users)))
        names = scores.table.text(scores.key_for("item"))
        item = self.items.append(pd.Index(names)).unique().get_indexer(names)
        cells = pd.MultiIndex.from_arrays([user, item], names=["user", "item"])
        found = pd.Series(scores.table.numbers(scores.key_for("score")), cells)
        found = found[(user >= 0) & np.isfinite(found)]
        if not found.index.is_unique:
            raise InputError(f"{scores.table.source} has two scores for one user and item.")
        if not found.index.isin(pd.MultiIndex.from_frame(self.events[["user", "item"]])).any():
            raise InputError(f"{scores.table.source} has no score for any event's user and item.")
        return found


def _parts(context: pd.DataFrame, by: Sequence[str] | None) -> list[str]:
    if by is None:
        return [name for name in _USUAL_PARTS if name in context and context[name].notna().any()]
    parts = list(dict.fromkeys([by] if isinstance(by, str) else by))
    offered = context.columns.drop(["user", "time", "end", "utc_offset_s"])
    if not parts or not set(parts) <= set(offered):
        raise InputError(f"--by must name columns of the context, which has {listed(offered, 12)}.")
    return parts


def _offsets_s(context: pd.DataFrame, user: pd.Series, time_ns: Ints, stated_s: Floats) -> Floats:
    """The phone knows the local time better than a server's log does."""
    offset_s = np.full(len(user), np.nan)
    people = context.dropna(subset="utc_offset_s").sort_values("time").groupby("user")
    own_events = user.groupby(user).indices
    for name, rows in people:
        own = own_events.get(name, [])
        latest = (np.searchsorted(to_ns(rows["time"]), time_ns[own]) - 1).clip(min=0)
        offset_s[own] = rows["utc_offset_s"].to_numpy()[latest]
    offset_s = np.where(np.isnan(offset_s), stated_s, offset_s)
    # UTC is the local time shifted, which does nearly as well as a baseline.
    return np.nan_to_num(offset_s)


def _notes(known: pd.DataFrame, usable: pd.Series) -> list[str]:
    notes = []
    if left_out := int((~usable).sum()):
        notes.append(
            f"Left out for lack of a user, time, item or rating: {counted(left_out, 'event')}."
        )
    if "uses_future" in known and (leaky := int(known["uses_future"].sum())):
        notes.append(
            f"The context of {counted(leaky, 'event')} was made with later minutes, so it may help "
            "more here than it would live. Make it with `semctx backfill`."
        )
    return notes
