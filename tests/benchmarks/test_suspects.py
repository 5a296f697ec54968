import pandas as pd


def test_suspects(run, recordings):
    rows = run("suspects", recordings, SEEDS=2)
    assert [row["name"] for row in rows] == ["semctx", "shake alone"]
    assert all(0 <= float(row["right ones listed"]) <= 1 for row in rows)


def test_a_tenth_of_the_recordings_get_another_label(common):
    from suspects import with_mistakes

    truth = pd.Series(["bus", "car", "walking"] * 10)
    assert (with_mistakes(truth, seed=1) != truth).sum() == 3
