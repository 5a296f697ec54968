import copy
import dataclasses
import json
import pickle
import pprint

import pandas as pd
import pytest

from semctx import Evaluation
from semctx.evaluation.lazy_dict import Deferred, LazyDict

WHOLE = {"first": 1, "slow": {"b": [2]}, "last": {"c": "3" * 80}}


def lazy():
    return LazyDict(
        first=1, slow=Deferred(lambda: {"b": [2]}), last=Deferred(lambda: {"c": "3" * 80})
    )


@pytest.mark.parametrize(
    "read",
    [
        dict,
        repr,
        pprint.pformat,
        json.dumps,
        copy.copy,
        copy.deepcopy,
        lambda d: json.dumps(d, indent=2),
        lambda d: pickle.loads(pickle.dumps(d)),
        lambda d: dataclasses.asdict(Evaluation(d, None)),
        lambda d: pd.Series(d).tolist(),
        lambda d: d.copy(),
        lambda d: {**d},
        lambda d: d | {"more": 4},
        lambda d: {"more": 4} | d,
        lambda d: list(d.items()),
        lambda d: list(d.values()),
        lambda d: [d["slow"], d.get("last"), d.get("other", 4)],
        lambda d: [d.setdefault("slow"), d.setdefault("other", 4), d],
        lambda d: [d.pop("slow"), d.pop("other", 4), d.popitem(), d],
    ],
)
def test_every_way_of_reading_gives_what_a_plain_dictionary_gives(read):
    # JSON keeps the order, and refuses a value that is still deferred.
    assert json.dumps(read(lazy())) == json.dumps(read(dict(WHOLE)))


def test_it_equals_what_the_plain_dictionary_equals():
    assert lazy() == WHOLE == lazy() == lazy()
    assert lazy() != WHOLE | {"slow": {}} != lazy()


def test_a_value_is_computed_once_and_can_be_changed_or_replaced():
    scores = LazyDict(kept=Deferred(list), replaced=Deferred(pytest.fail))
    assert "replaced" in scores
    assert list(scores) == ["kept", "replaced"]
    scores["kept"].append(1)
    scores["replaced"] = 2
    assert dict(scores.items()) == {"kept": [1], "replaced": 2}


def test_an_interrupted_value_is_computed_at_the_next_reading():
    divisors = [2, 0]
    scores = LazyDict(half=Deferred(lambda: 1 / divisors.pop()))
    with pytest.raises(ZeroDivisionError):
        scores.get("half")
    assert scores["half"] == 0.5
