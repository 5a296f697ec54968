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


@dataclass(frozen=True)
class Prompt:
    """`replies` has each answer under its question's text, and under its id if it has one."""

    opened_ns: int
    submitted_ns: int
    replies: Mapping[str, str]


def add_prompts(
    builder: RecordingBuilder, prompts: Sequence[Prompt], settings: ReadSettings
) -> None:
    """Any survey counts as handling the phone; those that ask for the activity also label it."""
    if not prompts:
        return
    replies = [{_plain(q): reply for q, reply in prompt.replies.items()} for prompt in prompts]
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
        asked = dict.fromkeys(repr(q) for prompt in prompts for q in prompt.replies if " " in q)
        builder.audit.warn(
            "labels",
            "It is not clear which survey question asks for the activity. Name it as `activity` "
            f"under [logs.questions] in the config. The questions are {listed(asked)}.",
        )
    time_ns = np.array([prompt.submitted_ns for prompt in prompts])
    add_answers(builder, answers, time_ns, time_ns - [p.opened_ns for p in prompts], settings)


def add_answers(
    builder: RecordingBuilder,
    answers: pd.DataFrame,
    time_ns: Ints,
    answering_ns: Ints,
    settings: ReadSettings,
) -> None:
    """`answers` has the label columns, as text."""
    reach = np.array(
        [
            reach_min(text if normal_label(text) else "0 - 3", settings)
            for text in answers["duration"]
        ]
    )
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
