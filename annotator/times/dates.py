"""Dates in the forms that people and spreadsheets write, and the order of day and month.

The order is worked out from a day above 12, from a date in the file's name, from dots, which mean
day first, or from which order puts the rows on days close together.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from annotator.arrays import Floats, Ints, Mask
from annotator.clock import DAY, NO_TIME, SECOND
from annotator.errors import MissingSettingError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
DATE_TIME = (
    r"(?P<a>\d{1,4}|[a-z]{3,9})(?P<mark>[./ -]) ?"
    r"(?P<b>\d{1,2}|[a-z]{3,9})[.,/ -] ?(?P<c>\d{1,4})\.?"
    r"(?:[t_, ]+(?P<hour>\d{1,2})[:._-](?P<minute>\d\d)"
    r"(?:[:._-](?P<second>\d\d)(?:[.,:-](?P<fraction>\d{1,9}))??)??"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?"
    r"(?P<zone>z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?:[:_]?\d\d)?)?)?"
)
_NEAR_DAYS = 14


@dataclass(frozen=True)
class Dates:
    """`ns` is UTC, but wall-clock time where `local`. `order` is that of day and month, if it
    mattered, and `note` says why it was chosen."""

    ns: Ints
    local: Mask
    offset_s: Floats
    order: str | None
    note: str


def offset_of(text: str) -> float:
    """Seconds east of UTC in a text that ends like +02:00, +0200 or +2; otherwise NaN."""
    match = re.search(r"([+-])(\d\d?)(?:[:_]?(\d\d))?$", text)
    if not match:
        return np.nan
    sign, hours, minutes = match.groups("0")
    if int(hours) > 18:
        return np.nan
    seconds = 3600.0 * int(hours) + 60 * int(minutes)
    return -seconds if sign == "-" else seconds


def parse_dates(texts: pa.Array, order: str | None, near_ns: int | None, source: str) -> Dates:
    texts = pc.utf8_lower(pc.utf8_normalize(texts, "NFKC"))
    texts = pc.replace_substring_regex(texts, r"\s+", " ")
    texts = pc.replace_substring_regex(texts, "[−–]", "-")
    found = pc.extract_regex(texts, f"^{DATE_TIME}$")
    parts = {
        group.name: values.fill_null("")
        for group, values in zip(found.type, found.flatten(), strict=True)
    }
    midnight, order, note = _dates(parts, texts, order, near_ns, source)
    hour, minute, second = (_integers(parts[name]) for name in ("hour", "minute", "second"))
    half = parts["half"].to_numpy(zero_copy_only=False)
    hour = np.where((half != "") & (hour <= 12), hour % 12 + np.where(half == "p", 12, 0), hour)
    seconds = hour * 3600 + minute * 60 + second
    valid = (midnight != NO_TIME) & (seconds <= 86400) & (minute < 60) & (second < 61)
    zones = parts["zone"].dictionary_encode()
    offsets = np.array([offset_of(zone) for zone in zones.dictionary.to_pylist()])
    offset_s = offsets[zones.indices.to_numpy()]
    seconds -= np.nan_to_num(offset_s).astype(np.int64)
    time_ns = midnight + seconds * SECOND + _integers(pc.utf8_rpad(parts["fraction"], 9, "0"))
    local = valid & pc.equal(parts["zone"], "").to_numpy(zero_copy_only=False)
    return Dates(np.where(valid, time_ns, NO_TIME), local, offset_s, order, note)


def _integers(texts: pa.Array) -> Ints:
    """Numbers, and months by their English names; 0 for anything else."""
    digits = pc.if_else(pc.utf8_is_digit(texts), texts, "0").cast(pa.int64()).to_numpy()
    month = pc.index_in(pc.utf8_slice_codeunits(texts, 0, 3), pa.array(_MONTHS)).fill_null(-1)
    return digits + month.to_numpy() + 1


def _midnights(year: Ints, month: Ints, day: Ints) -> Ints:
    year = np.where(year < 100, year + 2000, year)
    first = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    date = first.astype("M8[D]") + (day - 1).astype("m8[D]")
    real = (month >= 1) & (month <= 12) & (date.astype("M8[M]") == first)
    real &= (year > 1900) & (year < 2200)
    return np.where(real, date.astype(np.int64) * DAY, NO_TIME)


def _dates(
    parts: dict[str, pa.Array], texts: pa.Array, order: str | None, near_ns: int | None, source: str
) -> tuple[Ints, str | None, str]:
    """Each date's midnight, the order of day and month, and a note. A date's three parts are a, b
    and c. A year at the start, or a month's name, leaves only one way to read them."""
    a, b, c = (_integers(parts[name]) for name in "abc")
    month_is_a, month_is_b = (
        pc.utf8_is_alpha(parts[name]).to_numpy(zero_copy_only=False) for name in "ab"
    )
    day_first = np.where(a > 31, _midnights(a, b, c), _midnights(c, b, a))
    month_first = np.where(a > 31, day_first, _midnights(c, a, b))
    day_first = np.where(month_is_a, month_first, day_first)
    month_first = np.where(month_is_b, day_first, month_first)
    by_order = {"day-first": day_first, "month-first": month_first}
    differ = day_first != month_first
    if not differ.any():
        return day_first, None, ""
    why = "the config says so"
    if order is None:
        dotted = pc.all(pc.equal(parts["mark"].filter(differ), ".")).as_py()
        disputed = {name: dates[differ] for name, dates in by_order.items()}
        order, why = _settle_order(disputed, dotted, near_ns)
    if order is None:
        raise MissingSettingError(
            f"{source}: {texts[int(np.argmax(differ))].as_py()!r} {why}. Set `date_order` under "
            '[logs] in the config to "day-first" or "month-first", or write dates like 2024-03-31.'
        )
    return by_order[order], order, f"dates were read as {order}, because {why}"


def _settle_order(
    by_order: dict[str, Ints], dotted: bool, near_ns: int | None
) -> tuple[str | None, str]:
    """The order and why it was chosen, or None and what is wrong."""
    possible = [order for order, dates in by_order.items() if (dates != NO_TIME).all()]
    if not possible:
        return None, "is in a column that mixes day-first and month-first dates"
    if len(possible) == 1:
        return possible[0], "some of them would be impossible the other way round"
    if near_ns is not None:
        away = {order: np.abs(dates - near_ns).min() for order, dates in by_order.items()}
        near = [order for order in away if away[order] <= _NEAR_DAYS * DAY]
        if len(near) == 1:
            return near[0], "only that order matches the recording's date"
    if dotted:
        return "day-first", "they are written with dots"
    gaps = {order: np.diff(np.sort(pd.unique(dates))) for order, dates in by_order.items()}
    close = [order for order, gap in gaps.items() if len(gap) and gap.max() <= 3 * DAY]
    if len(close) == 1:
        return close[0], "otherwise the rows would be months apart"
    return None, "can be read with the day or the month first"
