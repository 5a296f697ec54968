"""What a recommender gets."""

import numpy as np
import pandas as pd

import semctx
from tests.semctx.service.phones import batch, exported


def test_live_vectors_equal_offline_ones_and_keep_their_names(study, tmp_path):
    service = study.service
    ann = study.ann
    reply = ann("GET", "context?history=100&vector=true")
    live = pd.DataFrame(minute["vector"] for minute in reply["history"])
    assert [minute["model"] for minute in reply["history"]] == ["starter"] * 24 + ["personal"] * 2
    assert reply["history"][0]["model_id"] == "everyday" != reply["model_id"]
    derived = exported(ann, tmp_path)[1]
    offline = semctx.vectors(derived / "model.semctx", derived / "context.csv")
    assert list(offline)[-len(live.columns) :] == list(live)
    np.testing.assert_allclose(offline[list(live)], live, equal_nan=False)
    for prefix in ("p.", "p_group."):
        np.testing.assert_allclose(live.loc[:, live.columns.str.startswith(prefix)].sum(axis=1), 1)
    assert (live["p.other"][0], live["p.dancing"].iloc[-1] > 0.5) == (0, True)
    assert ann("GET", "context?history=0&vector=true")["vector"] == reply["vector"]
    assert reply["vector"]["minutes_in_activity"] > 1
    bob = service.caller(service.accounts.new_token("bob", "context"))
    assert list(bob("GET", "context?vector=true")["vector"]) == list(live)


def test_backfill_writes_the_served_vectors_without_a_model(service, tmp_path):
    ann = service.caller(service.accounts.add("ann"))
    for minute in range(4):
        ann("POST", "push", json=batch(minute))
    service.settle()
    reply = ann("GET", "context?history=100&vector=true")
    live = pd.DataFrame(minute["vector"] for minute in reply["history"])
    offline = semctx.backfill(exported(ann, tmp_path)[0], vectors=True)
    assert list(offline)[-len(live.columns) :] == list(live)
    np.testing.assert_allclose(offline[list(live)], live, atol=1e-6, equal_nan=False)
