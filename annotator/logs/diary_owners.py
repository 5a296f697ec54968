"""Finding the diaries, and giving each person their own rows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd
import pyarrow as pa

from annotator.errors import InputError, MissingSettingError, listed
from annotator.files.file import File, single_file
from annotator.files.workbooks import WORKBOOK_SUFFIXES
from annotator.labels.diaries.cells import moment_of, weekday_of
from annotator.labels.diaries.columns import Diary, diary_of, has_diary_header, has_start_header
from annotator.labels.diaries.kinds import with_kind
from annotator.logs.diary_rows import add_diary
from annotator.logs.listing import sheets_of
from annotator.logs.own_outputs import own_output_kind
from annotator.logs.path_labels import LABELS_FROM_PATH
from annotator.logs.tool_exports import exported_diaries
from annotator.readers.people import Folder, is_in
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.user_ids import matching_user, matching_users

People = Mapping[str, RecordingBuilder]

_NOBODYS_SHEET = r"(sheet|day|week|part|page|diary|labels?|tabelle|feuil|hoja|blad) ?\d*"
_NOBODY = ("", "no focal subject")


def label_from_diaries(
    people: People,
    homes: dict[str, Folder],
    files: Sequence[File],
    settings: ReadSettings,
    given: File | None,
) -> list[File]:
    """Use the `given` or named diary, or else any among the logs. Returns the other files."""
    if settings.labels in LABELS_FROM_PATH or not people:
        return list(files)
    if settings.labels is not None:
        named = given or single_file(settings.labels)
        for builder in people.values():
            builder.labels.forget(f"replaced by {named.name}", builder.audit)
        _add_book(sheets_of(named), people, settings)
        if kind := own_output_kind(named):
            _first(people).audit.warn(
                "labels",
                f"{named} holds {kind} that semctx wrote. They are a model's guesses, so use them "
                "as labels only if you have checked them.",
            )
        return [file for file in files if file.disk.resolve() != named.disk.resolve()]
    books: dict[object, list[File]] = {}
    for file in files:
        books.setdefault((file.disk, file.members), []).append(file)
    diaries = [book for book in books.values() if any(has_diary_header(f, settings) for f in book)]
    for book in diaries:
        owners = {u: people[u] for u, home in homes.items() if is_in(book[0].folder, home)}
        try:
            _add_book(book, owners or people, settings)
        except InputError as fault:
            # One person's own labels do not stop a study of several.
            is_personal = len(owners) == 1 and len(people) > 1
            if isinstance(fault, MissingSettingError) or not is_personal:
                raise
            _first(owners).audit.skip("labels", fault)
    used = {file for book in diaries for file in book}
    return [file for file in files if file not in used]


def _first(people: People) -> RecordingBuilder:
    return next(iter(people.values()))


def _add_book(sheets: Sequence[File], people: People, settings: ReadSettings) -> None:
    """A file, or the sheets of one workbook. Those may be days, people or notes."""
    audit = _first(people).audit
    diaries = _diaries_in(sheets, people, settings)
    sheet_owners = _sheet_owners(diaries, people, settings)
    names = {sheet: _names(diary, sheet_owners[sheet]) for sheet, diary in diaries.items()}
    all_names = sorted({name for column in names.values() for name in column})
    user_of = _users_meant(all_names, sheets[0], people, settings)
    faults = []
    for sheet, diary in diaries.items():
        try:
            _add_sheet(sheet, diary, names[sheet].map(user_of), people, settings)
        except MissingSettingError:
            raise
        except InputError as fault:
            faults.append(fault)
    if len(faults) == len(diaries):
        raise faults[0]
    for skipped in faults:
        audit.skip("labels", skipped)


def _diaries_in(
    sheets: Sequence[File], people: People, settings: ReadSettings
) -> dict[File, Diary]:
    """Beside a sheet with a diary's names, one that only its content suggests is no diary."""
    audit = _first(people).audit
    exported = exported_diaries(sheets, people, settings)
    diaries: dict[File, Diary] = {}
    faults: dict[File, InputError] = {}
    for sheet in sheets:
        try:
            diaries[sheet] = exported.get(sheet) or diary_of(sheet, settings, people)
        except InputError as fault:
            faults[sheet] = fault
    if not diaries:
        causes = [fault for sheet, fault in faults.items() if has_diary_header(sheet, settings)]
        raise (causes or list(faults.values()))[-1]
    named = [s for s in diaries if not diaries[s].guessed or has_diary_header(s, settings)]
    for sheet in sheets:
        name = "/".join(sheet.path[-2:])
        if sheet in faults and has_start_header(sheet, settings):
            audit.skip("labels", faults[sheet])
        elif sheet in faults:
            audit.passed_over(name, "it is not a diary")
        elif named and sheet not in named:
            audit.warn(
                "labels", f"{name} is passed over, as its columns are not named as a diary's."
            )
    return {sheet: diaries[sheet] for sheet in named or diaries}


def _add_sheet(
    sheet: File, diary: Diary, users: pd.Series, people: People, settings: ReadSettings
) -> None:
    """`users` has each row's person, if they have logs."""
    notes = []
    if users.empty:
        _first(people).audit.warn("labels", f"{diary.table.source} has no rows.")
    if users.notna().any():
        diary, decision = with_kind(diary, settings)
        if decision:
            _first(people).audit.warn("labels", decision)
    dated = _dated_for_each_person(diary, users.fillna(""))
    sheet_day = sheet.sheet if _is_day(sheet) else ""
    for user, rows in users.groupby(users).indices.items():
        own = replace(dated, table=dated.table.take(rows))
        notes += add_diary(own, people[user], settings, sheet_day)
    _account_for(sheet, diary, notes, _first(people))


def _dated_for_each_person(diary: Diary, names: pd.Series) -> Diary:
    """A date that is given once serves the rows below it, whoever they are about."""
    if "date" not in diary.roles:
        return diary
    table = diary.table
    dates = diary.cells("date")
    is_first = ~pd.DataFrame({"name": names, "date": (dates != "").cumsum()}).duplicated()
    dates = dates.mask(is_first, dates.replace("", None).ffill().fillna(""))
    name = table.names[diary.roles["date"]]
    data = table.data.set_column(table.data.column_names.index(name), name, pa.array(dates))
    return replace(diary, table=replace(table, data=data))


def _is_day(sheet: File) -> bool:
    moment = moment_of(sheet.sheet)
    return weekday_of(sheet.sheet) is not None or bool(moment and moment.date)


def _sheet_owners(
    diaries: Mapping[File, Diary], people: People, settings: ReadSettings
) -> dict[File, str]:
    """The person that each sheet is named after, or else empty text.

    Only the logs can show that a name is a person's. Then the names beside it are people too.
    """
    users = [*people, settings.user] if settings.user else list(people)
    own_names = [
        sheet
        for sheet in diaries
        if not _is_day(sheet) and not re.fullmatch(_NOBODYS_SHEET, sheet.sheet.lower())
    ]
    known = [sheet for sheet in diaries if matching_user(sheet.sheet, users)]
    unowned = [sheet.sheet for sheet in own_names if "user" not in diaries[sheet].roles]
    if not known and len(unowned) > 1 and len(people) == 1:
        _first(people).audit.warn(
            "labels",
            f"The sheets {listed(unowned)} of {own_names[0].disk} are all taken as "
            f"{settings.user or listed(people)}'s. If they are people, choose one with --user.",
        )
    personal = [*known, *own_names] if known else []
    return {sheet: sheet.sheet if sheet in personal else "" for sheet in diaries}


def _names(diary: Diary, sheet_owner: str) -> pd.Series:
    """The name that each row is given, or else empty text. One name serves the rows below it."""
    cells = diary.cells("user")
    return cells.mask(cells.str.lower().isin(_NOBODY)).ffill().fillna(sheet_owner)


def _users_meant(
    names: list[str], file: File, people: People, settings: ReadSettings
) -> dict[str, str | None]:
    """The person of each name, also the empty one; None for someone who has no logs."""
    where = str(file.disk if file.sheet else file)
    audit = _first(people).audit
    typed = [name for name in names if name]
    meant = _matched(typed, where, people, settings)
    strangers = [name for name, user in meant.items() if user is None]
    if strangers:
        problem = (
            f"{where} has labels for {listed(strangers)}, but the logs are of {listed(people)}."
        )
        if len(strangers) == len(names):
            raise InputError(problem)
        audit.warn("labels", problem)
    if "" in names and (len(people) > 1 or strangers):
        problem = (
            f"{where} does not say whose {'first rows' if typed else 'labels'} it holds: "
            f"{listed([*people, *strangers])}. Add a `user` column, or put a file in each "
            "person's folder."
        )
        if not typed:
            raise InputError(problem)
        audit.warn("labels", problem)
        return meant | {"": None}
    return meant | {"": next(iter(people))}


def _matched(
    typed: list[str], where: str, people: People, settings: ReadSettings
) -> dict[str, str | None]:
    """Names match despite their spelling. One person's logs that name nobody are known only by
    their folder, which is a guess: `--user`, or the diary's only name, counts for more."""
    audit = _first(people).audit
    meant = matching_users(typed, people)
    if typed and len(people) == 1 and not _first(people).user:
        [folder] = people
        as_told = matching_users(typed, [settings.user]) if settings.user else {}
        if any(as_told.values()):
            return {name: folder if match else None for name, match in as_told.items()}
        is_one_name = all(matching_users(typed, typed[:1]).values())
        if is_one_name and not any(meant.values()):
            whose = settings.user or folder
            audit.warn(
                "labels",
                f"{where} has labels for {typed[0]}, so {whose}'s logs are taken as theirs.",
            )
            return dict.fromkeys(typed, folder)
    respelt = [f"{name} as {user}" for name, user in meant.items() if user not in (name, None)]
    if respelt:
        audit.warn(
            "labels", f"The people in {where} are matched to those in the logs: {listed(respelt)}."
        )
    return meant


def _account_for(sheet: File, diary: Diary, notes: list[str], builder: RecordingBuilder) -> None:
    """Note in the audit which column was taken for what."""
    name = sheet.name
    if sheet.folder and sheet.folder[-1].lower().endswith(WORKBOOK_SUFFIXES):
        name = f"{sheet.folder[-1]}/{name}"
    columns = diary.table.names
    uses = [f"{columns[key]} as the {role.replace('_', ' ')}" for role, key in diary.roles.items()]
    roles = listed(uses, 12)
    kind = "answers to prompts" if diary.prompts else "a diary"
    parts = [f"{name}: {kind}, with {roles}", *dict.fromkeys(notes)]
    if unused := [columns[key] for key in columns if key not in diary.roles.values()]:
        parts.append(f"passed over {listed(unused)}")
    builder.audit.note("files", "; ".join(parts))
    if unused and "activity" not in diary.roles:
        builder.audit.warn(
            "labels",
            f"{name} is read as a diary of locations alone, without {listed(unused)}. If it has "
            "activities too, name their column under [logs.diary] in the config.",
        )
    if diary.guessed:
        builder.audit.warn(
            "labels",
            f"The columns of {name} were recognised by their content: {roles}. If that is wrong, "
            "name them under [logs.diary] in the config.",
        )
