"""Online, a label counts only from when it was given."""

import pandas as pd
import pytest

import semctx
from semctx import DataWarning
from tests.builders import feature_rows, write
from tests.journeys import START, journey

QUICK = {
    "extends": "everyday",
    "population_model": {"learners": []},
    "classifier": {"calibrate": False},
    "smoothing": {"method": "none"},
}
SPAN = "2024-05-13T09:00+02:00,2024-05-13T09:06+02:00"


@pytest.fixture(params=["diary", "corrections", "folder"])
def written_later(request, tmp_path):
    """Logs of six minutes of reading, and the options that read them."""
    logs = journey(tmp_path / "ann" / "reading", ("still", 6))
    if request.param == "folder":
        return logs.parent, {"labels": "folder", "user": "ann"}
    column = "activity" if request.param == "diary" else "corrected_to"
    write(logs / f"{request.param}.csv", f"start,end,{column}", f"{SPAN},reading")
    return logs, {}


def test_what_was_written_later_is_not_live_in_logs_or_their_table(written_later, tmp_path):
    logs, options = written_later
    path = tmp_path / "table.csv"
    table = semctx.extract_features(logs, path, config="everyday", **options)
    assert set(table["labelled_at"]) == {pd.Timestamp("2024-05-14T00:00+02:00")}
    for source, reading in ((logs, options), (path, {})):
        with pytest.warns(DataWarning, match="none of them counts as a live answer"):
            served = semctx.backfill(source, use_labels=True, **reading)
        with pytest.warns(DataWarning, match="none of them counts as a live answer"):
            online = semctx.predict("everyday", source, use_labels=True, online=True, **reading)
        for context in (served, online):
            assert set(context["activity"]) == {"still"}
            assert not context["reported"].any()
        completed = semctx.predict("everyday", source, use_labels=True, **reading)
        assert set(completed["activity"]) == {"reading"}


def test_a_diary_is_not_carried_past_midnight(tmp_path):
    start = pd.Timestamp("2024-05-13T23:55+02:00")
    logs = journey(tmp_path / "ann", ("still", 250), rate=2, fix_s=30, start=start)
    write(logs / "diary.csv", "start,end,activity", f"{start},2024-05-14T00:00+02:00,reading")
    context = semctx.predict("everyday", logs, use_labels=True, online=True, probabilities=True)
    assert context["p.reading"].max() == 0


def test_a_diary_teaches_the_next_day_and_the_flag_changes_nothing(tmp_path):
    logs = tmp_path / "ann"
    for day in range(2):
        journey(logs, ("still", 6), ("biking", 6), start=START + pd.Timedelta(days=day))
    ride = "2024-05-13T09:06+02:00,2024-05-13T09:12+02:00,cycling"
    write(logs / "diary.csv", "start,end,activity", f"{SPAN},reading", ride)
    plain = semctx.backfill(logs, config=QUICK)
    flagged = semctx.backfill(logs, config=QUICK, use_labels=True)
    assert plain["activity"][[10, 22]].tolist() == ["biking", "cycling"]
    pd.testing.assert_frame_equal(flagged[plain.columns], plain)


def test_a_diarys_location_is_not_live_beside_a_label_that_is(tmp_path):
    logs = journey(tmp_path / "ann", ("still", 3, "reading"), ("still", 3))
    write(logs / "diary.csv", "start,end,location", f"{SPAN},library")
    context = semctx.predict("everyday", logs, use_labels=True, online=True)
    assert context["location"].isna().all()


def test_labels_without_a_time_count_from_their_rows_end_with_a_warning_if_dense(recwarn):
    table = feature_rows(["ann"], days=1)
    model = semctx.train(table, config={"population_model": {"learners": []}})
    for dense in (table, table.assign(labelled_at=None)):
        with pytest.warns(DataWarning, match="Most rows of ann have a label and no `labelled_at`"):
            assert semctx.predict(model, dense, use_labels=True, online=True)["reported"].all()
    recwarn.clear()
    semctx.predict(model, table, use_labels=True)
    semctx.predict(
        model, table.assign(activity=table["activity"][::5]), use_labels=True, online=True
    )
    assert not [warning for warning in recwarn if "labelled_at" in str(warning.message)]


def test_extrasensory_is_a_diary(data):
    files = sorted((data / "extrasensory").rglob("*.features_labels*"))
    table = semctx.extract_features(data / "extrasensory", user=files[0].name.partition(".")[0])
    labelled = table.dropna(subset="activity")
    assert table["labelled_at"].count() == len(labelled) > 0
    assert (labelled["labelled_at"] - labelled["end"]).min() >= pd.Timedelta(hours=4)
