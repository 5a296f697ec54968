"""Tuning never destroys a model, however the labels are spread."""

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.classify import TwoLevelClassifier

NAMES = np.array(["walking", "running", "eating", "in a meeting", "working regular", "juggling"])


def separable_study(seed):
    """Simulated training rows, and a later day on which the activities come in another order.

    Each person has some of the activities. Each of those is labelled on one day or on a few, at
    any hour, for a few minutes or for many.
    """
    rng = np.random.default_rng(seed)
    count = rng.integers(3, 7)
    width = rng.integers(3, 9)
    days = rng.integers(1, 7)
    corners = 8.0 * np.array([rng.permutation(count) for _ in range(width)]).T
    columns = [f"{('acc', 'audio')[n % 2]}.f{n}" for n in range(width)]

    def bout(user, code, start, minutes):
        rows = pd.DataFrame(corners[code] + rng.normal(0, 0.5, (minutes, width)), columns=columns)
        time = pd.date_range(start, periods=minutes, freq="min")
        return rows.assign(user=user, time=time, activity=NAMES[code])

    train = []
    test = []
    first = pd.Timestamp("2024-05-13T00:00+02:00")
    for user in ["ann", "bob", "cy"][: rng.integers(1, 4)]:
        own = rng.permutation(count)[: rng.integers(2, count + 1)]
        morning = first + pd.Timedelta(hours=rng.integers(6, 12))
        free = [morning + pd.Timedelta(days=day) for day in range(days)]
        for code in own:
            for day in rng.permutation(days)[: rng.choice([1, 1, 1, 2, 4])]:
                train.append(bout(user, code, free[day], rng.choice([5, 10, 40])))
                free[day] += pd.Timedelta(minutes=len(train[-1]) + rng.choice([0, 90]))
        start = first + pd.Timedelta(days=9, hours=rng.integers(6, 20))
        for turn, code in enumerate(rng.permutation(np.tile(own, 2))):
            test.append(bout(user, code, start + pd.Timedelta(minutes=8 * turn), 8))
    return pd.concat(train, ignore_index=True), pd.concat(test, ignore_index=True)


@pytest.mark.parametrize("seed", range(12))
def test_separable_rows_are_right_and_sure_however_they_are_spread(seed):
    train, test = separable_study(seed)
    context = semctx.predict(semctx.train(train), test)
    assert (context["activity"] == test["activity"]).mean() >= 0.95
    assert context["confidence"].mean() > 0.75


def test_one_activity_a_day_is_learnt_with_a_warning():
    rng = np.random.default_rng(0)
    y = np.repeat(np.arange(3), 10)
    time = pd.Timestamp("2024-05-13T09:00Z") + pd.to_timedelta(y * 1440 + np.arange(30), "min")
    table = pd.DataFrame({"user": "me", "time": time, "activity": NAMES[y]})
    table["acc.size"] = 4 * y + rng.normal(0, 0.3, 30)
    with pytest.warns(semctx.DataWarning, match="me: each activity is labelled on one day"):
        context = semctx.predict(semctx.train(table), table)
    assert context["activity"].tolist() == table["activity"].tolist()
    assert set(context["answer"]) == {"unknown"}
    estimator = TwoLevelClassifier().fit(table[["acc.size"]], y, days=y)
    assert estimator.predict_proba(table[["acc.size"]]).max(axis=1).min() > 0.8
