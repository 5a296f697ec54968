"""What is taken back leaves the labels, the model and the contexts."""

import pandas as pd
import pytest

from semctx.service.live import models, predicting
from semctx.service.store import prompts
from tests.semctx.service.phones import MINUTE, START, at, batch, exported, history

STRETCH = {"start": at(0), "end": at(12)}


def say_cooking(call, way):
    if way == "corrections":
        call("POST", way, json=STRETCH | {"activity": "Cooking"})
    else:
        answer = {"activity": "Cooking", "location": "kitchen", "duration": "12", "time": at(12)}
        call("POST", way, json=answer)


def undo(call, way):
    call("DELETE", way, params=STRETCH if way == "corrections" else {"time": at(12)})


def push(service, call, minutes):
    for minute in minutes:
        call("POST", "push", json=batch(minute))
    service.settle()


def measure_only(service):
    while service.worker.measure():
        pass


@pytest.mark.parametrize("way", ["corrections", "answers"])
def test_an_undo_is_right_before_any_training(service, tmp_path, way):
    call = service.user()
    push(service, call, range(12))
    before = history(call)
    say_cooking(call, way)
    service.settle()
    push(service, call, [12, 13, 600])  # the last is beyond the reach of any answer
    assert history(call)["activity"].tolist()[-4:] == ["cooking"] * 4

    undo(call, way)
    assert service.worker.database.value("SELECT learnt_withdrawn FROM models") == 1
    assert call("GET", "status")["model"] == "starter"
    measure_only(service)
    assert history(call)["activity"].tolist() == ["still"] * 15
    pd.testing.assert_frame_equal(history(call)[:12], before)
    context = (exported(call, tmp_path)[1] / "context.csv").read_text()
    assert "cooking" not in context
    assert "kitchen" not in context


def test_a_model_that_never_learnt_the_undone_label_goes_on_serving(service):
    call = service.user()
    push(service, call, range(13))
    say_cooking(call, "corrections")
    service.settle()
    push(service, call, [13])
    before = history(call)
    call("POST", "answers", json={"activity": "slip", "time": at(14)})
    measure_only(service)
    call("DELETE", "answers", params={"time": at(14)})
    measure_only(service)
    assert call("GET", "status")["model"] == "personal"
    pd.testing.assert_frame_equal(history(call), before)


def test_correcting_a_correction_takes_the_first_one_back(service):
    call = service.user()
    push(service, call, range(12))
    say_cooking(call, "corrections")
    service.settle()
    push(service, call, [12, 13])
    call("POST", "corrections", json=STRETCH | {"activity": "eating"})
    measure_only(service)
    assert "cooking" not in history(call)["activity"].tolist()


@pytest.mark.parametrize(("module", "work"), [(models, "train_model"), (predicting, "context_of")])
def test_work_that_is_under_way_does_not_bring_an_undone_label_back(
    service, monkeypatch, module, work
):
    call = service.user()
    push(service, call, range(12))
    say_cooking(call, "corrections")
    real = getattr(module, work)

    def interrupted(*arguments, **options):
        monkeypatch.setattr(module, work, real)
        undo(call, "corrections")
        return real(*arguments, **options)

    monkeypatch.setattr(module, work, interrupted)
    call("POST", "push", json=batch(12))
    measure_only(service)
    service.worker.train()
    measure_only(service)
    assert getattr(module, work) is real
    assert call("GET", "status")["model"] == "starter"
    assert history(call)["activity"].tolist() == ["still"] * 13


def test_a_label_that_is_sent_again_after_its_undo_stays_undone(service):
    call = service.user()
    bodies = {
        "answers": {"activity": "slip", "time": at(12), "id": "a"},
        "corrections": STRETCH | {"activity": "slip", "id": "b"},
    }
    for way, body in bodies.items():
        call("POST", way, json=body)
        undo(call, way)
        assert call("POST", way, json=body) == {"stored": True}
        assert call("GET", way) == []


def test_the_answer_that_mends_an_undone_slip_answers_its_prompt(service):
    call = service.user()
    database = service.worker.database
    prompts.log_prompt(database, 1, START, "interval")
    for minute, activity in ((1, "slip"), (2, "eating")):
        call("POST", "answers", json={"activity": activity, "time": at(minute)})
    for minute, expected in ((1, ("answered", START + 2 * MINUTE)), (2, (None, None))):
        call("DELETE", "answers", params={"time": at(minute)})
        assert database.rows("SELECT outcome, answer FROM prompts") == [expected]
