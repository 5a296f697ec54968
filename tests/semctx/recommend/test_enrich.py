import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import semctx
from semctx import DataWarning, InputError
from tests.builders import UNTUNED, feature_rows, write

NOON = pd.Timestamp("2024-05-13T12:00Z")
CONTEXT = (
    "user,time,end,activity,group,confidence",
    "007,2024-05-13T14:00:00+02:00,2024-05-13T14:01:00+02:00,eating,eating,0.5",
    "007,2024-05-13T14:01:00+02:00,2024-05-13T14:02:00+02:00,walking,movement,0.75",
    "7,2024-05-13T12:00:00Z,2024-05-13T12:01:00Z,running,movement,1",
)
moments = st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 20)), min_size=1, max_size=12)


@given(moments, moments, st.integers(0, 5))
def test_an_event_gets_its_users_latest_window_that_had_ended(windows, events, max_age):
    def frame(rows):
        return pd.DataFrame(
            [(u, NOON + pd.Timedelta(minutes=m)) for u, m in rows], columns=["user", "time"]
        )

    context = frame(windows).assign(activity=[f"at {minute}" for _, minute in windows])
    result = semctx.enrich(context, frame(events), max_age=f"{max_age}min")
    for (user, now), found in zip(events, result["activity"].fillna(""), strict=True):
        fit = [
            start for owner, start in windows if owner == user and 0 <= now - start - 1 <= max_age
        ]
        assert found == (f"at {max(fit)}" if fit else "")


def test_rows_order_and_text_are_kept(tmp_path, cli):
    rows = [
        ["item", "User", "time", "note"],
        ["0012", "007", "2024-05-13T12:02:00Z", ' a, "b"\nc '],
        ["1.50", "007", "2024-05-13 14:01:59.5+02:00", "NA"],
        ["1e3", "7", "2024-05-13T12:11:01Z", "=1+1"],
        ["", "7", "", "été"],
        ["1", "8", "2024-05-13T12:02:00Z", ""],
    ]
    with (tmp_path / "events.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    context, out = write(tmp_path / "context.csv", *CONTEXT), tmp_path / "out.csv"
    assert "5 events" in cli("enrich", context, tmp_path / "events.csv", "-o", out).output
    with out.open(newline="", encoding="utf-8") as file:
        written = list(csv.reader(file))
    assert [row[:4] for row in written] == rows
    assert [row[4] for row in written] == ["activity", "walking", "eating", "", "", ""]


def test_a_dataframe_keeps_its_index_its_types_and_its_own_activity(tmp_path):
    events = pd.DataFrame(
        {"user": 7, "time": [NOON + pd.Timedelta("90s")], "activity": "click"}, [5]
    )
    with pytest.warns(DataWarning, match="the prefix context_"):
        result = semctx.enrich(
            write(tmp_path / "c.csv", *CONTEXT), events, tmp_path / "out.parquet"
        )
    pd.testing.assert_frame_equal(result[events.columns], events)
    assert result.loc[5, ["context_activity", "context_age_s"]].tolist() == ["running", 30]


def test_leaks_and_mismatches_are_pointed_out(tmp_path):
    context = pd.read_csv(write(tmp_path / "c.csv", *CONTEXT), dtype="str")
    events = pd.DataFrame({"user": "7", "time": ["2024-05-13 14:02"]})
    with pytest.warns(DataWarning, match="leaks the future"):
        semctx.enrich(context.assign(uses_future="True"), events, timezone="Europe/Paris")
    with pytest.warns(DataWarning, match="No event has a context"):
        semctx.enrich(context, events, timezone="UTC")
    with pytest.raises(InputError, match="timezone"):
        semctx.enrich(context, events)
    with pytest.raises(InputError, match=r"row 2.*soon"):
        semctx.enrich(context, pd.DataFrame({"user": "7", "time": [NOON.isoformat(), "soon"]}))


def test_episodes_end_with_the_activity_the_person_or_a_gap():
    minutes = pd.to_timedelta([30, 0, 1, 2, 3, 4], "min")
    context = pd.DataFrame({"user": [*"aaaaab"], "time": NOON + minutes, "activity": [*"yxxyyy"]})
    found = semctx.episodes(context)
    spans = found[["start", "end"]].map(lambda time: time.minute).to_numpy().tolist()
    assert spans == [[0, 2], [2, 4], [30, 31], [4, 5]]


def test_vectors_have_fixed_names_and_use_only_the_past(tmp_path):
    model, table = semctx.train(feature_rows(("ann",))), feature_rows(("ann",), 1, noise=0.1)
    context = semctx.predict(model, table, tmp_path / "c.csv", online=True, probabilities=True)
    whole, early = semctx.vectors(model, tmp_path / "c.csv"), semctx.vectors(model, context[:3])
    pd.testing.assert_frame_equal(early, whole[:3])
    assert list(whole.filter(like="p_group")) == [
        "p_group.eating",
        "p_group.movement",
        "p_group.work",
    ]
    np.testing.assert_allclose(whole.filter(like="p_group").sum(axis=1), 1)
    assert whole["minutes_in_activity"][:10].tolist() == [1, 2, 3, 4, 5, 6, 7, 8, 1, 2]
    assert whole["time_of_day_sin"][0] == pytest.approx(np.sin(2 * np.pi * 9 / 24))
    assert semctx.enrich(whole, table[["user", "time"]])["minutes_in_activity"][2] == 2
    with pytest.raises(InputError, match="--probabilities"):
        semctx.vectors(model, semctx.predict(model, table))


@pytest.mark.parametrize("column", ["user", "user_id", "Participant"])
def test_events_go_to_their_own_user_however_the_id_is_written(column):
    context = pd.DataFrame(
        {"user": ["ann", "Cy", "cy"], "time": "2024-05-13T09:00Z", "activity": ["a", "b", "c"]}
    )
    events = pd.DataFrame({column: ["Ann", "bob", "cy", "CY"], "time": "2024-05-13T09:02Z"})
    with pytest.warns(DataWarning, match="Ann as ann"):
        enriched = semctx.enrich(context, events, user="ann")
    assert enriched["activity"].fillna("none").tolist() == ["a", "none", "c", "none"]


def test_the_config_can_fix_the_activities_of_vectors():
    table = feature_rows(("ann",), noise=0.1)
    config = UNTUNED | {"vectors": {"activities": ["walking", "swimming", "other"]}}
    model = semctx.train(table, config=config)
    vectors = semctx.vectors(model, semctx.predict(model, table, probabilities=True))
    assert list(vectors.filter(regex=r"^p\.")) == ["p.walking", "p.swimming", "p.other"]
    likeliest = vectors.filter(regex=r"^p\.").idxmax(axis=1)
    assert (likeliest == np.where(table["activity"] == "walking", "p.walking", "p.other")).all()


@pytest.mark.parametrize("name", ["timestamp", "ts", "Played_At", "when it was"])
def test_the_time_may_have_a_usual_name_or_a_given_one(name, tmp_path):
    known = pd.DataFrame({"user": ["ann"], "time": ["2024-05-13T08:00Z"], "activity": ["walking"]})
    events = pd.DataFrame({"user": ["ann"], name: ["2024-05-13T08:02Z"], "created_by": ["x"]})
    events.to_csv(tmp_path / "plays.csv", index=False)
    named = {"time_column": name} if " " in name else {}
    for source in (events, tmp_path / "plays.csv"):
        enriched = semctx.enrich(known, source, **named)
        assert enriched.iloc[0, :4].to_dict() == events.iloc[0].to_dict() | {"activity": "walking"}
