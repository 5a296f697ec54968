"""A long history is sampled, and its model rests between trainings."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from semctx.model.everyday.likeness import Likeness
from semctx.service.live import models
from semctx.service.live.sampling import sampled_minutes
from semctx.tables.columns import WEIGHT
from tests.semctx.service.phones import at, batch, teach

MINUTES = range(60 * 1440)


def answers():
    """Eight a day, of 20 minutes each. One in four says eating, and only the first swimming."""
    said = {}
    for number, start in enumerate(MINUTES[::180]):
        activity = "swimming" if number == 0 else "working" if number % 4 else "eating"
        said |= dict.fromkeys(range(start, start + 20), activity)
    return said


def test_a_short_history_is_taken_whole():
    assert sampled_minutes(range(2000), {5: "eating"}) == dict.fromkeys(range(2000), 1)


def test_a_sample_is_bounded_keeps_rare_activities_and_stands_for_the_whole():
    said = answers()
    weights = sampled_minutes(MINUTES, said)
    assert len(weights) < 7500
    stands_for = Counter()
    for minute, weight in weights.items():
        stands_for[said.get(minute)] += weight
    assert stands_for == pytest.approx(Counter(map(said.get, MINUTES)))
    assert all(weights[minute] == 1 for minute in range(20))
    assert len({minute // 1440 for minute in weights}) > 50


def test_a_sample_does_not_make_labels_seem_commoner_than_they_are():
    said = answers()
    weights = sampled_minutes(MINUTES, said)
    minutes = pd.Series(list(weights))
    time = pd.to_datetime(minutes, unit="m", utc=True)
    index = {"user": "ann", "time": time, "end": time + pd.Timedelta("1min"), "utc_offset_s": 0.0}
    rows = pd.DataFrame(index | {"activity": minutes.map(said), WEIGHT: minutes.map(weights)})
    likeness = Likeness.fit(rows, np.ones(len(rows), bool), 1, with_clock=False)
    assert likeness.of(rows).mean() == pytest.approx(20 / 180, abs=0.02)


@pytest.fixture
def resting(service, monkeypatch, set_time):
    """Ann's model rests for an hour. She has sent three more minutes."""
    monkeypatch.setattr(models, "_rest_ns", lambda _: 3600 * 10**9)
    set_time(at(40))
    call = service.user()
    teach(call)
    service.settle()
    for minute in range(37, 40):
        call("POST", "push", json=batch(minute))
    service.settle()
    set_time(at(40, 10))
    return call


def answer(service, call, activity):
    call("POST", "answers", json={"activity": activity, "duration": "3", "time": at(39, 59)})
    while service.worker.measure():
        pass


def test_an_answer_counts_at_once_and_is_learnt_after_the_rest(service, resting, set_time):
    answer(service, resting, "dancing")
    assert resting("GET", "context")["activity"] == "dancing"
    assert not resting("GET", "status")["training"]
    assert not service.worker.train()
    set_time(at(101))
    service.worker.measure()
    assert service.worker.train()


def test_a_new_activity_is_learnt_at_once(service, resting):
    answer(service, resting, "knitting")
    assert service.worker.train()
    assert "knitting" in service.worker.models.of(service.accounts._user("ann")).fitted.activities


def test_undoing_a_learnt_label_ends_the_rest(service, resting):
    resting("DELETE", "answers", params={"time": at(5, 59)})
    assert resting("GET", "status")["model"] == "starter"
    service.settle()
    assert resting("GET", "status")["model"] == "personal"


def test_the_rest_grows_with_the_labels():
    hours = [models._rest_ns(minutes) / 3600e9 for minutes in (119, 400, 1600, 9600)]
    assert hours == [0, 6, 24, 48]
