import numpy as np
import pandas as pd
import pytest

import semctx
from tests.lives import HOME, at, fixes, when

NEXT_DOOR = (HOME[0] + 0.0013, HOME[1])


@pytest.mark.parametrize("online", [False, True])
def test_a_spot_that_fixes_stray_to_is_part_of_home(online):
    weeks = fixes(days=10)
    straying = weeks["time"].dt.hour.isin([1, 4, 21])
    weeks.loc[straying, ["latitude", "longitude"]] = NEXT_DOOR
    context = semctx.predict("everyday", weeks, online=online)
    assert at(context, 9, 4.3)["place"] == "home"
    assert at(context, 9, 4.3)["place_id"] == at(context, 9, 3)["place_id"]


def test_a_cafe_next_door_that_is_left_for_elsewhere_stays_a_place():
    weeks = fixes(days=10)
    weeks.loc[weeks["time"].dt.hour == 7, ["latitude", "longitude"]] = NEXT_DOOR
    assert at(semctx.predict("everyday", weeks), 9, 7.3)["place"] == "other"


def test_two_rooms_with_different_networks_are_one_place_and_an_office_is_not():
    minutes = pd.RangeIndex(0, 5 * 1440, 2)
    hour = minutes % 1440 // 60
    network = pd.Series("bedroom", minutes).mask(hour.isin([7, 19, 21]), "kitchen")
    network = network.mask((hour >= 9) & (hour < 17), "office")
    time = when(0, 0) + pd.to_timedelta(minutes, "min")
    scans = pd.DataFrame({"time": time, "bssid": network.to_numpy(), "rssi": -60})
    context = semctx.predict("everyday", scans[~hour.isin([8, 17])])
    assert [at(context, 3, hour)["place"] for hour in (3, 7.5, 12)] == ["home", "home", "work"]


@pytest.mark.parametrize("online", [False, True])
def test_a_network_at_home_alone_hides_no_day_at_work(online):
    week = fixes(days=7)
    at_home = (week["latitude"] - HOME[0]).abs() < 0.001
    scans = week.loc[at_home, ["user", "time"]].assign(bssid="a4:2b:b0:01:02:03", rssi=-60)
    context = semctx.predict("everyday", [week, scans], fill_gaps=True, online=online)
    assert [at(context, 4, hour)["place"] for hour in (3, 12, 22)] == ["home", "work", "home"]


def test_fixes_at_home_alone_hide_no_day_among_other_networks():
    week = fixes(days=7)
    at_home = (week["latitude"] - HOME[0]).abs() < 0.001
    scans = week[["user", "time"]].assign(bssid=np.where(at_home, "flat", "office"), rssi=-60)
    context = semctx.predict("everyday", [week[at_home], scans], fill_gaps=True)
    assert [at(context, 4, hour)["place"] for hour in (3, 12, 22)] == ["home", "work", "home"]
