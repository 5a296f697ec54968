"""What a person says, as the labels of their minutes."""

from collections import Counter
from unittest.mock import Mock

import pandas as pd
import pytest

import semctx
from semctx.service.live import models
from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import MINUTE, START, at, batch, exported, history, labels


def test_an_answer_updates_the_current_context_at_once_and_then_lasts(service):
    call = service.user()
    for minute in range(6):
        call("POST", "push", json=batch(minute))
    service.settle()
    # The second answer mends a slip, and comes too soon to cover half of a minute.
    for second, activity in ((10, "eating"), (15, "in a meeting")):
        answer = {"activity": activity, "location": "Office", "time": at(6, second)}
        call("POST", "answers", json=answer)
        service.worker.measure()
        now = call("GET", "context")
        assert (now["activity"], now["location"], now["reported"]) == (activity, "office", True)
    assert history(call)["activity"].tolist() == [*["still"] * 5, "in a meeting"]
    for minute in (6, 7, 8):
        call("POST", "push", json=batch(minute))
    service.settle()
    now = call("GET", "context")
    assert (now["activity"], now["reported"]) == ("in a meeting", False)
    call("POST", "corrections", json={"start": at(8), "end": at(9), "activity": "Reading"})
    service.worker.measure()
    assert call("GET", "context")["activity"] == "reading"


@pytest.mark.parametrize("text", ["?", "N/A", "-"])
def test_text_that_stands_for_no_label_is_accepted_and_labels_nothing(service, tmp_path, text):
    call = service.user()
    mark = {"name": "annotation", "time": START + 2 * MINUTE, "values": {"text": text}}
    for body in (*map(batch, range(4)), {"sessionId": "s", "payload": [mark]}):
        call("POST", "push", json=body)
    call("POST", "answers", json={"activity": "eating", "time": at(2), "location": text})
    call("POST", "answers", json={"activity": text, "time": at(4), "location": "home"})
    call("POST", "corrections", json={"start": at(1), "end": at(4), "activity": text})
    service.settle()
    served = history(call)
    expected = ["eating", "eating", "", ""]
    assert served["label"].fillna("").tolist() == expected
    assert served["reported"].tolist() == [False, True, False, False]  # when each minute ended
    assert set(served["activity"]) <= {"eating", "still"}
    assert served["location"].isna().all()
    assert text.lower() not in call("GET", "status")["activities"]
    assert labels(semctx.extract_features(exported(call, tmp_path)[0])) == expected


def test_aliases_and_corrections_give_the_same_labels_everywhere(tmp_path, monkeypatch):
    aliases = {"Lunch": "eating", "nap": "sleeping", "work": "office", "nobody": "0"}
    config = {"logs": {"aliases": aliases}, "personalisation": {"min_rows": 3}}
    service = Service(tmp_path / "data", config=config)
    call = service.user()
    for minute in range(3):
        call("POST", "push", json=batch(minute))
    answer = {"activity": "lunch", "location": "Work", "companions": "Nobody", "time": at(3)}
    call("POST", "answers", json=answer)
    nap = {"start": at(1), "end": at(2), "activity": "Nap", "time": at(2)}
    call("POST", "corrections", json=nap)
    taught = []
    monkeypatch.setattr(
        models, "train_model", lambda table, _: taught.append(table) or Mock(classifiers={})
    )
    service.settle()

    activities = ["eating", "sleeping", "eating"]
    derived = exported(call, tmp_path)[1]
    labelled = pd.read_csv(derived / "labelled.csv", dtype="str")
    served = history(call)
    assert served["activity"][1:].tolist() == activities[1:]
    for table in (taught[-1], labelled):
        assert table["activity"].tolist() == activities
    for table in (served[1:], taught[-1], labelled):
        assert set(table["location"]) == {"office"}
        assert set(table["companions"]) == {"0"}
    assert served["label"].tolist() == activities
    assert pd.read_csv(derived.parent / "corrections.csv")["corrected_to"].tolist() == ["sleeping"]
    counts = semctx.status(service.data)["users"][0]["activities"]
    assert Counter({name: row["reported"] for name, row in counts.items()}) == Counter(activities)
    assert call("GET", "status")["activities"][0] == "eating"
