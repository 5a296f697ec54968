"""A model that was trained offline, and is given to a user."""

import numpy as np
import pytest

import semctx
from tests.semctx.service.phones import at, batch, exported, history, teach


@pytest.fixture(scope="module")
def offline(study, tmp_path_factory):
    """Ann's model, from another study."""
    path = tmp_path_factory.mktemp("offline") / "ann.semctx"
    semctx.train(study.early_export, path, config="live")
    return path


def test_it_serves_as_predict_does_until_it_is_taken_away(service, offline, cli, tmp_path):
    call = service.user(timezone="Asia/Tokyo")
    assert cli("user", "model", "ann", offline, "--data", service.data).exit_code == 0
    for minute in range(100, 104):
        call("POST", "push", json=batch(minute, 3))
        service.settle()
    live = history(call)
    assert (set(live["model"]), live["activity"].iloc[-1]) == ({"given"}, "dancing")
    logs, derived = exported(call, tmp_path)
    files = semctx.predict(offline, logs, online=True, use_labels=True)
    np.testing.assert_allclose(files["confidence"], live["confidence"], rtol=1e-5)
    assert (derived / "model.semctx").exists()

    teach(call)
    only_motion = batch(105)
    only_motion["payload"] = only_motion["payload"][:1200]
    call("POST", "push", json=only_motion)
    service.settle()
    service.worker.models.train(service.accounts._user("ann"), 1)  # one that was under way
    status = call("GET", "status")
    assert (status["model"], status["training"]) == ("given", False)

    assert cli("user", "model", "ann", "--remove", "--data", service.data).exit_code == 0
    service.settle()
    assert call("GET", "status")["model"] == "personal"


def test_anothers_model_draws_a_warning_and_is_not_exported(service, offline, tmp_path):
    call = service.user("bob")
    with pytest.warns(semctx.DataWarning, match="no classifier for bob, and uses that of ann"):
        service.accounts.give_model("bob", semctx.load_model(offline))
    assert not (exported(call, tmp_path)[1] / "model.semctx").exists()


def test_it_goes_when_a_label_that_it_may_have_learnt_is_undone(service, offline):
    call = service.user()
    call("POST", "push", json=batch(0))
    call("POST", "answers", json={"activity": "reading", "time": at(1)})
    service.accounts.give_model("ann", offline)
    call("DELETE", "answers", params={"time": at(1)})
    assert call("GET", "status")["model"] == "starter"


@pytest.mark.filterwarnings("ignore::annotator.errors.DataWarning")
@pytest.mark.parametrize(
    ("change", "cause"),
    [({"window_s": 30}, "windows of 30 s"), ({"micro": {"upper": "features"}}, "does not measure")],
)
def test_one_that_would_misread_the_minutes_is_refused(service, study, change, cause):
    call = service.user()
    model = semctx.train(study.early_export, config={"extends": "live", **change})
    with pytest.raises(semctx.InputError, match=cause):
        service.accounts.give_model("ann", model)
    assert call("GET", "status")["model"] == "starter"


def test_a_model_that_comes_with_semctx_can_be_given(service):
    call = service.user(timezone="Asia/Tokyo")
    service.accounts.give_model("ann", "routine")
    call("POST", "push", json=batch(0, 3))
    service.settle()
    assert call("GET", "context")["model"] == "given"
