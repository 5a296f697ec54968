"""AWARE asks one question at a time. Those answered in quick succession are one prompt."""

import json
import re
from typing import Any

import numpy as np

from annotator.clock import MINUTE
from annotator.readers.surveys import Prompt
from annotator.settings import ReadSettings
from annotator.tables import Table
from annotator.times import read_times, require_times

_ANSWERED = 2
_LONGEST_PAUSE_NS = 2 * MINUTE
# A row's timestamp is when its question was queued, which can be long before it was seen.
_LONGEST_READING_NS = MINUTE


def prompts_of(esms: Table, settings: ReadSettings) -> list[Prompt]:
    esms = esms.take(esms.numbers("esm_status") == _ANSWERED)
    keys = ("timestamp", "double_esm_user_answer_timestamp")
    queued, answered = (require_times(esms, read_times(esms, key, settings)) for key in keys)
    titles, answers = _titles(esms), esms.text("esm_user_answer").map(_answer)
    prompts: list[Prompt] = []
    for row in (row for row in np.argsort(answered, kind="stable") if titles[row]):
        time = int(answered[row])
        last = prompts[-1] if prompts else None
        repeats = last and titles[row] in last.replies and time != last.submitted_ns
        if last is None or repeats or time - last.submitted_ns > _LONGEST_PAUSE_NS:
            opened = int(np.clip(queued[row], time - _LONGEST_READING_NS, time))
            prompts.append(Prompt(opened, time, {titles[row]: answers[row]}))
        else:
            prompts[-1] = Prompt(last.opened_ns, time, {**last.replies, titles[row]: answers[row]})
    return prompts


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
    questions = [inner if isinstance(inner := q.get("esm"), dict) else q for q in questions]
    return [str(q.get("esm_title") or "") for q in questions]


def _answer(text: str) -> str:
    """iOS writes ticked boxes as a JSON list."""
    is_list = re.fullmatch(r'\[\s*("[^"]*",?\s*)*]', text)
    return ", ".join(re.findall(r'"([^"]*)"', text)) if is_list else text
