"""The labels that hold for a user's minutes. Corrections are applied here, and nowhere else."""

import json
from bisect import bisect_right
from collections.abc import Mapping

import numpy as np
import pandas as pd

from annotator.clock import MINUTE, to_datetimes
from annotator.labels.normaliser import normal_label
from annotator.labels.precedence import resolved_window
from annotator.labels.spans import AFTERWARDS, written_afterwards_ns
from semctx.config import Config
from semctx.service.live.tables import Cells, parsed_times
from semctx.service.store.database import Database
from semctx.service.store.labels import StoredCorrection, answers_between, corrections_in
from semctx.service.store.minutes import MeasuredMinute, measured_labels
from semctx.service.store.users import User, clock_of
from semctx.tables.columns import LABEL_COLUMNS, LABELLED_AT, REPORT_COLUMNS
from semctx.tables.contract import with_merged_activities

# An answer speaks for the last minute with readings, if that is no older than this.
RECENT_MINUTES = 3


def with_final_labels(
    database: Database, user: User, config: Config, rows: Mapping[int, Cells]
) -> dict[int, Cells]:
    """Each minute's cells, with normalised labels that follow the user's corrections."""
    if not rows:
        return {}
    corrections = corrections_in(database, user.id, range(min(rows), max(rows) + 1))
    aliases = config.logs.final_aliases
    corrected = {
        minute: correction
        for minute, correction in corrections.items()
        if minute in rows and normal_label(correction.activity, aliases)
    }
    final = {minute: resolved_window(cells, None, aliases) for minute, cells in rows.items()}
    for minute, given in _times_given(database, user, corrected).items():
        final[minute] = resolved_window(rows[minute], corrected[minute].activity, aliases)
        final[minute][LABELLED_AT] = given
    return final


def _times_given(
    database: Database, user: User, corrections: Mapping[int, StoredCorrection]
) -> dict[int, str]:
    """A correction whose time was not kept counts as given when a diary would."""
    if not corrections:
        return {}
    start_ns = np.array(list(corrections), np.int64) * MINUTE
    offset_s = clock_of(database, user).offsets_s(start_ns)
    later_ns = written_afterwards_ns(start_ns, start_ns + MINUTE, offset_s)
    given_ns = np.array([correction.given_ns for correction in corrections.values()])
    given_ns = np.where(given_ns == AFTERWARDS, later_ns, given_ns)
    return dict(zip(corrections, map(str, to_datetimes(given_ns)), strict=True))


def reported_activities(
    database: Database, user: User, config: Config, minutes: range
) -> dict[int, str]:
    """The activity of each of these minutes that is measured and has one."""
    measured = measured_labels(database, user.id, minutes)
    rows = {minute: {"activity": label} if label else {} for minute, label in measured.items()}
    final = with_final_labels(database, user, config, rows)
    return {minute: cells["activity"] for minute, cells in final.items() if "activity" in cells}


def reports_of(
    database: Database,
    user: User,
    config: Config,
    measured: Mapping[int, MeasuredMinute],
    *,
    current: bool,
) -> pd.DataFrame:
    """The REPORT_COLUMNS with which the minutes are predicted, in order of time.

    If the last minute is the `current` one, it may use all that has been said since it ended.
    """
    rows = {minute: json.loads(measured[minute].taught or "{}") for minute in sorted(measured)}
    rows |= _latest_words(database, user, config, rows)
    rows = with_final_labels(database, user, config, rows)
    table = pd.DataFrame(list(rows.values()), columns=REPORT_COLUMNS, dtype="str")
    given = parsed_times(table[LABELLED_AT])
    if current:
        end = pd.Timestamp((max(rows) + 1) * MINUTE, tz="UTC")
        given = given.mask(given > end, end)
    return with_merged_activities(table.assign(**{LABELLED_AT: given}), config)


def _latest_words(
    database: Database, user: User, config: Config, rows: Mapping[int, Cells]
) -> dict[int, Cells]:
    """An answer right after another covers too little to label a minute, but is the latest word.

    It stands for the last minute that had begun by then.
    """
    minutes = list(rows)
    given_ns = {
        minute: pd.Timestamp(cells[LABELLED_AT]).value
        for minute, cells in rows.items()
        if LABELLED_AT in cells
    }
    used_ns = set(given_ns.values())
    aliases = config.logs.final_aliases
    end_ns = (minutes[-1] + 1 + RECENT_MINUTES) * MINUTE
    words = {}
    for answer in answers_between(database, user.id, minutes[0] * MINUTE, end_ns):
        if answer.time_ns in used_ns or not normal_label(answer.activity, aliases):
            continue
        answered_in = answer.time_ns // MINUTE
        minute = minutes[bisect_right(minutes, answered_in) - 1]
        if answered_in - minute <= RECENT_MINUTES and given_ns.get(minute, 0) <= answer.time_ns:
            words[minute] = {name: getattr(answer, name) for name in LABEL_COLUMNS}
            words[minute][LABELLED_AT] = str(pd.Timestamp(answer.time_ns, tz="UTC"))
    return words
