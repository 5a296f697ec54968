"""What a table's rows are: ranges of time, starts, or answers to prompts.

A table without ends is prompts if a column asks about the moment, or if an app stamped its times
and it has a question or the empty rows of missed prompts. It is a diary if it has typed times under
a name like `start`, rows that end an activity, or a row for every slot of time. It is refused if it
has signs of both, or nothing but an app's stamps or often repeated activities. Otherwise it is a
diary.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from annotator.errors import MissingSettingError
from annotator.labels.diaries.cells import NUMBER, length_s, moment_of, plain, range_of
from annotator.labels.diaries.columns import SENT, STAMPED, Diary, is_named_start
from annotator.labels.diaries.hours import DAY_S
from annotator.labels.normaliser import normal_labels
from annotator.settings import ReadSettings
from annotator.times.dates import offset_of
from annotator.times.stamps import SERIAL_DAYS

_ABOUT_NOW = r"\b(now|current(ly)?|moment|just|beep|prompt|gerade|jetzt|maintenant|ahora)\b"
_QUESTION = r"are you|were you|\?"
_NO_LENGTH = r"\bid\b|_id|confidence|^[np][._]"
_CLOSING = ("-", "--", "end", "stop", "done")
_LONGEST_ANSWERING_S = 300
_LONGEST_SLOT_S = 1800
_LEAST_PROMPT_GAP_S = 600
_LEAST_UNIX_TIME = 7e8
_SETTING = "`kind` under [logs.diary] in the config"
_AS_PROMPTS = "answers to prompts, which label the few minutes before each"
_AS_STARTS = "a diary in which each row lasts until the next"


def with_kind(diary: Diary, settings: ReadSettings) -> tuple[Diary, str]:
    """Decided from all the rows. The text is a warning, where another reading was possible."""
    if "end" not in diary.roles and _holds_ranges(diary, settings):
        diary = replace(diary, roles=diary.roles | {"end": diary.roles["start"]})
    if settings.diary.kind or "answering_s" in diary.table:
        return replace(diary, prompts=settings.diary.kind != "diary"), ""
    if diary.has_ranges:
        return diary, ""
    start_s = _rough_seconds(diary.cells("start"))
    if np.isnan(start_s).all():
        return diary, ""
    source = diary.table.source
    for_prompts = _sign_of_prompts(diary, start_s)
    if "end" in diary.roles:
        if not for_prompts or not _are_brief(diary, start_s):
            return diary, ""
    elif "length" in diary.roles:
        if not for_prompts or is_named_start(diary.roles["start"]):
            return diary, ""
    else:
        is_diary = _is_surely_diary(diary, start_s)
        is_unclear = is_diary if for_prompts else _could_be_prompts(diary, start_s)
        if is_unclear and (for_prompts or not is_diary):
            raise MissingSettingError(
                f"{source} has times but no ends. It could be {_AS_PROMPTS}, or {_AS_STARTS}. "
                f'Set {_SETTING} to "prompts" or "diary".'
            )
        if not for_prompts:
            warning = (
                f"{source} has no ends, so it is read as {_AS_STARTS}. If its rows are answers to "
                f'prompts, set {_SETTING} to "prompts".{_unused_lengths(diary)}'
            )
            is_plain = is_diary or _has_unlabelled_times(diary)
            return diary, "" if is_plain and not _unused_lengths(diary) else warning
    return replace(diary, prompts=True), (
        f"{source} is read as {_AS_PROMPTS}, because {for_prompts}. If each row starts an "
        f'activity instead, set {_SETTING} to "diary".'
    )


def _holds_ranges(diary: Diary, settings: ReadSettings) -> bool:
    """`09:00-10:00` is a range. After a date, `-10:00` could also be an offset from UTC."""
    cells = diary.cells("start")
    ranges = [cell for cell in cells if range_of(cell)]
    if not ranges:
        return False
    moments = [moment_of(cell) for cell in ranges]
    if not all(moment and moment.date for moment in moments):
        return True
    if any(re.search(r"\dt\d|:\d\d:\d\d(\.\d+)? ?-|utc|gmt", plain(cell)) for cell in ranges):
        return False
    others = [moment_of(cell) for cell in set(cells) - set(ranges)]
    if any(moment and moment.seconds >= 0 and not moment.zone for moment in others):
        return True
    offsets_s = np.array([offset_of(moment.zone) for moment in moments if moment])
    starts_s = np.array([moment.seconds for moment in moments if moment])
    if not ((offsets_s >= -12 * 3600) & (offsets_s % 1800 == 0)).all():
        return True
    if len(np.unique(offsets_s)) > 2 or np.ptp(offsets_s) > 3600:
        return bool(2 * (-offsets_s > starts_s).sum() > len(ranges))
    if settings.diary.kind or 2 * (-offsets_s > starts_s).sum() <= len(ranges):
        return False
    if len(ranges) > 1 and len(np.unique(offsets_s)) == len(ranges):
        return True
    key = diary.roles["start"]
    name = diary.table.names[key]
    raise MissingSettingError(
        f"{diary.table.where(key, cells.isin(ranges).to_numpy())} could be a range of time, or a "
        "time with its offset from UTC. For ranges, set `columns` under [logs.diary] in the config "
        f'to {{ start = "{name}", end = "{name}" }}. For offsets, set `kind` there.'
    )


def _rough_seconds(cells: pd.Series) -> Floats:
    """The second of the day, in whatever zone; NaN also for a time since the recording's start."""

    def second_of(cell: str) -> float:
        text = plain(cell)
        number = float(text.replace(",", ".")) if re.fullmatch(NUMBER, text) else np.nan
        if SERIAL_DAYS[0] <= number <= SERIAL_DAYS[1] and number % 1:
            return round(number % 1 * DAY_S)
        if _LEAST_UNIX_TIME < number < np.inf:
            while number > 1000 * _LEAST_UNIX_TIME / 10:  # a finer unit than seconds
                number /= 1000
            return number % DAY_S
        moment = moment_of(text)
        return moment.seconds if moment else np.nan

    return np.array([second_of(cell) for cell in cells], float)


def _is_stamped(diary: Diary, start_s: Floats) -> bool:
    """Whether an app wrote the times. People leave out the seconds."""
    known_s = start_s[~np.isnan(start_s)]
    has_seconds = 2 * (known_s % 60 > 0).sum() > len(known_s)
    return bool(has_seconds or re.fullmatch(STAMPED, diary.roles["start"]))


def _gaps_s(start_s: Floats) -> Floats:
    return np.diff(start_s[~np.isnan(start_s)]) % DAY_S


def _sign_of_prompts(diary: Diary, start_s: Floats) -> str:
    """Empty text if there is none."""
    question = diary.roles.get("activity") or diary.roles["location"]
    stamped = _is_stamped(diary, start_s)
    if re.search(_ABOUT_NOW, question.replace("_", " ")):
        return f"the column {diary.table.names[question]!r} asks about the moment"
    if stamped and re.search(_QUESTION, question):
        return "its times are those at which a question was answered"
    if stamped and re.fullmatch(SENT, diary.roles.get("end", diary.roles["start"])):
        return "its times are those at which a form was sent"
    blank = (diary.cells("start") + diary.cells("date") + diary.table.text(question)) == ""
    if stamped and blank.sum() >= 2:
        return "its empty rows look like missed prompts"
    return ""


def _are_brief(diary: Diary, start_s: Floats) -> bool:
    """Whether from start to end is just the time that answering took."""
    lengths_s = (_rough_seconds(diary.cells("end")) - start_s) % DAY_S
    lengths_s = lengths_s[~np.isnan(lengths_s)]
    if not len(lengths_s) or np.median(lengths_s) > _LONGEST_ANSWERING_S:
        return False
    gaps_s = _gaps_s(start_s)
    return not len(gaps_s) or bool(np.median(gaps_s) > 5 * np.median(lengths_s))


def _is_surely_diary(diary: Diary, start_s: Floats) -> bool:
    """It says when activities start or end, or it has a row for every slot of time."""
    typed_starts = is_named_start(diary.roles["start"]) and not _is_stamped(diary, start_s)
    closes = diary.cells("activity").str.lower().isin(_CLOSING).any()
    gaps_s = _gaps_s(start_s)
    slot_s = np.median(gaps_s) if len(gaps_s) >= 3 else np.inf
    has_slots = slot_s <= _LONGEST_SLOT_S and np.isclose(gaps_s, slot_s).mean() > 0.75
    return bool(typed_starts or closes or has_slots)


def _could_be_prompts(diary: Diary, start_s: Floats) -> bool:
    """Rows far apart that an app stamped, or that often repeat the activity above them."""
    gaps_s = _gaps_s(start_s)
    if len(gaps_s) and np.median(gaps_s) < _LEAST_PROMPT_GAP_S:
        return False
    activity = normal_labels(diary.cells("activity"))
    repeats = (activity == activity.shift()).sum()
    often_repeats = repeats >= max(2, len(activity) / 3)
    is_stamped = _is_stamped(diary, start_s) and not is_named_start(diary.roles["start"])
    return bool(is_stamped or often_repeats)


def _has_unlabelled_times(diary: Diary) -> bool:
    unlabelled = normal_labels(diary.cells("activity") + diary.cells("location")).isna()
    return bool((unlabelled & (diary.cells("start") != "")).any())


def _unused_lengths(diary: Diary) -> str:
    """A sentence about a column that could say how long each row lasts; else empty text."""
    for key, name in diary.table.names.items():
        if key in diary.roles.values() or re.search(_NO_LENGTH, key):
            continue
        cells = diary.table.text(key).unique()
        if 2 * sum(length_s(cell, 1) > 0 for cell in cells) > len(cells):
            return f" If the column {name} holds lengths, name it as `length` under `columns`."
    return ""
