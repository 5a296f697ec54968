"""A Beiwe survey's answers are timed by their file's name, and its timings say when it was open.

The answer to a radio button is taken from the timings. Without them, a number is taken as the
button's index if it comes from Android before September 2023, or is not one of the choices.
"""

import re
from bisect import bisect_left
from operator import attrgetter
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Ints, after_gaps
from annotator.clock import MINUTE, NO_TIME, SECOND
from annotator.errors import InputError
from annotator.files.file import File
from annotator.readers.surveys import FilledSurvey
from annotator.settings import ReadSettings
from annotator.tables import Table, read_table
from annotator.tables.encoding import to_utf8
from annotator.times import read_times

_COLUMNS = ("question id", "question text", "question type", "question answer options", "answer")
_APP_EVENTS = ("notified", "expired")
_UNANSWERED = ("not_presented", "no_answer_selected")
_LONGEST_PAUSE_NS = 2 * MINUTE
_TEXT_SINCE_NS = pd.Timestamp("2023-09-01").as_unit("ns").value


class _Choice(NamedTuple):
    """An answer as the timings logged it."""

    time_ns: int
    question_id: str
    text: str


class _Submission(NamedTuple):
    time_ns: int
    answers: Table


class BeiweSurveys:
    """One participant's files of answers and of timings, which can come in any order."""

    def __init__(self, settings: ReadSettings) -> None:
        self._settings = settings
        self._submissions: list[_Submission] = []
        self._choices: list[_Choice] = []
        self._touches_ns: list[Ints] = [np.empty(0, np.int64)]

    def add_answers(self, file: File, submitted_ns: int) -> None:
        self._submissions.append(_Submission(submitted_ns, _answers_in(file, self._settings)))

    def add_timings(self, timings: Table) -> None:
        time_ns = read_times(timings, "timestamp", self._settings).ns
        by_person = time_ns != NO_TIME
        if "event" in timings:
            by_person &= ~timings.text("event").str.lower().isin(_APP_EVENTS).to_numpy()
        self._touches_ns.append(time_ns[by_person])
        if "answer" in timings:
            ids = timings.text("question id")
            choices = map(_Choice, time_ns.tolist(), ids, timings.text("answer"))
            self._choices += [choice for choice in choices if choice.text]

    def filled(self) -> list[FilledSurvey]:
        touches_ns = np.sort(np.concatenate(self._touches_ns))
        choices = sorted(self._choices)
        times_ns = sorted({submission.time_ns for submission in self._submissions})
        previous_ns = dict(zip(times_ns, [0, *times_ns], strict=False))
        return [
            _filled(submission, previous_ns[submission.time_ns], touches_ns, choices)
            for submission in self._submissions
        ]


def _answers_in(file: File, settings: ReadSettings) -> Table:
    """The app quotes nothing, so a quote that a person typed must not swallow the next lines."""
    known = "|".join(_COLUMNS)
    try:
        table = read_table(file, known, text=known, encoding=settings.encoding)
    except InputError:
        data, _ = to_utf8(file.read(), str(file), settings.encoding)
        text = data.decode()
        header, *rows = (line.split(",", len(_COLUMNS) - 1) for line in text.splitlines() if line)
        if '"' not in text or len(header) < len(_COLUMNS):
            raise
        cells = pd.DataFrame(rows, dtype="str").reindex(columns=range(len(header)))
        table = Table.of_frame(str(file), cells.set_axis(header, axis=1))
    table.require(_COLUMNS)
    return table


def _filled(
    submission: _Submission, previous_ns: int, touches_ns: Ints, choices: list[_Choice]
) -> FilledSurvey:
    """`touches_ns` and `choices` are sorted. The survey before was submitted at `previous_ns`."""
    submitted_ns = submission.time_ns
    # The name is cut to whole seconds; the touch that submitted it comes within the second after.
    closed_ns = submitted_ns + SECOND
    first, after = np.searchsorted(touches_ns, [previous_ns + SECOND, closed_ns])
    touches = np.sort(np.append(touches_ns[first:after], submitted_ns))
    opened_ns = int(touches[after_gaps(touches, _LONGEST_PAUSE_NS)][-1])
    first = bisect_left(choices, opened_ns, key=attrgetter("time_ns"))
    after = bisect_left(choices, closed_ns, key=attrgetter("time_ns"))
    texts = {choice.question_id: choice.text for choice in choices[first:after]}
    replies = {}
    rows = zip(*map(submission.answers.text, _COLUMNS), strict=True)
    for question_id, question, kind, options, answer in rows:
        reply = _reply(kind, options, answer, texts.get(question_id), submitted_ns)
        replies[question_id] = replies[question] = reply
    return FilledSurvey(opened_ns, int(touches[-1]), replies)


def _reply(kind: str, options: str, answer: str, timed_text: str | None, submitted_ns: int) -> str:
    if answer.lower() in _UNANSWERED:
        return ""
    if "radio" not in kind.lower() or not answer.isdecimal():
        return answer.strip("[]")
    if timed_text:
        return timed_text
    # The app writes a choice's own commas as semicolons. What follows one is seldom capitalised.
    options = options.strip("[]")
    parts = re.split(r";(?! *[a-z])" if options[:1].isupper() else ";", options)
    choices = [choice.strip().replace(";", ",") for choice in parts]
    # Android stored the button's index until August 2023. It spells the question's type so.
    was_index = kind.lower() == "radio button question" and submitted_ns < _TEXT_SINCE_NS
    is_index = int(answer) < len(choices) and (was_index or answer not in choices)
    return choices[int(answer)] if is_index else answer
