"""AWARE asks one question at a time. Those answered in quick succession are one prompt."""

import json

import numpy as np

from annotator.clock import MINUTE
from annotator.readers.prompts import Prompt
from annotator.readers.tables import Table
from annotator.readers.times import read_times, require_times
from annotator.settings import ReadSettings

_ANSWERED = 2
_LONGEST_PAUSE_NS = 2 * MINUTE
# A row's timestamp is when its question was queued, which can be long before it was seen.
_LONGEST_READING_NS = MINUTE


def prompts_of(esms: Table, settings: ReadSettings) -> list[Prompt]:
    esms = esms.take(esms.numbers("esm_status") == _ANSWERED)
    keys = ("timestamp", "double_esm_user_answer_timestamp")
    queued, answered = (require_times(esms, read_times(esms, key, settings)) for key in keys)
    titles, answers = _titles(esms), esms.text("esm_user_answer")
    prompts: list[Prompt] = []
    for row in np.argsort(answered, kind="stable"):
        time = int(answered[row])
        last = prompts[-1] if prompts else None
        repeats = last and titles[row] in last.replies and time != last.submitted_ns
        if last is None or repeats or time - last.submitted_ns > _LONGEST_PAUSE_NS:
            opened = int(np.clip(queued[row], time - _LONGEST_READING_NS, time))
            prompts.append(Prompt(opened, time, {titles[row]: answers[row]}))
        else:
            prompts[-1] = Prompt(last.opened_ns, time, {**last.replies, titles[row]: answers[row]})
    return prompts


def _titles(esms: Table) -> list[str]:
    if "esm_title" in esms:
        return esms.text("esm_title").tolist()
    titles = []
    for row, text in enumerate(esms.text("esm_json")):
        try:
            question = json.loads(text)
            titles.append(str(question.get("esm", question)["esm_title"]))
        except (ValueError, KeyError, AttributeError, TypeError, RecursionError):
            esms.fail("esm_json", np.arange(len(esms)) == row, "is not JSON with an esm_title")
    return titles
