import pandas as pd
import pytest

from semctx.evaluation import confidence


def test_the_scores_of_confidence():
    rows = pd.DataFrame(
        {"confidence": [0.95, 0.95, 0.65, 0.25], "truth": [*"aaba"], "activity": [*"aaab"]}
    )
    assert confidence.calibration_error(rows) == pytest.approx((2 * 0.05 + 0.65 + 0.25) / 4)
    assert [confidence.best_coverage(rows, p) for p in (0.5, 0.6, 0.8)] == [1, 0.75, 0.5]
