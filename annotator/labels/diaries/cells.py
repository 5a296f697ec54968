"""One typed cell: a date, a time of day, both, or a length of time."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

NO_YEAR = "yyyy"  # stands in a date for the year that was not written
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
NUMBER = r"\d+([.,]\d*)?(e\+?\d+)?"

_WEEKDAY = r"\b(mon|tue|wed|thu|fri|sat|sun)(day|s|sday|nesday|r|rs|rsday|urday)?\b\.?,?"
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_PART = rf"(\d{{1,4}}|{_MONTH})"
_DATE = rf"{_PART}[./ -] ?{_PART}[.,/ -] ?\d{{2,4}}\.?|\d{{4}}[./-]\d\d?[./-]\d\.?"
_DATE_WITHOUT_YEAR = rf"\d\d?[./ -] ?{_MONTH}|{_MONTH}[./ -] ?\d\d?|\d\d?/\d\d?|\d\d?\.\d\d?\."
_CLOCK = re.compile(
    r"(?:(?P<hour>\d\d?)(?: ?(?P<mark>[:.,h]) ?(?P<minute>\d\d)?)?"
    r"|(?P<packed_hour>\d\d?)(?P<packed_minute>\d\d))"
    r"(?:[:.](?P<second>\d\d(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.? ?m?\.?|h|hrs|uhr)? ?"
    r"(?P<zone>z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?)?"
)
_WORDS = {"noon": "12:00 pm", "midday": "12:00 pm", "midnight": "00:00"}
# After an offset, browsers and Java add the zone's name.
_ZONE_NAME = r"([+-]\d\d:?\d\d) ?(\([^()]*\)|\[[^\[\]]*\])$"
_BETWEEN_TIMES = re.compile(r" ?(?:-+>?|~|〜|→) ?| (?:to|till?|until|bis|à|tot) ")
_LONGEST_RANGE = 100  # characters
_ARABIC_HALVES = {"ص": "am", "م": "pm"}
_UNITS_S = {"h": 3600, "m": 60, "s": 1}


class Moment(NamedTuple):
    """`date` is text for `parse_dates`, and may be empty. `seconds` count from midnight, or are
    NaN. `has_am_pm` if the cell says am or pm, and `either_half` if nothing in it tells morning
    from afternoon."""

    date: str = ""
    seconds: float = np.nan
    zone: str = ""
    has_am_pm: bool = False
    either_half: bool = False


def plain(cell: str) -> str:
    text = re.sub("[\u2010-\u2014\u2212]", "-", unicodedata.normalize("NFKC", cell).lower())
    if not text.isascii():
        # Any script's digits count, and the marks that set the direction of writing do not.
        shown = (c for c in text if unicodedata.category(c) != "Cf")
        text = "".join(str(unicodedata.decimal(c, c)) for c in shown)
        text = text.replace("\u066b", ".").replace("\u060c", ",")
    return " ".join(_ARABIC_HALVES.get(word, word) for word in text.split())


def weekday_of(cell: str) -> int | None:
    """From 0 for Monday, if the cell holds a weekday and nothing else."""
    found = re.fullmatch(_WEEKDAY, plain(cell))
    return WEEKDAYS.index(found[1]) if found else None


def moment_of(cell: str) -> Moment | None:
    """None if the cell is neither a date nor a time."""
    text = re.sub(_WEEKDAY, "", re.sub(_ZONE_NAME, r"\1", plain(cell)))
    text = re.sub(r"(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]", r"\1-\2-\3 ", text)
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b( of)?", "", text).strip(" ,()")
    for pattern in (_DATE, _DATE_WITHOUT_YEAR):
        found = re.match(rf"(?P<date>{pattern})(?:$|[t_, ]+(?:at )?(?P<rest>.*))", text)
        if not found:
            continue
        clock = clock_of(found["rest"]) if found["rest"] else Moment()
        if clock is None:
            continue
        date = found["date"].rstrip(".")
        if pattern == _DATE_WITHOUT_YEAR:
            date += f".{NO_YEAR}" if "." in date else f"/{NO_YEAR}"
        return clock._replace(date=date)
    return clock_of(text)


def range_of(cell: str) -> tuple[str, str] | None:
    """The start and the end, if the cell can be read as both, like `9:00-10:30`."""
    text = plain(cell)
    whole = moment_of(text)
    if len(text) > _LONGEST_RANGE or (whole and not whole.zone):
        return None
    for mark in _BETWEEN_TIMES.finditer(text):
        halves = text[: mark.start()], text[mark.end() :]
        start, end = map(moment_of, halves)
        if start and end and start.seconds >= 0 and end.seconds >= 0:
            return halves
    return None


def clock_of(text: str) -> Moment | None:
    if not (found := _CLOCK.fullmatch(_WORDS.get(text, text))):
        return None
    hour_text = found["hour"] or found["packed_hour"]
    hour = int(hour_text)
    minute = int(found["minute"] or found["packed_minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    seconds = 3600 * hour + 60 * minute + second
    if minute > 59 or second >= 60 or seconds > 86_400:
        return None
    # 09:30, 0930 and 9h30 are of the 24-hour clock.
    of_24_hours = hour > 12 or hour_text[0] == "0" or found["mark"] == "h" or found["packed_hour"]
    return Moment(
        seconds=seconds,
        zone=found["zone"] or "",
        has_am_pm=bool(found["half"]),
        either_half=not found["half"] and not of_24_hours,
    )


def length_s(cell: str, unit_s: float) -> float:
    """From `30`, `30 min`, `1.5 h`, `1h30` or `1:30`; NaN from anything else."""
    text = plain(cell).replace(",", ".")
    if re.fullmatch(r"\d+\.?\d*", text):
        return float(text) * unit_s
    if found := re.fullmatch(r"(\d+)[:h](\d\d)(?::(\d\d\.?\d*))?", text):
        hours, minutes, seconds = found.groups("0")
        return 3600 * int(hours) + 60 * int(minutes) + float(seconds)
    part = r"(\d+\.?\d*) ?(h|m|s)(?:ours?|rs?|in(?:ute)?s?|ec(?:ond)?s?)?\.? ?"
    if not re.fullmatch(f"({part})+", text):
        return np.nan
    return sum(float(count) * _UNITS_S[unit] for count, unit in re.findall(part, text))
