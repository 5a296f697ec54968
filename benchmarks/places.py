"""Places in one student's term, against the building that the campus network put them in.

Each place, and "no known place", is named by its commonest building in the first half of the
scans, and tested on the second half.
"""

import numpy as np
import pandas as pd
from common import data_folder, print_table

import semctx
from semctx.places.known import NOWHERE, Places

ZONE = "America/New_York"


def scores(scans: pd.DataFrame, place: np.ndarray) -> tuple[int, float, float, float]:
    is_first = (scans["time"] < scans["time"].median()).to_numpy()
    first, second = scans["building"][is_first], scans["building"][~is_first]
    names = first.groupby(place[is_first]).agg(lambda seen: seen.mode()[0])
    right = names.reindex(place[~is_first]).to_numpy() == second.to_numpy()
    nowhere = place[~is_first] == NOWHERE
    always = second == first.mode()[0]
    return len(set(place) - {NOWHERE}), right.mean(), nowhere.mean(), always.mean()


def main() -> None:
    folder = data_folder(__doc__) / "studentlife"
    table = semctx.extract_features(folder, timezone=ZONE)
    truth = pd.read_csv(folder / "buildings_truth.csv")
    truth["time"] = (
        pd.to_datetime(truth["time"], unit="s", utc=True).dt.as_unit("ns").dt.floor("min")
    )
    scans = truth.merge(table, on="time").sort_values("time")
    learnt = Places.fit(table[table["time"] < scans["time"].median()])
    rows = [("a classifier's, learnt in the first half", *scores(scans, learnt.locate(scans)))]
    for name, logs in (("WiFi and GPS", folder), ("WiFi alone", folder / "wifi.csv.gz")):
        context = semctx.predict("everyday", logs, timezone=ZONE)
        place_id = context.set_index("time")["place_id"].reindex(scans["time"])
        place = place_id.fillna(NOWHERE).to_numpy(int)
        rows.append((f"`place_id`, from {name}", *scores(scans, place)))
    print_table(
        ("places", "found", "right building", "at no known place", "always one building"), rows
    )


if __name__ == "__main__":
    main()
