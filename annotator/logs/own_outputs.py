"""Files that semctx wrote. They are known by their content, since people choose the names."""

import re

from annotator.errors import InputError
from annotator.files.audio import AUDIO_SUFFIXES
from annotator.files.file import File
from annotator.labels.corrections import MINUTES_COLUMNS
from annotator.tables import header_of, key_of
from annotator.tables.encoding import head_text
from annotator.tables.reading import PARQUET_SUFFIXES

FEATURE_TABLE = "a table of features"
MODEL = "a model"
CLEANED_MINUTES = "cleaned minutes"
SUSPECTS = "suspect labels"

_HEAD_BYTES = 2**14
_COLUMNS = {
    "events with context": {"context_age_s"},
    "predictions": {"user", "time", "end", "activity", "confidence"},
    "episodes": {"user", "start", "end", "activity", "group", "confidence"},
    "days": {"date", "observed_minutes", "filled_minutes"},
    "places": {"place_id", "visits", "first_date"},
    "vectors": {"minutes_in_activity", "time_of_day_sin"},
    CLEANED_MINUTES: MINUTES_COLUMNS,
    "an audit": {"stream", "outcome", "count", "reason"},
    SUSPECTS: {"user", "time", "end", "activity", "reason", "minutes"},
    "scores": {"accuracy", "macro_f"},
}
_BEGINNINGS = {
    FEATURE_TABLE: rb"@relation semctx\s",
    MODEL: rb"PK\x03\x04.{26}model\.json",
    "a report": rb"<!doctype html>.{,200}<title>semctx: ",
    "scores": rb'{\s+"split": "\w+",\s+"online"',
    "a lift's scores": rb'{\s+"intervals": {',
    "a re-ranker": rb'{"kind":"semctx reranker"',
    "a calibration": rb"\[logs\.calibration]\s+offset = [^=]+= \[[^=]+$",
}
_FEATURE = re.compile(r"(acc|mag|audio|gps|wifi)\.")


def own_output_kind(file: File) -> str | None:
    """What the file holds if semctx wrote it, and otherwise None."""
    if file.fault or file.suffix in AUDIO_SUFFIXES:
        return None
    try:
        head = file.read(_HEAD_BYTES)
        keys = header_of(file, "user") if file.suffix in PARQUET_SUFFIXES else _first_row(head)
    except InputError:
        return None  # whoever reads it will report the damage
    if keys[:3] == ["user", "time", "end"] and any(map(_FEATURE.match, keys)):
        return FEATURE_TABLE
    kinds = [kind for kind, columns in _COLUMNS.items() if columns <= set(keys)]
    kinds += [kind for kind, start in _BEGINNINGS.items() if re.match(start, head, re.DOTALL)]
    return kinds[0] if kinds else None


def _first_row(head: bytes) -> list[str]:
    """A spreadsheet may have saved the file again, with other separators and quotes."""
    line, *_ = re.split("[\r\n]", head_text(head, None), maxsplit=1)
    return [key_of(cell.strip('"\ufeff')) for cell in re.split("[,;\t]", line)]
