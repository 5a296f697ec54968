"""A Beiwe survey's answers are timed by their file's name, and its timings say when it was open."""

import numpy as np

from annotator.arrays import Ints, after_gaps
from annotator.clock import MINUTE, NO_TIME, SECOND
from annotator.readers.prompts import Prompt
from annotator.readers.tables import Table
from annotator.readers.times import read_times
from annotator.settings import ReadSettings

ANSWER_COLUMNS = (
    "question id",
    "question text",
    "question type",
    "question answer options",
    "answer",
)
_UNANSWERED = ("not_presented", "no_answer_selected")
_LONGEST_PAUSE_NS = 2 * MINUTE


def touches_of(timings: Table, settings: ReadSettings) -> Ints:
    """When the person touched a survey. The app's own events do not count."""
    time_ns = read_times(timings, "timestamp", settings).ns
    own = (
        timings.text("event").str.lower().isin(["notified", "expired"])
        if "event" in timings
        else False
    )
    return time_ns[(time_ns != NO_TIME) & ~np.asarray(own)]


def prompt_of(answers: Table, submitted_ns: int, touches_ns: Ints, previous_ns: int) -> Prompt:
    """`touches_ns` is sorted, and `previous_ns` is when the survey before was submitted."""
    # The name is cut to whole seconds; the touch that submitted it comes within the second after.
    first, after = np.searchsorted(touches_ns, [previous_ns + SECOND, submitted_ns + SECOND])
    touches = np.sort(np.append(touches_ns[first:after], submitted_ns))
    opened = touches[after_gaps(touches, _LONGEST_PAUSE_NS)][-1]
    replies = {}
    for identifier, question, *given in zip(*map(answers.text, ANSWER_COLUMNS), strict=True):
        replies[identifier] = replies[question] = _reply(*given)
    return Prompt(int(opened), int(touches[-1]), replies)


def _reply(kind: str, options: str, answer: str) -> str:
    if answer.lower() in _UNANSWERED:
        return ""
    choices = [choice.strip() for choice in options.strip("[]").split(";")]
    if "radio" in kind.lower() and answer.isdecimal() and int(answer) < len(choices):
        # Android stores the button's index, and is known by how it spells the question's type.
        is_index = kind.lower() == "radio button question" or answer not in choices
        return choices[int(answer)] if is_index else answer
    return answer.strip("[]")
