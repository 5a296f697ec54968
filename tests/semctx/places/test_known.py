import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.places.known import Places

HOME, OFFICE, CAFE = (52.50, 13.40), (52.53, 13.45), (52.40, 13.30)


def visits(*stays, gps=True, wifi=True, hotspot="", seed=0):
    """Minutes at places, each stay being (position, minutes)."""
    rng, rows = np.random.default_rng(seed), []
    for position, minutes in stays:
        for _ in range(minutes):
            seen = [f"ap{position[0]}-{n}={-60 - 8 * n + rng.integers(5)}" for n in range(3)]
            rows.append([*(position + rng.normal(0, 1e-4, 2)), " ".join([*seen, hotspot])])
    table = pd.DataFrame(rows, columns=["place.latitude", "place.longitude", "place.access_points"])
    return table[["place.latitude", "place.longitude"] * gps + ["place.access_points"] * wifi]


@pytest.mark.parametrize(("gps", "wifi"), [(True, True), (True, False), (False, True)])
def test_places_keep_their_identity_on_later_days(gps, wifi):
    places = Places.fit(visits((OFFICE, 20), (HOME, 30), (CAFE, 2)))
    later = visits((CAFE, 1), (OFFICE, 1), (HOME, 1), gps=gps, wifi=wifi, seed=1)
    assert places.locate(later).tolist() == [-1, 1, 0]


@pytest.mark.parametrize(("gps", "wifi"), [(True, False), (False, True)])
def test_one_sensor_is_enough_to_learn_them(gps, wifi):
    places = Places.fit(visits((OFFICE, 20), (HOME, 30), gps=gps, wifi=wifi))
    assert places.locate(visits((OFFICE, 1), (HOME, 1), seed=1)).tolist() == [1, 0]


@pytest.mark.parametrize("gps", [True, False])
def test_a_hotspot_that_travels_with_the_person_is_not_a_place(gps):
    places = Places.fit(visits((OFFICE, 20), (HOME, 30), gps=gps, hotspot="apmine=-20"))
    assert places.travelling == ["apmine"]
    later = visits((CAFE, 1), (OFFICE, 1), (HOME, 1), gps=False, hotspot="apmine=-20")
    assert places.locate(later).tolist() == [-1, 1, 0]


def test_a_road_is_not_a_place():
    assert Places.fit(visits((HOME, 30), wifi=False).assign(**{"gps.speed_mean": 12.0})) is None


def test_a_saved_model_tells_activities_apart_by_place_alone(tmp_path):
    def day(start, stays, seed):
        table = visits(*stays, seed=seed)
        noise = np.random.default_rng(seed).normal(size=(len(table), 20))
        table = table.join(pd.DataFrame(noise).add_prefix("acc.noise"))
        return table.assign(user="ann", time=pd.date_range(start, periods=len(table), freq="min"))

    past = day("2023-06-01T09:00+02:00", [(HOME, 30), (OFFICE, 20), (HOME, 10), (OFFICE, 10)], 0)
    past["activity"] = np.where(past["place.latitude"] > 52.52, "working regular", "relaxing")
    semctx.train(past, tmp_path / "model")
    context = semctx.predict(
        tmp_path / "model", day("2023-06-09T09:00+02:00", [(OFFICE, 30), (HOME, 5)], 1)
    )
    assert context["activity"].tolist() == ["working regular"] * 30 + ["relaxing"] * 5
