import numpy as np

import semctx
from semctx.training.grouping import confused_groups
from tests.builders import UNTUNED, feature_rows


def test_activities_that_are_taken_for_each_other_go_together():
    truth = np.array([0, 0, 1, 1, 2, 2, 3])
    predicted = np.array([0, 2, 1, 1, 2, 2, 3])
    assert confused_groups(["a", "b", "c", "d"], truth, predicted) == {"a / c": ["a", "c"]}


def test_groups_can_be_chosen_from_the_confusion(tmp_path):
    table = feature_rows()
    table.loc[table["activity"] == "eating", "audio.b"] += 3
    table.loc[table["activity"] == "eating", "acc.a"] += 4
    config = UNTUNED | {"classifier": {"grouping": "confusion"}, "features": {"time_of_day": False}}
    semctx.train(table, tmp_path / "m", config=config)
    assert semctx.load_model(tmp_path / "m").groups == {"eating / walking": ["eating", "walking"]}
    assert "movement" in set(semctx.predict(tmp_path / "m", table)["group"])
