"""What a user said, and what the service recorded about them, as tables."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from annotator.clock import MINUTE, NO_TIME, Clock, to_datetimes
from semctx.config import Config
from semctx.service.live.labels import with_final_labels
from semctx.service.store.clips import clips_between
from semctx.service.store.database import Database
from semctx.service.store.invitations import consents_of
from semctx.service.store.labels import answers_between, corrections_in, spans_between
from semctx.service.store.minutes import ALL_MINUTES, minutes_in
from semctx.service.store.places import PlaceName, place_names
from semctx.service.store.prompts import prompts_of
from semctx.service.store.users import User, clock_of
from semctx.tables.columns import LABEL_COLUMNS

_TIME = {"time_ns": "time"}
_SPAN = {"start_ns": "start", "end_ns": "end"}


def label_tables(database: Database, user: User, config: Config) -> dict[str, pd.DataFrame]:
    """By their files' names. labels.csv lists the corrections too, and corrections.csv says that
    they override the rest."""
    clock = clock_of(database, user)
    answers = [answer._asdict() for answer in answers_between(database, user.id)]
    spans = [
        {name: getattr(span, name) for name in (*_SPAN, *LABEL_COLUMNS)}
        for span in spans_between(database, user.id)
        if span.activity
    ]
    corrections = _corrections(database, user, config)
    corrected = _timed(corrections, _SPAN, clock).rename(columns={"activity": "corrected_to"})
    return {
        "answers.csv": _timed(answers, _TIME, clock),
        "labels.csv": _timed(spans + corrections, _SPAN, clock),
        "corrections.csv": corrected,
    }


def record_tables(database: Database, user: User) -> dict[str, pd.DataFrame]:
    """By their files' names."""
    clock = clock_of(database, user)
    clips = [
        {"time_ns": clip.time_ns, "frames": clip.frames, **clip.features}
        for clip in clips_between(database, user.id)
    ]
    prompts = [
        {
            "time_ns": prompt.time_ns,
            "reason": prompt.reason,
            "delivery": prompt.delivery,
            "outcome": prompt.outcome,
            "answered_ns": prompt.answered_ns or NO_TIME,
        }
        for prompt in prompts_of(database, user.id)
    ]
    consents = [consent._asdict() for consent in consents_of(database, user.id)]
    names = pd.DataFrame(place_names(database, user.id), columns=PlaceName._fields)
    return {
        "place_names.csv": names.drop(columns="id"),
        "clips.csv": _timed(clips, _TIME, clock),
        "prompts.csv": _timed(prompts, _TIME | {"answered_ns": "answered_at"}, clock),
        "consents.csv": _timed(consents, _TIME, clock),
    }


def _corrections(database: Database, user: User, config: Config) -> list[dict[str, Any]]:
    """A span for each corrected minute, with the location and companions that the minute keeps."""
    rows = {}
    for minute in corrections_in(database, user.id, ALL_MINUTES):
        measured = minutes_in(database, user.id, range(minute, minute + 1)).get(minute)
        taught = json.loads(measured.taught) if measured and measured.taught else {}
        # Without its measured activity, a minute whose correction is no label is left out below.
        rows[minute] = {name: taught[name] for name in ("location", "companions") if name in taught}
    return [
        {"start_ns": minute * MINUTE, "end_ns": (minute + 1) * MINUTE}
        | {name: cells.get(name) for name in LABEL_COLUMNS}
        for minute, cells in with_final_labels(database, user, config, rows).items()
        if "activity" in cells
    ]


def _timed(rows: Sequence[dict[str, Any]], times: Mapping[str, str], clock: Clock) -> pd.DataFrame:
    """The columns of `times` become datetimes under new names. The first gives the local offset."""
    table = pd.DataFrame(rows)
    if table.empty:
        return table
    first, *_ = times
    table["utc_offset_s"] = clock.offsets_s(table[first].to_numpy())
    datetimes = {name: to_datetimes(table[name].to_numpy()) for name in times}
    return table.assign(**datetimes).rename(columns=times)
