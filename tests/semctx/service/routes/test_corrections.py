"""Which minutes a correction labels, and when labels count as given."""

import io
import zipfile

import pandas as pd
import pytest

import semctx
from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import at, batch, exported, history
from tests.semctx.service.released import V1_TOKEN, version_1


def test_a_correction_stops_at_the_present_and_leaves_later_answers_alone(service, set_time):
    call = service.user()
    set_time(at(2, 30))
    cooking = {"start": at(0), "end": at(60), "activity": "cooking"}
    assert call("POST", "corrections", json=cooking) == {"stored": True, "end": at(3)}
    refusal = call("POST", "corrections", 422, json=cooking | {"start": at(3)})
    assert "has not begun" in refusal["detail"]
    set_time(at(9))
    # One that waited on the phone stops where it was given.
    assert call("POST", "corrections", json=cooking | {"time": at(2, 40)})["end"] == at(3)
    for minute in range(6):
        call("POST", "push", json=batch(minute))
    call("POST", "answers", json={"activity": "eating", "time": at(6)})
    service.settle()
    assert history(call)["label"].tolist() == ["cooking"] * 3 + ["eating"] * 3


def test_corrections_are_listed_even_where_there_are_no_readings(service):
    call = service.user()
    for start, end, activity in ((0, 9, "cooking"), (3, 5, "eating"), (20, 21, "cooking")):
        call("POST", "corrections", json={"start": at(start), "end": at(end), "activity": activity})
    listed = call("GET", "corrections", params={"since": at(1)})
    assert [(row["start"], row["end"], row["activity"]) for row in listed] == [
        (at(1), at(3), "cooking"),
        (at(3), at(5), "eating"),
        (at(5), at(9), "cooking"),
        (at(20), at(21), "cooking"),
    ]
    assert service.user("bob")("GET", "corrections") == []


def test_an_export_says_when_corrections_and_diaries_were_given(service, set_time, tmp_path):
    call = service.user(timezone="UTC")
    for minute in range(2):
        call("POST", "push", json=batch(minute))
    times = pd.date_range(at(2), at(4), freq="100ms", inclusive="left")
    readings = "".join(f"{time.isoformat()},0,0,9.8\n" for time in times)
    with zipfile.ZipFile(upload := io.BytesIO(), "w") as archive:
        archive.writestr("accelerometer.csv", f"time,x,y,z\n{readings}")
        archive.writestr("diary.csv", f"start,end,activity\n{at(2)},{at(4)},reading\n")
    for minute in (30, 40):  # sending either again changes nothing
        set_time(at(minute))
        call("POST", "upload?name=day.zip", content=upload.getvalue())
        call("POST", "corrections", json={"start": at(0), "end": at(1), "activity": "cooking"})
    waited = {"start": at(1), "end": at(2), "activity": "eating", "time": at(20)}
    call("POST", "corrections", json=waited)
    service.settle()

    logs = exported(call, tmp_path)[0]
    table = semctx.extract_features(logs)
    assert table["activity"].tolist() == ["cooking", "eating", "reading", "reading"]
    assert table["labelled_at"].tolist() == [pd.Timestamp(at(m)) for m in (30, 20, 30, 30)]
    assert not semctx.predict("everyday", logs, online=True, use_labels=True)["reported"].any()


@pytest.mark.parametrize("schema", [1, 2])
def test_a_correction_of_an_earlier_release_counts_as_a_diary_and_can_be_undone(tmp_path, schema):
    service = Service(version_1(tmp_path / "data", migrated=schema == 2))
    call = service.caller(V1_TOKEN)
    table = semctx.extract_features(exported(call, tmp_path)[0])
    [napping] = table[table["activity"] == "napping"].itertuples()
    assert napping.labelled_at - napping.end >= pd.Timedelta(hours=4)
    assert call("DELETE", "corrections", params={"start": at(0), "end": at(24)}) == {"minutes": 1}
    while service.worker.measure():
        pass
    assert "napping" not in history(call).to_csv()
