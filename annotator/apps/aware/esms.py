"""AWARE asks one question at a time. Those answered in quick succession are one survey."""

import json
import re
from typing import Any

import numpy as np

from annotator.clock import MINUTE
from annotator.readers.surveys import FilledSurvey
from annotator.settings import ReadSettings
from annotator.tables import Table
from annotator.times import read_times, require_times

_ANSWERED = 2
_ANSWER_TIME = "double_esm_user_answer_timestamp"
_LONGEST_PAUSE_NS = 2 * MINUTE
# A row's timestamp is when its question was queued, which can be long before it was seen.
_LONGEST_READING_NS = MINUTE


def surveys_in(esms: Table, settings: ReadSettings) -> list[FilledSurvey]:
    esms = esms.take(esms.numbers("esm_status") == _ANSWERED)
    queued_ns = require_times(esms, read_times(esms, "timestamp", settings))
    answered_ns = require_times(esms, read_times(esms, _ANSWER_TIME, settings))
    titles = _titles(esms)
    answers = esms.text("esm_user_answer").map(_answer)
    surveys: list[FilledSurvey] = []
    for row in np.argsort(answered_ns, kind="stable"):
        if not (title := titles[row]):
            continue
        time_ns = int(answered_ns[row])
        if surveys and _continues(surveys[-1], title, time_ns):
            last = surveys[-1]
            surveys[-1] = FilledSurvey(
                last.opened_ns, time_ns, {**last.replies, title: answers[row]}
            )
        else:
            opened_ns = int(np.clip(queued_ns[row], time_ns - _LONGEST_READING_NS, time_ns))
            surveys.append(FilledSurvey(opened_ns, time_ns, {title: answers[row]}))
    return surveys


def _continues(survey: FilledSurvey, title: str, time_ns: int) -> bool:
    asked_again = title in survey.replies and time_ns != survey.submitted_ns
    return not asked_again and time_ns - survey.submitted_ns <= _LONGEST_PAUSE_NS


def json_object(text: str) -> dict[str, Any]:
    """The object in the text, or the first of a list of them; an empty one if there is none."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    content = content[0] if isinstance(content, list) and content else content
    return content if isinstance(content, dict) else {}


def _titles(esms: Table) -> list[str]:
    """Empty for a question that has none."""
    if "esm_title" in esms:
        return esms.text("esm_title").tolist()
    questions = [json_object(text) for text in esms.text("esm_json")]
    if questions and not any(questions):
        esms.fail("esm_json", np.ones(1, bool), "is not JSON with an esm_title")
    questions = [q["esm"] if isinstance(q.get("esm"), dict) else q for q in questions]
    return [str(q.get("esm_title") or "") for q in questions]


def _answer(text: str) -> str:
    """iOS writes ticked boxes as a JSON list."""
    is_list = re.fullmatch(r'\[\s*("[^"]*",?\s*)*]', text)
    return ", ".join(re.findall(r'"([^"]*)"', text)) if is_list else text
