"""Places learnt on the first half of one student's WiFi scans, tested on the second half.

Each place, and "no known place", is named by its commonest building in the first half.
"""

import pandas as pd
from common import data_folder, print_table

import semctx
from semctx.places.known import Places


def main() -> None:
    folder = data_folder(__doc__) / "studentlife"
    table = semctx.extract_features(folder, timezone="America/New_York")
    truth = pd.read_csv(folder / "buildings_truth.csv")
    truth["time"] = (
        pd.to_datetime(truth["time"], unit="s", utc=True).dt.as_unit("ns").dt.floor("min")
    )
    scans = truth.merge(table, on="time").sort_values("time")
    middle = scans["time"].iloc[len(scans) // 2]
    first = scans[scans["time"] < middle]
    second = scans[scans["time"] >= middle]
    places = Places.fit(table[table["time"] < middle])
    names = first["building"].groupby(places.locate(first)).agg(lambda seen: seen.mode()[0])
    located = places.locate(second)
    right = names.reindex(located).to_numpy() == second["building"].to_numpy()
    always = (second["building"] == first["building"].mode()[0]).mean()
    print_table(
        ("scans tested", "places", "right building", "at no known place", "always one building"),
        [(len(second), len(places.shares), right.mean(), (located < 0).mean(), always)],
    )


if __name__ == "__main__":
    main()
