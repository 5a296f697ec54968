"""A Beiwe survey's answers are timed by their file's name, and its timings say when it was open."""

import re
from bisect import bisect
from typing import TypeAlias

import numpy as np
import pandas as pd

from annotator.arrays import Ints, after_gaps
from annotator.clock import MINUTE, NO_TIME, SECOND
from annotator.errors import InputError
from annotator.files.file import File
from annotator.readers.surveys import Prompt
from annotator.settings import ReadSettings
from annotator.tables import Table, read_table
from annotator.tables.encoding import to_utf8
from annotator.times import read_times

ANSWER_COLUMNS = (
    "question id",
    "question text",
    "question type",
    "question answer options",
    "answer",
)
_UNANSWERED = ("not_presented", "no_answer_selected")
_LONGEST_PAUSE_NS = 2 * MINUTE
_TEXT_SINCE_NS = pd.Timestamp("2023-09-01").as_unit("ns").value

# When an answer was given, the question's id, and the answer's text.
Choice: TypeAlias = tuple[int, str, str]


def answers_in(file: File, settings: ReadSettings) -> Table:
    """The app quotes nothing, so a quote that a person typed must not swallow the next lines."""
    known = "|".join(ANSWER_COLUMNS)
    try:
        table = read_table(file, known, text=known, encoding=settings.encoding)
    except InputError:
        text = to_utf8(file.read(), str(file), settings.encoding)[0].decode()
        header, *rows = (
            line.split(",", len(ANSWER_COLUMNS) - 1) for line in text.splitlines() if line
        )
        if not text.count('"') or len(header) < len(ANSWER_COLUMNS):
            raise
        table = Table.of_frame(
            str(file),
            pd.DataFrame(rows, dtype="str")
            .reindex(columns=range(len(header)))
            .set_axis(header, axis=1),
        )
    table.require(ANSWER_COLUMNS)
    return table


def choices_in(timings: Table, settings: ReadSettings) -> list[Choice]:
    if "answer" not in timings:
        return []
    time_ns = read_times(timings, "timestamp", settings).ns.tolist()
    return [
        c
        for c in zip(time_ns, timings.text("question id"), timings.text("answer"), strict=True)
        if c[2]
    ]


def touches_of(timings: Table, settings: ReadSettings) -> Ints:
    """When the person touched a survey. The app's own events do not count."""
    time_ns = read_times(timings, "timestamp", settings).ns
    own = (
        timings.text("event").str.lower().isin(["notified", "expired"])
        if "event" in timings
        else False
    )
    return time_ns[(time_ns != NO_TIME) & ~np.asarray(own)]


def prompt_of(
    answers: Table, submitted_ns: int, touches_ns: Ints, previous_ns: int, chosen: list[Choice]
) -> Prompt:
    """`touches_ns` and `chosen` are sorted. The survey before was submitted at `previous_ns`."""
    # The name is cut to whole seconds; the touch that submitted it comes within the second after.
    first, after = np.searchsorted(touches_ns, [previous_ns + SECOND, submitted_ns + SECOND])
    touches = np.sort(np.append(touches_ns[first:after], submitted_ns))
    opened = touches[after_gaps(touches, _LONGEST_PAUSE_NS)][-1]
    recent = chosen[bisect(chosen, (int(opened),)) : bisect(chosen, (submitted_ns + SECOND,))]
    replies, texts = {}, {question: text for _, question, text in recent}
    for identifier, question, kind, options, answer in zip(
        *map(answers.text, ANSWER_COLUMNS), strict=True
    ):
        replies[identifier] = replies[question] = _reply(
            kind, options, answer, texts.get(identifier), submitted_ns
        )
    return Prompt(int(opened), int(touches[-1]), replies)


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
