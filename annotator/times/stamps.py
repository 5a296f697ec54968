"""Timestamps as they are written: Unix numbers, ISO 8601, or a spreadsheet's dates."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from annotator.arrays import Array, Floats, Ints, Mask
from annotator.clock import EARLIEST, LATEST, NO_TIME, SECOND, to_ns, zone_offsets_s
from annotator.errors import InputError, MissingSettingError
from annotator.tables.table import Table, is_text
from annotator.times.dates import offset_of, parse_dates

_UNITS = {"seconds": SECOND, "milliseconds": 10**6, "microseconds": 10**3, "nanoseconds": 1}
_NAMES = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
_SPELT_UNITS = {
    r"s|secs?|seconds?|seconds_elapsed|ss\.msec|hh:mm:ss\.ms": SECOND,
    "ms|msec|millis|milliseconds?": 10**6,
    "us|μs|micros|microseconds?": 10**3,
    "ns|nanos|nanoseconds?": 1,
    "mins?|minutes?": 60 * SECOND,
    "h|hours?": 3600 * SECOND,
}
_SERIAL = "serial days"
SERIAL_DAYS = (34_700, 73_050)  # a spreadsheet's numbers for the years 1995 to 2099
_SERIAL_EPOCH = 25_569
# Phones sample motion at up to 500 Hz, and seldom below 2 Hz.
_USUAL_STEP_NS = (0.98 * SECOND / 500, 1.02 * SECOND / 2)
_POSSIBLE_STEP_NS = (SECOND / 2000, 2 * SECOND)
_SAMPLED_ROWS = 1000
_CLOCK_TIME = r"^\d\d?:\d\d"
_NUMBER = r"^[+-]?\d+[.,]?\d*([eE][+-]?\d+)?$"


@dataclass(frozen=True)
class Stamps:
    """`ns` is UTC, but wall-clock time where `local`. `offset_s` is what the file says, if it
    does. `local` and `offset_s` have one value for each row, or a single one for all.
    `unit` and `date_order` say how the column was read, where there was a choice."""

    ns: Ints
    local: Mask = field(default_factory=lambda: np.array(False))
    offset_s: Floats | None = None
    note: str = ""
    elapsed: bool = False
    unit: str | None = None
    date_order: str | None = None

    @property
    def is_utc(self) -> bool:
        return self.offset_s is None or not np.nan_to_num(self.offset_s).any()


def parse_stamps(
    table: Table,
    key: str,
    date_order: str | None,
    near_ns: int | None,
    elapsed_ok: bool = False,
    like: Stamps | None = None,
    unit: str | None = None,
) -> Stamps:
    """If the table is a piece of a longer one, it is read `like` a sample of the whole.

    `unit` is that of numeric times, if a setting or an app's description states it.
    """
    column = table.column(key)
    if pa.types.is_timestamp(column.type):
        return _typed(column)
    if not len(column):
        return Stamps(np.empty(0, np.int64))
    if not is_text(column) and not pa.types.is_temporal(column.type):
        return _numeric(table, key, elapsed_ok, like, unit)
    if stamps := _iso(column):
        return stamps
    text = table.trimmed(key)
    sample = text[:: max(1, len(text) // _SAMPLED_ROWS)]
    if pc.mean(pc.match_substring_regex(sample, _NUMBER)).as_py() > 0.5:
        return _numeric(table, key, elapsed_ok, like, unit)
    if "date" in table and pc.any(pc.match_substring_regex(sample, _CLOCK_TIME)).as_py():
        date = pc.replace_substring_regex(table.trimmed("date"), r"[T ]00:00:00(\.0+)?$", "")
        text = pc.binary_join_element_wise(date, text, " ")
    spellings = text.combine_chunks().dictionary_encode()
    codes = spellings.indices.to_numpy()
    settled = like if like and like.date_order else None
    order = settled.date_order if settled else date_order
    dates = parse_dates(spellings.dictionary, order, near_ns, f"{table.source}, column {key}")
    offset_s = None if np.isnan(dates.offset_s).all() else dates.offset_s[codes]
    note = settled.note if settled else dates.note
    return Stamps(dates.ns[codes], dates.local[codes], offset_s, note, date_order=dates.order)


def _typed(column: pa.ChunkedArray) -> Stamps:
    times = pd.DatetimeIndex(column.to_pandas())
    wall = times.tz_localize(None)
    # A made-up clock starts in 1970, which in some zones is the day before.
    earliest = pd.Timestamp(0) - pd.Timedelta(days=1)
    times = times.where((wall > earliest) & (wall < pd.Timestamp(LATEST)))
    time_ns = to_ns(times)
    if times.tz is None:
        return Stamps(time_ns, local=time_ns != NO_TIME)
    return Stamps(time_ns, offset_s=zone_offsets_s(time_ns, times.tz))


def _iso(column: pa.ChunkedArray) -> Stamps | None:
    """The fast way, for a column in which every cell is ISO 8601 of the same kind."""
    if not is_text(column) or column.null_count:
        return None
    first = column[0].as_py()
    suffix = "Z" if first.endswith("Z") else first[-6:]
    has_offset = suffix == "Z" or (len(first) > 16 and suffix[0] in "+-")
    kind = pa.timestamp("ns", "UTC" if has_offset else None)
    try:
        column[:1].cast(kind)  # fails at once, where the whole column would be tried to its end
        with ThreadPoolExecutor(pa.cpu_count()) as pool:
            chunks = list(pool.map(lambda chunk: chunk.cast(kind).view(pa.int64()), column.chunks))
    except pa.ArrowInvalid:
        return None
    time_ns = np.concatenate(chunks)
    if not has_offset:
        return Stamps(time_ns, local=np.array(True))
    if pc.all(pc.ends_with(column, suffix)).as_py():
        return Stamps(time_ns, offset_s=None if suffix == "Z" else np.array(offset_of(suffix)))
    endings = pc.utf8_slice_codeunits(column, -6).combine_chunks().dictionary_encode()
    offsets = np.array([offset_of(ending) for ending in endings.dictionary.to_pylist()])
    return Stamps(time_ns, offset_s=offsets[endings.indices.to_numpy()])


def stated_unit_ns(key: str) -> int | None:
    """The unit that ends a column's name, as in `time (ms)` or `start_s`."""
    for spellings, unit_ns in _SPELT_UNITS.items():
        if re.fullmatch(rf"(^|.*[ _(\[-])({spellings})[)\]]?", key):
            return unit_ns
    return None


def serial_ns(days: Floats) -> Ints:
    """A spreadsheet's days as wall-clock time. They are good to a millisecond."""
    return scaled_ns(np.round((days - _SERIAL_EPOCH) * 86_400_000), 10**6)


def _numeric(
    table: Table, key: str, elapsed_ok: bool, like: Stamps | None, unit: str | None
) -> Stamps:
    values, known = _counts(table, key)
    if not known.any():
        return Stamps(np.full(len(values), NO_TIME))
    if not (like and like.unit):
        in_name = next((name for name, ns in _UNITS.items() if ns == stated_unit_ns(key)), None)
        stated = _NAMES.get(unit or "", in_name)
        try:
            like = _unit_of(values if known.all() else values[known], elapsed_ok, stated)
        except InputError as doubt:
            raise type(doubt)(f"{table.where(key, known)} {doubt}") from None
    if like.unit == _SERIAL:
        return replace(like, ns=serial_ns(np.where(known, values, np.nan)), local=known)
    time_ns = scaled_ns(values, _UNITS[str(like.unit)])
    return replace(like, ns=time_ns if known.all() else np.where(known, time_ns, NO_TIME))


def _counts(table: Table, key: str) -> tuple[Array, Mask]:
    """The numbers, and which cells have one. Whole ones stay so, since a float would round ns."""
    column = table.column(key)
    if is_text(column):
        whole = pc.match_substring_regex(column, r"^[1-8]?\d{1,18}$").fill_null(False)
        others, _ = table.take(~whole.to_numpy()).loose_numbers(key)
        if not np.isfinite(others).any():
            column = pc.if_else(whole, column, None).cast(pa.int64())
    if not pa.types.is_integer(column.type):
        values, _ = table.loose_numbers(key)
        return values, np.isfinite(values)
    if column.null_count:
        return column.fill_null(0).to_numpy(), column.is_valid().to_numpy()
    return column.to_numpy(), np.ones(len(column), bool)


def _unit_of(values: Array, elapsed_ok: bool, stated: str | None) -> Stamps:
    """How to read such numbers, as stamps without any rows. `elapsed_ok` marks a motion sensor."""
    no_rows = np.empty(0, np.int64)
    step = _usual_step(values)
    typical = float(np.median(values[:: max(1, len(values) // _SAMPLED_ROWS)]))
    usual = _units_that_fit(step, _USUAL_STEP_NS)
    possible = _units_that_fit(step, _POSSIBLE_STEP_NS)

    unix = next((name for name, ns in _UNITS.items() if EARLIEST <= typical * ns < LATEST), None)
    if unix:
        # Android's nanoseconds since boot can pass for a date, but then only at an absurd rate.
        since_boot = usual == ["nanoseconds"] and step * _UNITS[unix] > max(_POSSIBLE_STEP_NS)
        seems_elapsed = elapsed_ok and (since_boot or stated in usual)
        if stated == unix or not seems_elapsed:
            return Stamps(no_rows, note=f"times are Unix {unix}", unit=unix)

    unit = stated or next(iter(usual), None)
    if elapsed_ok and unit and values.min() >= 0:
        return Stamps(no_rows, note=f"times count {unit} from the start", elapsed=True, unit=unit)
    if not stated and _are_serial_days(values, typical, step):
        return Stamps(no_rows, note="times are a spreadsheet's serial dates", unit=_SERIAL)

    if elapsed_ok and possible:
        rates = " or ".join(f"{name}, at {SECOND / step / _UNITS[name]:g} Hz" for name in possible)
        raise MissingSettingError(
            f"could count {rates}. Name the column like `time (s)`, or set `time_unit` under "
            '[logs.plain] in the config to "s", "ms", "us" or "ns".'
        )
    problem = (
        "gives an impossible date, whether it is read as Unix seconds, ms, µs or ns. Write times "
        "like 2024-03-31T14:05:00+02:00."
    )
    if not elapsed_ok and 0 <= typical < 1e8:
        problem += " Only a motion sensor may count from the start of its recording."
    raise InputError(problem)


def _units_that_fit(step: float, range_ns: tuple[float, float]) -> list[str]:
    shortest_ns, longest_ns = range_ns
    return [name for name, ns in _UNITS.items() if shortest_ns <= step * ns <= longest_ns]


def _are_serial_days(values: Array, typical: float, step: float) -> bool:
    """Days with a time of day, of which a long column has several a day."""
    first_day, last_day = SERIAL_DAYS
    if not first_day <= typical < last_day:
        return False
    return bool((values % 1).any()) and (step < 0.5 or len(values) <= 20)


def _usual_step(values: Array) -> float:
    """From one row to the next, also where several rows share each stamp."""
    distinct = np.unique(values[:_SAMPLED_ROWS])
    shared = min(len(values), _SAMPLED_ROWS) / len(distinct)
    return float(np.median(np.diff(distinct))) / round(shared) if len(distinct) > 1 else 0


def scaled_ns(values: Array, unit_ns: int) -> Ints:
    """Counts of a unit as nanoseconds; NO_TIME where there is none, or it would overflow."""
    limit = 2 * LATEST // unit_ns
    if values.dtype.kind in "iu" and len(values) and values.min() >= 0 and values.max() < limit:
        return values.astype(np.int64, copy=False) * unit_ns
    fits = np.abs(values.astype(float)) < limit
    values = np.where(fits, values, 0)
    whole = np.floor(values) if values.dtype.kind == "f" else values
    # A float holds today's Unix seconds to about a microsecond; further digits are noise.
    fraction = np.round((values - whole) * unit_ns, -3).astype(np.int64)
    return np.where(fits, whole.astype(np.int64) * unit_ns + fraction, NO_TIME)
