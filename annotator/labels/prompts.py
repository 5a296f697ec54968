"""Answered prompts become labelled spans, and times at which the phone was being handled."""

import re

import numpy as np
import pandas as pd

from annotator.arrays import Ints
from annotator.audit import Audit
from annotator.clock import MINUTE, NO_TIME
from annotator.settings import ReadSettings
from annotator.spelling import tidy

# Minutes that an answer reaches back, for "0 – 3", "4 – 7" and "more than 7 minutes".
_REACH_MIN = {"full": (3, 7, 10), "certain": (1, 4, 7)}
_DURATIONS = (r"0 ?(-|to) ?3", r"4 ?(-|to) ?7", r"(more than|over|>) ?7")


def reach_min(duration: str, settings: ReadSettings) -> float:
    """How far back an answer with this duration speaks; NaN if it is no known duration."""
    for text, own_minutes in settings.durations.items():
        if tidy(text) == tidy(duration):
            return own_minutes
    for pattern, minutes in zip(_DURATIONS, _REACH_MIN[settings.policy], strict=True):
        if re.fullmatch(pattern + r"( ?min\w*)?\.?", tidy(duration)):
            return minutes
    typed = re.fullmatch(r"([1-9]\d{0,2}([.,]\d+)?)( ?min\w*)?\.?", tidy(duration))
    return float(typed[1].replace(",", ".")) if typed else np.nan


def interactions_of(answers: pd.DataFrame) -> Ints:
    """Shape (n, 2): from opening each prompt to submitting it."""
    end = answers["time_ns"].to_numpy()
    return np.column_stack([end - answers["answering_ns"].to_numpy(), end])


def spans_of(answers: pd.DataFrame, audit: Audit) -> pd.DataFrame:
    """An answer at t that took k covers [t − reach, t − k), cut short at the answer before it.

    `answers` has time_ns, answering_ns, reach_min and the label columns.
    """
    time = answers["time_ns"].to_numpy()
    times = np.unique(time)
    previous = np.append(NO_TIME, times)[np.searchsorted(times, time)]
    reach = (answers["reach_min"].to_numpy() * MINUTE).astype(np.int64)
    spans = answers.drop(columns=["time_ns", "answering_ns", "reach_min"]).assign(
        start_ns=np.maximum(time - reach, previous),
        end_ns=time - answers["answering_ns"].to_numpy(),
        labelled_ns=time,
    )
    empty = (spans["end_ns"] <= spans["start_ns"]).to_numpy()
    audit.drop(
        "labels",
        "the person was answering the prompt for the whole time that the answer covers",
        time[empty],
    )
    return spans[~empty]
