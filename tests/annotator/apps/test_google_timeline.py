import json

import numpy as np
import pandas as pd
import pytest

import semctx
from annotator import DataWarning, InputError, ReadSettings, align
from annotator.files import limits
from tests.builders import assert_conserved, ns, write
from tests.in_pieces import read_logs

HOME = 48.1
WORK = 48.19


def at(clock, day=4):
    return f"2024-03-{day:02}T{clock}:00.000+01:00"


def visit(start, end, latitude):
    guess = {"semanticType": "Work", "placeLocation": f"geo:{latitude},11.5"}
    return {"endTime": end, "startTime": start, "visit": {"topCandidate": guess}}


def journey(start, end, origin, destination):
    ends = {"start": f"geo:{origin},11.5", "end": f"geo:{destination},11.5"}
    guess = {"topCandidate": {"type": "cycling"}}
    return {"startTime": start, "endTime": end, "activity": ends | guess}


def path(start, *points):
    """As an iPhone writes it: in UTC, with each point's minutes as text."""
    steps = [
        {"point": f"geo:{latitude},11.5", "durationMinutesOffsetFromStartTime": str(minutes)}
        for minutes, latitude in points
    ]
    return {"startTime": f"{pd.Timestamp(start).tz_convert('UTC'):%FT%T}Z", "timelinePath": steps}


def position(time, latitude, accuracy_m=10):
    signal = {"LatLng": f"{latitude}°, 11.5°", "accuracyMeters": accuracy_m, "timestamp": time}
    return {"position": signal | {"speedMetersPerSecond": 1.5}}


def saved(tmp_path, content, name="Timeline.json", encoding="utf-8"):
    text = json.dumps(content, indent=1, ensure_ascii=False)
    return write(tmp_path / name, text, encoding=encoding)


def track(recording):
    fixes = recording.stream("gps")
    times = pd.to_datetime(fixes["time_ns"]) + pd.Timedelta(hours=1)
    clocks = times.dt.strftime("%T").str.removesuffix(":00")
    return list(zip(clocks, fixes["latitude"], strict=True))


def test_an_iphones_segments_become_one_track_in_local_time_without_labels(tmp_path):
    segments = [
        visit(at("07:00"), at("08:00"), HOME),
        visit(at("07:10"), at("07:20"), HOME + 0.001),
        journey(at("08:00"), at("08:10"), HOME, WORK),
        visit(at("08:10"), at("08:30"), WORK),
        path(at("07:00"), (15, HOME + 0.001), (61, 48.11), (64, 48.13), (64, 48.13), (64, 48.14)),
        {"startTime": at("00:00"), "endTime": at("23:00"), "timelineMemory": {}},
    ]
    [recording] = read_logs(saved(tmp_path, segments), ReadSettings(timezone="Asia/Tokyo"))
    assert track(recording) == [
        *((clock, HOME) for clock in ("07:00", "07:30", "07:59")),
        *(("08:01", 48.11), ("08:04", 48.13), ("08:04:30", 48.14)),
        *(("08:10", WORK), ("08:29", WORK)),
    ]
    assert set(align(recording).index()["utc_offset_s"]) == {3600}
    assert recording.spans.empty
    notes = " ".join(entry.reason for entry in recording.audit.with_outcome("note"))
    assert "3 of 5 points of paths, 0 of 2 ends of journeys, and 5 made from 3 visits" in notes
    assert_conserved(align(recording))


def test_an_outing_that_google_overlooked_is_kept(tmp_path):
    segments = [visit(at("07:00"), at("08:00"), HOME), path(at("07:00"), (25, 48.12), (35, 48.13))]
    [recording] = read_logs(saved(tmp_path, segments))
    assert [latitude for _, latitude in track(recording)] == [HOME, 48.12, 48.13, HOME]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_androids_measurements_and_stated_offsets_come_first(tmp_path, encoding):
    abroad = visit(at("07:00"), at("09:00"), HOME) | {"startTimeTimezoneUtcOffsetMinutes": -300}
    abroad["visit"]["topCandidate"]["placeLocation"] = {"latLng": f"{HOME}°, 11.5°"}
    points = [{"point": "48.15°, 11.5°", "time": at(clock)} for clock in ("09:05", "09:10")]
    devices = [{"mac": 0x0A0B0C0D0E0F, "rawRssi": -61}]
    export = {
        "userLocationProfile": {"frequentPlaces": [{"placeLocation": "1.0°, 2.0°"}]},
        "semanticSegments": [abroad, {"startTime": at("09:00"), "timelinePath": points}],
        "rawSignals": [
            position(at("07:40"), 48.1005),
            position(at("08:31"), 48.3, accuracy_m=2000),
            position(at("09:05"), 48.151),
            {"wifiScan": {"deliveryTime": at("07:40"), "devicesRecords": devices}},
            {"wifiScan": {"deliveryTime": at("09:05")}},
            {"activityRecord": {"probableActivities": [], "timestamp": at("07:40")}},
        ],
    }
    [recording] = read_logs(saved(tmp_path, export, encoding=encoding))
    assert dict(track(recording)) == {
        **dict.fromkeys(["07:00", "08:30", "08:59"], HOME),
        **{"07:40": 48.1005, "08:31": 48.3, "09:05": 48.151, "09:10": 48.15},
    }
    assert recording.stream("gps").loc[1, ["accuracy_m", "speed_m_s"]].tolist() == [10, 1.5]
    assert recording.stream("wifi")["network"].tolist() == ["0a:0b:0c:0d:0e:0f", ""]
    np.testing.assert_array_equal(recording.stream("wifi")["dbm"], [-61, np.nan])
    assert set(align(recording).index()["utc_offset_s"]) == {-5 * 3600}


def test_a_zone_that_agrees_tells_when_the_clocks_changed(tmp_path):
    night = visit(at("23:00", 30), "2024-03-31T09:00:00+02:00", HOME)
    [recording] = read_logs(saved(tmp_path, [night]), ReadSettings(timezone="Europe/Berlin"))
    times = np.array([ns("2024-03-31T00:59Z"), ns("2024-03-31T01:00Z")])
    assert recording.clock.offsets_s(times).tolist() == [3600, 7200]


def test_visits_alone_give_stays_at_home_and_at_work_even_over_a_weekend(tmp_path):
    segments = []
    for day, following in zip([4, 5, 6, 7, 8, 11], [5, 6, 7, 8, 11, 12], strict=True):
        segments += [
            journey(at("08:00", day), at("08:20", day), HOME, WORK),
            visit(at("08:20", day), at("17:00", day), WORK),
            journey(at("17:00", day), at("17:20", day), WORK, HOME),
            visit(at("17:20", day), at("08:00", following), HOME),
        ]
    context = semctx.predict("everyday", saved(tmp_path, segments), fill_gaps=True)
    minutes = context.set_index("time")[["place", "movement"]].fillna("")

    def seen(start, end):
        return set(minutes[pd.Timestamp(start) : pd.Timestamp(end)].itertuples(False, None))

    assert len(minutes) == 8 * 24 * 60
    assert seen(at("17:22", 8), at("07:58", 11)) == {("home", "still")}
    assert seen(at("08:22", 5), at("16:58", 5)) == {("work", "still")}
    assert seen(at("08:03", 5), at("08:17", 5)) == {("", "in a vehicle")}


def test_takeouts_records_are_read_and_its_months_are_explained(tmp_path):
    month = saved(tmp_path, {"timelineObjects": []}, "Semantic/2020/2020_MAY.json")
    with pytest.raises(InputError, match=r"Semantic Location History.*Give Records\.json"):
        read_logs(month)
    place = {"latitudeE7": 481000000, "longitudeE7": 115000000, "accuracy": 20}
    records = [
        place | {"timestamp": "2024-03-04T06:00:00Z", "deviceTag": 1, "activity": [{}]},
        place | {"timestampMs": str(ns(at("07:05")) // 10**6), "deviceTag": 2},
    ]
    saved(tmp_path, {"locations": records}, "Records.json")
    with pytest.warns(DataWarning, match="mixes the positions of 2 devices"):
        [recording] = read_logs(tmp_path)
    assert track(recording) == [("07:00", HOME), ("07:05", HOME)]


def test_a_faulty_entry_or_a_cut_costs_only_itself(tmp_path):
    signals = [position(at("07:00"), HOME), position("soon", HOME), position(at("07:02"), HOME)]
    text = json.dumps({"rawSignals": signals})
    for cut in (3, 5, 30, 40):
        with pytest.warns(DataWarning) as caught:
            [recording] = read_logs(write(tmp_path / "Timeline.json", text[:-cut]))
        said = " ".join(str(warning.message) for warning in caught)
        assert "entry 2 of rawSignals: `timestamp` is not a time" in said
        assert "lacks its closing bracket" in said
        assert track(recording) == [("07:00", HOME)]


@pytest.mark.parametrize(
    ("signals", "cause"),
    [
        ("", "has no positions"),
        ('{"a" 1}, {}', "not valid JSON: Expecting ':' delimiter in entry 1"),
        ("[" * 10**5, "too many levels of nesting"),
        (json.dumps("x" * 10**6), "entry 1 is longer than"),
        (",".join([json.dumps(position(at("07:00"), 99))] * 2), "seem swapped .2 of 2 entries"),
        (",".join([json.dumps(position(at("07:00"), HOME))] * 4), "more than 3 positions"),
    ],
    ids=range(6),
)
def test_an_unusable_export_says_why(tmp_path, monkeypatch, signals, cause):
    monkeypatch.setattr(limits, "MAX_JSON_ENTRY_BYTES", 500_000)
    monkeypatch.setattr(limits, "MAX_TIMELINE_READINGS", 3)
    with pytest.raises(InputError, match=cause):
        read_logs(write(tmp_path / "Timeline.json", f'{{"rawSignals": [{signals}]}}'))
