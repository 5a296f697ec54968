import json
import math

import pytest

from annotator import DataWarning, InputError, ReadSettings, align
from annotator.apps.owntracks.messages import read_message
from tests.builders import assert_conserved, ns, write
from tests.in_pieces import read_logs

NOON = "2024-03-01T12:00:00Z"
NOON_S = ns(NOON) // 10**9


def location(after_s=0, **fields):
    return {"_type": "location", "lat": 48.1, "lon": 11.5, "tst": NOON_S + after_s} | fields


def line(message, kind="*", gap="\t"):
    return gap.join([NOON, f"{kind:18}", json.dumps(message, ensure_ascii=False)])


def test_a_location_is_converted_and_its_network_is_of_the_time_of_sending():
    sent = location(acc=12, vel=36, BSSID="C0:5:6:f5:97:26", created_at=NOON_S + 600)
    message = read_message(sent)
    assert message.fix == (ns(NOON), 48.1, 11.5, 12, 10)
    assert message.network[:2] == (ns("2024-03-01T12:10Z"), "c0:05:06:f5:97:26")


@pytest.mark.parametrize("fields", [{}, {"acc": 0, "vel": -1}, {"t": "p", "vel": 50}])
def test_what_is_left_out_or_stale_is_unknown(fields):
    message = read_message(location(BSSID="02:00:00:00:00:00", **fields))
    assert math.isnan(message.fix.accuracy_m)
    assert math.isnan(message.fix.speed_m_s)
    assert message.network is None


@pytest.mark.parametrize("sent", [location(_type="waypoint"), location(lat=0, lon=0)])
def test_a_region_or_a_null_position_is_no_fix(sent):
    assert read_message(sent).fix is None


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        ([], "no `_type`"),
        (location(lat=None), "`lat` is missing"),
        (location(lat=True), "`lat` is not a number"),
        (location(lon=math.nan), "`lon` is not a number"),
        (location(vel=10**400), "`vel` is not a number"),
        (location(lat=120, lon=30), "seem swapped"),
        (location(tst=NOON_S * 1000), "impossible date"),
    ],
)
def test_an_unusable_message_says_why(sent, cause):
    with pytest.raises(InputError, match=cause):
        read_message(sent)


@pytest.mark.parametrize(("gap", "encoding"), [("\t", "utf-8"), ("  ", "utf-16")])
def test_a_file_is_sorted_and_a_line_that_is_cut_off_costs_only_itself(tmp_path, gap, encoding):
    lines = [
        line(location(60, lat=48.2, SSID="Café\u2028{", BSSID="aa:bb:cc:0:0:1"), gap=gap),
        line(location(), gap=gap),
        line(location(), gap=gap),
        line(location(30, _type="transition"), "event", gap),
        f"{NOON}{gap}lwt{gap}offline",
        line(location(120), gap=gap)[:-9],
    ]
    path = write(tmp_path / "2024-03.rec", *lines, encoding=encoding)
    with pytest.warns(DataWarning, match="line 6: the message is cut off.*1 line left out"):
        [recording] = read_logs(path, ReadSettings(timezone="Europe/Berlin"))
    assert recording.stream("gps")["latitude"].tolist() == [48.1, 48.2]
    assert recording.stream("wifi")["network"].tolist() == ["aa:bb:cc:00:00:01"]
    assert align(recording).index()["utc_offset_s"].tolist() == [3600, 3600]
    assert_conserved(align(recording))


def test_the_recorders_users_are_people_and_their_devices_are_not(tmp_path):
    for place in ("ann/phone", "ann/tablet", "bob/phone"):
        write(tmp_path / "rec" / place / "2024-03.rec", line(location(lat=len(place))))
    with pytest.warns(DataWarning, match="ann's devices phone and tablet logged at the same time"):
        recordings = read_logs(tmp_path)
    assert {each.user: len(each.stream("gps")) for each in recordings} == {"ann": 2, "bob": 1}


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([line(location(lat=95))] * 3, r"line 1: the latitude .* \(3 of 3 lines"),
        ([line({"_type": "encrypted", "data": "x"})], "1 encrypted message"),
        ([line(location(tid="x" * 2**20))], "line 1 is longer than"),
        ([line(location())[:-1] + ',"a":' + "[" * 10**5], "is not JSON"),
    ],
)
def test_a_file_that_gives_nothing_says_why(tmp_path, lines, cause):
    with pytest.raises(InputError, match=cause):
        read_logs(write(tmp_path / "2024-03.rec", *lines))
