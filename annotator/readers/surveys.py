"""Surveys of any app become answers. The config says which question is which."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from annotator.arrays import Ints
from annotator.errors import MissingSettingError, listed
from annotator.labels.normaliser import normal_label
from annotator.labels.prompts import reach_min
from annotator.labels.spans import ANSWER_COLUMNS
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.spelling import tidy

# The duration of an answer that gives none.
_SHORTEST = "0 - 3"


@dataclass(frozen=True)
class FilledSurvey:
    """`replies` has each answer under its question's text, and under its id if it has one."""

    opened_ns: int
    submitted_ns: int
    replies: Mapping[str, str]


def add_surveys(
    builder: RecordingBuilder, surveys: Sequence[FilledSurvey], settings: ReadSettings
) -> None:
    """Any survey counts as handling the phone; those that ask for the activity also label it."""
    if not surveys:
        return
    replies = [{_plain(q): reply for q, reply in survey.replies.items()} for survey in surveys]
    questions: dict[str, str] = {
        role: _plain(question) for role, question in settings.questions.items()
    }
    answers = pd.DataFrame(
        {
            role: [reply.get(questions.get(role, ""), "") for reply in replies]
            for role in ANSWER_COLUMNS
        }
    )
    if not any(questions.get("activity") in reply for reply in replies):
        # A key without a space is a question's id.
        asked = dict.fromkeys(repr(q) for survey in surveys for q in survey.replies if " " in q)
        builder.audit.warn(
            "labels",
            "It is not clear which survey question asks for the activity. Name it as `activity` "
            f"under [logs.questions] in the config. The questions are {listed(asked)}.",
        )
    submitted_ns = np.array([survey.submitted_ns for survey in surveys])
    opened_ns = np.array([survey.opened_ns for survey in surveys])
    add_answers(builder, answers, submitted_ns, submitted_ns - opened_ns, settings)


def add_answers(
    builder: RecordingBuilder,
    answers: pd.DataFrame,
    time_ns: Ints,
    answering_ns: Ints,
    settings: ReadSettings,
) -> None:
    """`answers` has the label columns, as text."""
    durations = [text if normal_label(text) else _SHORTEST for text in answers["duration"]]
    reach = np.array([reach_min(text, settings) for text in durations])
    if np.isnan(reach).any():
        raise MissingSettingError(
            f"The answer {answers['duration'][np.isnan(reach)].iloc[0]!r} is not a duration that "
            "semctx knows. Give its minutes under [logs.durations] in the config."
        )
    builder.audit.read("labels", time_ns)
    builder.labels.answers.append(
        answers.assign(time_ns=time_ns, answering_ns=answering_ns, reach_min=reach)
    )


def _plain(question: str) -> str:
    return tidy(question).rstrip("?:. ")
