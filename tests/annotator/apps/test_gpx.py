import pytest

from annotator import DataWarning, InputError
from tests import short_walk as walk
from tests.builders import dropped, ns, recording_of, write
from tests.in_pieces import read_logs

POINT = '<trkpt lat="52.5" lon="13.4"><ele>30</ele>{}</trkpt>'
TIMES = ("<time>2023-06-02T10:00:00Z</time>", "", "<time>2023-06-02T12:00:05.5+02:00</time>")


def gpx(version="1/1", prologue='<?xml version="1.0"?>'):
    segments = "".join(f"<trkseg>{POINT.format(time)}</trkseg>" for time in TIMES)
    waypoint = f'<wpt lat="1" lon="2"><name>Café</name>{TIMES[0]}</wpt>'
    return f'{prologue}<gpx xmlns="http://www.topografix.com/GPX/{version}">{waypoint}<trk>{segments}</trk></gpx>'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("version", ["1/0", "1/1"])
def test_timed_track_points_of_all_segments(tmp_path, version, encoding):
    [recording] = read_logs(write(tmp_path / "track.GPX", gpx(version), encoding=encoding))
    fixes = recording.stream("gps")
    assert fixes["time_ns"].tolist() == [ns("2023-06-02T10:00:00Z"), ns("2023-06-02T10:00:05.5Z")]
    assert fixes.loc[0, ["latitude", "longitude"]].tolist() == [52.5, 13.4]
    assert dropped(recording, "gps") == {"the point has no time": 1}


def test_a_cut_off_track_is_read_as_far_as_it_goes(tmp_path):
    with pytest.warns(DataWarning, match="cut off"):
        [recording] = read_logs(write(tmp_path / "track.gpx", gpx()[:-45]))
    assert len(recording.stream("gps")) == 1


def test_entities_are_not_expanded(tmp_path):
    with pytest.raises(InputError, match="XML entities"):
        read_logs(write(tmp_path / "track.gpx", gpx(prologue='<!DOCTYPE gpx [<!ENTITY a "b">]>')))


def test_a_route_without_times_says_what_it_lacks(tmp_path):
    with pytest.raises(InputError, match="no track points with a time"):
        read_logs(
            write(
                tmp_path / "plan.gpx", f"<gpx><trk><trkseg>{POINT.format('')}</trkseg></trk></gpx>"
            )
        )


@pytest.mark.parametrize(
    ("name", "timed", "untimed"),
    [
        ("around-visnjan-with-car", 104, 0),
        ("cerknicko-jezero", 296, 0),
        ("korita-zbevnica", 513, 358),
    ],
)
def test_real_tracks(data, name, timed, untimed):
    [recording] = read_logs(data / "gpx" / f"{name}.gpx")
    assert (len(recording.stream("gps")), sum(dropped(recording, "gps").values())) == (
        timed,
        untimed,
    )
    assert recording.stream("gps")["latitude"].between(45, 46).all()


def test_gpx_without_a_zone_is_utc(tmp_path):
    point = '<trkpt lat="52" lon="13"><time>2024-03-04T09:00:00</time></trkpt>'
    path = write(tmp_path / "a.gpx", f"<gpx><trk><trkseg>{point}</trkseg></trk></gpx>")
    assert recording_of(path).streams["gps"]["time_ns"].tolist() == [walk.START]
