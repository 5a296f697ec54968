"""Label Studio's JSON, JSON-MIN and CSV of time series and audio, which its converter writes.

It does not say whether whole numbers are seconds or row numbers, so they are taken as seconds, with
a warning.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from annotator.errors import InputError, counted, listed
from annotator.files.file import File
from annotator.labels.tools.export import LONGEST_ELAPSED_S, Export, whole_text
from annotator.settings import ReadSettings
from annotator.tables import header_of, key_of, read_table
from annotator.tables.encoding import head_text
from annotator.tables.layout import HEAD_BYTES
from annotator.tables.reading import TEXT_SUFFIXES
from annotator.user_ids import USER_COLUMNS

_REGIONS = r'"+(timeseries)?labels"+ ?:'
_HEADER = "id|label|annotator|annotation_id|lead_time"
_MEDIA = r"(?i).*\.(csv|tsv|txt|json|wav|mp3|m4a|ogg|flac|aac|mp4|webm)(\?.*)?"


class _Region(NamedTuple):
    """Its times are numbers or text. Of a task's annotations, the highest in `rank` counts."""

    start: Any
    end: Any
    label: str
    is_time_series: bool
    set: str
    user: str
    recording: str
    rank: tuple[bool, str, int]


def read(file: File, settings: ReadSettings) -> Export | None:
    try:
        tasks = _json_tasks(file) if file.suffix == ".json" else _table_tasks(file, settings)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not valid JSON, or is nested too deeply: {error}.") from None
    if tasks is None:
        return None
    regions = list(_regions(tasks, settings))
    if not regions:
        raise InputError(
            f"{file} does not look like an export of Label Studio: it has no regions with a "
            "start, an end and labels. Predictions, drafts and skipped tasks do not count."
        )
    rows = pd.DataFrame(regions, index=range(1, len(regions) + 1), dtype=object)
    rows, warnings = _one_annotation_each(file, rows)
    is_instant = rows["start"] == rows["end"]
    notes = [f"passed over {counted(int(is_instant.sum()), 'instant')}"] if is_instant.any() else []
    rows = rows[~is_instant]
    times = rows[["start", "end"]].map(str)
    numbers = times.apply(pd.to_numeric, errors="coerce").astype(float)
    if numbers["start"].median() < LONGEST_ELAPSED_S:
        times = numbers
        if rows["is_time_series"].any() and not (numbers % 1).any(axis=None):
            warnings.append(
                f"The times in {file} are whole numbers, and their unit is assumed to be seconds. "
                "If the project's TimeSeries tag has no timeColumn, they are row numbers, and the "
                "labels are misplaced. Label the series by its column of times instead."
            )
    rows = times.join(rows[["label", "set", "user", "recording"]].astype("str"))
    return Export(file, "Label Studio", rows, "label set", "task", warnings, notes)


def _json_tasks(file: File) -> list[Any]:
    text, _ = whole_text(file, "utf-8")
    content = json.loads(text)
    tasks = content if isinstance(content, list) else [content]
    # The regions of one task, copied out of it.
    return [{"": tasks}] if any(map(_names, tasks)) else tasks


def _table_tasks(file: File, settings: ReadSettings) -> list[Any] | None:
    """A row is like an entry of JSON-MIN, with JSON in the cells of its label sets."""
    if file.suffix not in TEXT_SUFFIXES:
        return None
    has_regions = re.search(_REGIONS, head_text(file.read(HEAD_BYTES), settings.encoding))
    keys = header_of(file, _HEADER, settings.encoding)
    if not has_regions and not {"annotation_id", "lead_time"} <= set(keys):
        return None
    known = "|".join(map(re.escape, keys)) if keys else _HEADER
    table = read_table(file, known, text=".*", encoding=settings.encoding)
    rows = pd.DataFrame({key: table.text(key) for key in table.names}).to_dict("records")
    return [
        {key: json.loads(cell) if re.search(_REGIONS, cell) else cell for key, cell in row.items()}
        for row in rows
    ]


def _regions(tasks: list[Any], settings: ReadSettings) -> Iterator[_Region]:
    user_keys = key_of(settings.diary.columns.get("user", ""))
    for number, task in enumerate(_objects(tasks), 1):
        data = task["data"] if isinstance(task.get("data"), dict) else task
        facts = {key_of(k): str(v) for k, v in data.items() if isinstance(v, str | int)}
        named = (fact for key, fact in facts.items() if re.fullmatch(USER_COLUMNS, key))
        user = facts.get(user_keys) or next(named, "")
        media = (fact for fact in facts.values() if re.fullmatch(_MEDIA, fact))
        recording = next(media, f"task {task.get('id', number)}")
        for position, annotation in enumerate(_annotations(task)):
            changed = str(annotation.get("updated_at") or annotation.get("created_at") or "")
            rank = (annotation.get("ground_truth") is True, changed, number + position)
            for name, value in _values(annotation):
                if names := _names(value):
                    yield _Region(
                        value["start"],
                        value["end"],
                        label=", ".join(map(str, names)),
                        is_time_series="timeserieslabels" in value,
                        set=key_of(name),
                        user=user.strip(),
                        recording=recording,
                        rank=rank,
                    )


def _objects(node: Any) -> list[dict[str, Any]]:
    return [child for child in node if isinstance(child, dict)] if isinstance(node, list) else []


def _annotations(task: dict[str, Any]) -> list[dict[str, Any]]:
    """What people submitted. An entry of JSON-MIN is one annotation itself."""
    if "annotations" in task or "completions" in task:
        found = _objects(task.get("annotations") or task.get("completions"))
    else:
        found = [] if "predictions" in task or "drafts" in task else [task]
    return [one for one in found if one.get("was_cancelled") is not True and not one.get("skipped")]


def _values(annotation: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each value with the name of its label set. The prediction that it began as is not read."""
    for key, content in annotation.items():
        for item in _objects(content):
            if key == "result" and "value" in item:
                yield str(item.get("from_name", "")), item["value"]
            else:
                yield key, item


def _names(value: Any) -> list[Any]:
    """The labels of a stretch of time. In a stretch of text, start and end count characters."""
    if not isinstance(value, dict) or not {"start", "end"} <= value.keys() or "text" in value:
        return []
    names = value.get("timeserieslabels") or value.get("labels")
    return names if isinstance(names, list) else []


def _one_annotation_each(file: File, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Two annotators' labels, laid over each other, would be those of neither."""
    rank = rows["rank"].map({rank: i for i, rank in enumerate(sorted(set(rows["rank"])))})
    is_best = rank == rank.groupby([rows["recording"], rows["set"]]).transform("max")
    if is_best.all():
        return rows, []
    warning = (
        f"{file} has several annotations of {listed(rows['recording'][~is_best].unique())}. Only "
        "the one marked as ground truth is used, or else the newest."
    )
    return rows[is_best], [warning]
