import numpy as np

from semctx.temporal.means import recent_means


def test_recent_means_go_by_time_and_skip_what_was_not_measured():
    values = np.array([[8.0], [1], [np.nan], [3], [np.nan]])
    time_s = np.array([500, 0, 60, 100, 900])
    np.testing.assert_allclose(
        recent_means(values, time_s * 10**9, 120)[:, 0], [8, 1, 1, 2, np.nan]
    )
