import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx import InputError, Reranker

RATINGS = pd.DataFrame({"item": "film", "location": ["home"] * 30 + ["cinema"] * 30})


def test_shifts_are_shrunk_and_weighted_by_confidence():
    reranker = Reranker("location", shrinkage=10).fit(RATINGS, np.repeat([1, 3], 30))
    asked = pd.DataFrame(
        [
            ("film", "cinema", 1),
            ("film", "home", 0.5),
            ("film", None, None),
            ("film", "bus", 1),
            ("new", "home", 1),
        ],
        columns=["item", "location", "location_confidence"],
    )
    assert reranker.adjust(asked, [2] * 5).tolist() == [2.75, 1.625, 2, 2, 2]


def test_choices_that_ignore_the_context_shift_nothing():
    plays = pd.DataFrame({"item": [*"aaab"] * 3, "activity": ["x"] * 4 + ["y"] * 8})
    np.testing.assert_allclose(Reranker().fit(plays).shifts_["activity"], 0, atol=1e-12)
    assert Reranker().fit(plays.assign(activity=None)).rerank({"a": 1, "b": 2}, {}).tolist() == [
        2,
        1,
    ]
    with pytest.raises(InputError, match="no column activity"):
        Reranker().fit(RATINGS)


def test_stuck_in_traffic_calm_music_rises(capsys):
    runpy.run_path(
        Path(__file__).parents[3] / "examples" / "calm_in_traffic.py", run_name="__main__"
    )
    none, running, unsure, stuck = (
        line.count("calm") for line in capsys.readouterr().out.splitlines()
    )
    assert running <= none <= unsure < stuck == 5


def test_context_older_than_the_greatest_age_shifts_and_teaches_nothing():
    plays = pd.DataFrame({"item": [*"ab"] * 30, "activity": ["running", "still"] * 30})
    reranker = Reranker(max_age="10min").fit(plays.assign(context_age_s=5.0))
    scores, running = {"a": 0.0, "b": 0.1}, {"activity": "running"}
    assert reranker.rerank(scores, running | {"age_s": 600}).index[0] == "a"
    for context in (running | {"age_s": 601}, running | {"age_s": None}, {}):
        assert reranker.rerank(scores, context).to_dict() == scores
    with pytest.raises(InputError, match="age in seconds"):
        reranker.rerank(scores, running)
    reranker.fit(plays.assign(context_age_s=900.0))
    assert reranker.rerank(scores, running | {"age_s": 0}).to_dict() == scores


def plays_by_hour():
    time = pd.date_range("2024-05-13", periods=480, freq="h", tz="Asia/Tokyo")
    track = np.where(time.hour < 12, 7, 8)
    return pd.DataFrame({"user_id": "007", "played_at": time, "track_id": track, "place": "home"})


@pytest.mark.parametrize("personal", [False, True])
def test_a_saved_reranker_uses_the_local_time_of_day_as_before(tmp_path, personal):
    fitted = semctx.Reranker(["time_of_day", "place"], personal=personal).fit(plays_by_hour())
    fitted.save(tmp_path / "reranker.json")
    loaded = semctx.Reranker.load(tmp_path / "reranker.json")
    for hour, best in (("08", 7), ("20", 8)):
        now = {"user": "007", "time": f"2024-07-01T{hour}:00:00+09:00", "place": "home"}
        ranked = loaded.rerank({7: 0.0, 8: 0.0}, now)
        pd.testing.assert_series_equal(ranked, fitted.rerank({7: 0.0, 8: 0.0}, now))
        assert ranked.index[0] == best
    assert loaded.rerank({7: 0.1, 8: 0.2}, {}).tolist() == [0.2, 0.1]


def test_times_without_a_zone_give_no_time_of_day():
    plays = plays_by_hour()
    in_seconds = plays.assign(played_at=plays["played_at"].dt.as_unit("s").astype("int64"))
    with pytest.raises(semctx.InputError, match="Give the Reranker a timezone"):
        semctx.Reranker(["hour"]).fit(in_seconds)
    told = semctx.Reranker(["hour"], timezone="Asia/Tokyo").fit(in_seconds)
    expected = semctx.Reranker(["hour"]).fit(plays)
    pd.testing.assert_frame_equal(told.shifts_["hour"], expected.shifts_["hour"])


@pytest.mark.parametrize("content", ["", "{}", "[" * 5000, '{"kind": "other"}'])
def test_another_file_is_no_reranker(tmp_path, content):
    (tmp_path / "file.json").write_text(content)
    with pytest.raises(semctx.InputError, match=r"file\.json"):
        semctx.Reranker.load(tmp_path / "file.json")
