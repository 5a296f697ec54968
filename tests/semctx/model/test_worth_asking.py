import numpy as np

import semctx
from tests.builders import feature_rows


def test_questions_go_to_doubtful_minutes_away_from_labels_and_each_other():
    model = semctx.train(feature_rows(("ann",)), config={"smoothing": {"method": "none"}})
    table = feature_rows(("ann",), days=1, bout=40, noise=0.1, seed=1)
    table.loc[[10, 100, 103], ["acc.a", "audio.b", "gps.c"]] = [3, 1.2, 1.5]
    table["activity"] = table["activity"].where(table.index < 5)
    asked = semctx.worth_asking(model, table, 4)
    rows = np.flatnonzero(table["time"].isin(asked["time"]))
    assert len(rows) == 4
    assert np.diff([4, *rows]).min() >= 20
    assert {100, 103} & set(rows)
    assert asked["doubt"].is_monotonic_decreasing
