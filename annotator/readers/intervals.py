"""Labels from a table of intervals: start, end, activity, and optionally user."""

from collections.abc import Mapping, Sequence

import pandas as pd

from annotator.builder import RecordingBuilder
from annotator.clock import EARLIEST, SECOND, Clock
from annotator.errors import InputError, MissingSettingError, listed
from annotator.readers.files import File, single_file
from annotator.readers.listing import sheets_of
from annotator.readers.own_outputs import own_output_kind
from annotator.readers.path_labels import LABELS_FROM_PATH
from annotator.readers.people import Folder, is_in
from annotator.readers.tables import Table, header_of, read_table
from annotator.readers.times import Times, read_times, require_times
from annotator.readers.times.stamps import scaled_ns
from annotator.settings import ReadSettings

_NEEDED = ("start", "end", "activity")
_OPTIONAL = ("location", "companions")
_TEXT = "|".join(["user", "activity", *_OPTIONAL])
_KNOWN = f"start|end|{_TEXT}"


def label_from_intervals(
    people: dict[str, RecordingBuilder],
    homes: dict[str, Folder],
    files: Sequence[File],
    settings: ReadSettings,
) -> list[File]:
    """Use the file that the user names, or else any among the logs. Returns the files left over."""
    if settings.labels is None:
        tables = [file for file in files if _is_intervals(file, settings)]
        for file in tables:
            owners = {u: people[u] for u, home in homes.items() if is_in(file.folder, home)}
            try:
                _add_intervals(file, owners or people, settings)
            except InputError as fault:
                # One person's own labels do not stop a study of several.
                if isinstance(fault, MissingSettingError) or not len(owners) == 1 < len(people):
                    raise
                next(iter(owners.values())).audit.skip("labels", fault)
        return [file for file in files if file not in tables]
    if settings.labels in LABELS_FROM_PATH:
        return list(files)
    named = sheets_of(single_file(settings.labels))[0]
    for builder in people.values():
        builder.forget_labels(f"replaced by {named.name}")
    _add_intervals(named, people, settings)
    if (kind := own_output_kind(named)) and people:
        remark = (
            f"{named} holds {kind} that semctx wrote. They are a model's guesses, so use them as "
            "labels only if you have checked them."
        )
        next(iter(people.values())).audit.warn("labels", remark)
    return [file for file in files if file.disk.resolve() != named.disk.resolve()]


def _is_intervals(file: File, settings: ReadSettings) -> bool:
    return set(_NEEDED) <= set(header_of(file, _KNOWN, settings.encoding))


def _add_intervals(
    file: File, people: Mapping[str, RecordingBuilder], settings: ReadSettings
) -> None:
    """Give each person their rows of the file."""
    table = read_table(file, _KNOWN, text=_TEXT, encoding=settings.encoding)
    table.require(_NEEDED)
    if "user" not in table:
        if len(people) > 1:
            raise InputError(
                f"{file} does not say whose labels it holds: {listed(people)}. "
                "Add a `user` column, or put a file in each person's folder."
            )
        _add(table, *people.values(), settings=settings)
        return
    owners = dict(table.split("user"))
    if len(owners) == len(people) == 1 and not any(builder.user for builder in people.values()):
        owners = dict(zip(people, owners.values(), strict=True))  # a folder's name is only a guess
    if strangers := [user for user in owners if user not in people]:
        problem = (
            f"{file} has labels for {listed(strangers)}, but the logs are of {listed(people)}."
        )
        if len(strangers) == len(owners):
            raise InputError(problem)
        next(iter(people.values())).audit.warn("labels", problem)
    for user in owners.keys() & people.keys():
        _add(owners[user], people[user], settings=settings)


def _add(table: Table, builder: RecordingBuilder, *, settings: ReadSettings) -> None:
    first_ns = EARLIEST if (first := builder.first_ns()) is None else first
    start, end = (
        require_times(table, _times(table, key, first_ns, settings)) for key in _NEEDED[:2]
    )
    if (end <= start).any():
        table.fail("end", end <= start, "is not after its start. Correct one of the two")
    labels = {key: table.text(key) for key in ("activity", *_OPTIONAL) if key in table}
    builder.add_spans(pd.DataFrame({"start_ns": start, "end_ns": end, **labels}))
    for warning in table.remarks():
        builder.audit.warn("labels", warning)


def _times(table: Table, key: str, first_ns: int, settings: ReadSettings) -> Times:
    if first_ns >= EARLIEST:
        return read_times(table, key, settings, near_ns=first_ns)
    # A recording with no clock is labelled in seconds from its start.
    return Times(key, scaled_ns(table.numbers(key), SECOND), Clock(), made_up=True)
