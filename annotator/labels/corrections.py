"""A file of corrections, and whose each of its rows is."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Mask
from annotator.audit import Audit
from annotator.clock import MINUTE
from annotator.errors import InputError, counted, listed
from annotator.files.file import File
from annotator.labels.normaliser import LABEL_COLUMNS, normal_labels
from annotator.labels.precedence import CLEARED, without_overlaps
from annotator.labels.spans import AFTERWARDS, as_spans, window_labels
from annotator.settings import ReadSettings
from annotator.tables import Table, header_of, read_table
from annotator.times import read_times, require_times
from annotator.user_ids import USER_COLUMNS, matching_users

CORRECTED_TO = "corrected_to"
MINUTES_COLUMNS = {"n_acc", "n_audio", "n_gps", "n_wifi"}

_CORRECTED_TO = "corrected[ _-]?to"
_TEXT = f"{USER_COLUMNS}|{_CORRECTED_TO}|{'|'.join(LABEL_COLUMNS)}"
_KNOWN = f"time|start|end|{_TEXT}"
# A spreadsheet may turn a typed hyphen into a dash.
_DASHES = "[-–—−]+"


@dataclass(frozen=True)
class Corrections:
    """`rows` are spans with normal labels, each with its `user` and its `row` in the file.

    A label is missing where it stays as it is, and CLEARED where it goes. If `of_minutes`, the
    file is a minutes.csv, whose rows need not all be edits. The audit counts them as `stream`.
    """

    source: str
    rows: pd.DataFrame
    of_minutes: bool = False
    stream: str = "corrections"

    def shared_out(self, users: Mapping[str, str | None], audit: Audit) -> dict[str, Self]:
        """Each person's own. `users` has each name of someone in the input, and who that is in
        the result: None for someone who is not read. The empty name owns rows that have none."""
        names = self.rows["user"]
        meant = _matched(names.unique().tolist(), users)
        people = listed(name for name in users if name)
        if "" in meant and meant[""] is None:
            raise InputError(
                f"{self.source}, data row {self.rows['row'][names == ''].iloc[0]} does not say "
                f"whose label it corrects: {people}. Give each row a `user`."
            )
        strangers = [name for name, match in meant.items() if match is None]
        if strangers:
            problem = f"{self.source} names {listed(strangers)}, but the input is of {people}."
            if len(strangers) == len(meant):
                raise InputError(
                    f"{problem} Correct its `user` column, or name the person with --user."
                )
            unknown = names.isin(strangers).to_numpy()
            self._leave_out(unknown, "of nobody in the input", audit)
        if respelt := [f"{name} as {to}" for name, to in meant.items() if to not in (name, None)]:
            audit.warn(self.stream, f"The people in {self.source} are taken so: {listed(respelt)}.")
        owners = names.map({name: users[to] for name, to in meant.items() if to is not None})
        if unread := int((owners.isna() & ~names.isin(strangers)).sum()):
            rows = counted(unread, "row")
            audit.note(self.stream, f"{self.source}: passed over {rows} of other people")
        return {user: replace(self, rows=rows) for user, rows in self.rows.groupby(owners)}

    def edits_of(self, spans: pd.DataFrame) -> Self:
        """A minute that still has the labels of these spans corrects nothing."""
        if not self.of_minutes:
            return self
        start_ns = self.rows["start_ns"].to_numpy()
        before = window_labels(start_ns, MINUTE, spans, np.zeros(len(start_ns)))
        labels = self.rows[list(LABEL_COLUMNS)]
        before = before[labels.columns].set_axis(labels.index).fillna(CLEARED)
        edits = labels.where(labels != before)
        return replace(self, rows=self.rows.assign(**edits)[edits.notna().any(axis=1)])

    def checked(self, met: Mask, lack: str, audit: Audit) -> pd.DataFrame:
        """One person's corrections as sorted spans that never overlap, counted in the audit.

        `met` says which rows have something to correct, and `lack` what is wrong with the others.
        """
        says_nothing = self.rows[list(LABEL_COLUMNS)].isna().all(axis=1).to_numpy()
        self._leave_out(says_nothing, "without a label (write - to clear one)", audit)
        self._leave_out(~met & ~says_nothing, lack, audit)
        spans = as_spans(self.rows[met & ~says_nothing])
        start_ns = spans["start_ns"].to_numpy()
        again = spans.duplicated().to_numpy()
        audit.read(self.stream, start_ns)
        audit.drop_duplicates(self.stream, start_ns[again])
        audit.kept(self.stream, start_ns[~again])
        return self._undisputed(spans[~again], audit)

    def _undisputed(self, spans: pd.DataFrame, audit: Audit) -> pd.DataFrame:
        """Time on which two corrections disagree has no label, unless one lies in the other."""
        disputes = Audit()
        settled = without_overlaps(spans.fillna({"activity": ""}), disputes)
        if disputes.entries:
            reasons = listed(dict.fromkeys(entry.reason for entry in disputes.entries), 3)
            audit.warn(self.stream, f"Rows of {self.source} disagree: {reasons}.")
            audit.entries += [replace(entry, stream=self.stream) for entry in disputes.entries]
            # Each settled piece lies inside a row, so it wins, and the rest is cleared.
            covered = without_overlaps(spans.assign(activity=CLEARED), Audit())
            is_settled = covered["start_ns"].isin(settled["start_ns"])
            settled = pd.concat([settled, covered[~is_settled]]).sort_values("start_ns")
        return settled.assign(activity=settled["activity"].replace("", None))

    def _leave_out(self, faulty: Mask, why: str, audit: Audit) -> None:
        if not faulty.any():
            return
        rows = self.rows[faulty]
        audit.read(self.stream, rows["start_ns"].to_numpy())
        audit.drop(self.stream, f"a row {why}", rows["start_ns"].to_numpy())
        audit.warn(
            self.stream,
            f"{self.source} has {counted(len(rows), 'row')} {why}. "
            f"Left out: data {'row' if len(rows) == 1 else 'rows'} {listed(rows['row'])}.",
        )


def has_corrections_header(file: File, encoding: str | None) -> bool:
    keys = pd.Index(header_of(file, _KNOWN, encoding), dtype="str")
    return bool(keys.str.fullmatch(_CORRECTED_TO).any() and keys.isin(["time", "start"]).any())


def is_filled_in(file: File) -> bool:
    """Whether a table that semctx wrote has since been given corrections."""
    if not has_corrections_header(file, None):
        return False
    table = read_table(file, _KNOWN, text=".*")
    return bool((table.text(str(table.find(_CORRECTED_TO))) != "").any())


def read_corrections(file: File, settings: ReadSettings, audit: Audit) -> Corrections:
    table = read_table(file, _KNOWN, text=_TEXT, encoding=settings.encoding)
    for remark in table.remarks():
        audit.warn("corrections", remark)
    is_minutes = set(table.names) >= MINUTES_COLUMNS
    corrected_to = table.find(_CORRECTED_TO)
    if corrected_to:
        table = table.take((table.text(corrected_to) != "").to_numpy())
    elif not is_minutes:
        raise InputError(
            f"{table.source} has no column {CORRECTED_TO}. Corrections need the columns user, "
            f"time, end and {CORRECTED_TO}. Its columns are {listed(table.names.values(), 12)}."
        )
    table.require([corrected_to or "activity"])
    keys = {name: name for name in LABEL_COLUMNS} | {"activity": corrected_to or "activity"}
    labels = {
        name: _labels(table.text(key), settings, empty_clears=not corrected_to)
        for name, key in keys.items()
        if key in table
    }
    user = table.find("user", USER_COLUMNS)
    spans = _times(table, settings, is_minutes).assign(**labels, labelled_ns=AFTERWARDS)
    rows = as_spans(spans).assign(
        user=table.text(user) if user else "", row=table.numbered(np.arange(len(table)))
    )
    return Corrections(table.source, rows, of_minutes=not corrected_to)


def _times(table: Table, settings: ReadSettings, is_minutes: bool) -> pd.DataFrame:
    if not len(table):
        return pd.DataFrame(columns=["start_ns", "end_ns"])
    start_key = "start" if "start" in table else "time"
    start = require_times(table, read_times(table, start_key, settings))
    if is_minutes and "end" not in table:
        return pd.DataFrame({"start_ns": start, "end_ns": start + MINUTE})
    end = require_times(table, read_times(table, "end", settings))
    if (end <= start).any():
        table.fail("end", end <= start, "is not after the row's start")
    return pd.DataFrame({"start_ns": start, "end_ns": end})


def _labels(cells: pd.Series, settings: ReadSettings, *, empty_clears: bool) -> pd.Series:
    labels = normal_labels(cells, settings.final_aliases).mask(
        cells.str.fullmatch(_DASHES), CLEARED
    )
    return labels.fillna(CLEARED) if empty_clears else labels


def _matched(names: list[str], users: Mapping[str, str | None]) -> dict[str, str | None]:
    """A spreadsheet saves the id 007 as 7."""
    meant = matching_users(names, users)
    for name in names:
        alike = [user for user in users if user.isdigit() and user.lstrip("0") == name]
        if name and meant[name] is None and len(alike) == 1:
            [meant[name]] = alike
    return meant
