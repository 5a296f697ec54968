"""`semctx timeline` beside trackintel's stays, locations and homes, each as a whole process.

Its homes are then scored as whole_days.py scores ours. trackintel leaves the time between stays
open, so it is scored twice: with that time as not at home, and with the nearest stay filling it.
It drops a whole stay that ends in a longer gap than it allows, so it is allowed our 36 hours.
Its locations' radius is the best of 10, 20, 30, 50 and 100 m on the even students. At its default
of 100 m, neighbouring buildings merge.

trackintel is not a dependency of semctx: install it for this, or name a Python that has it.
"""

import sys
import tempfile
from pathlib import Path

from common import Cost, parser, print_table, python

ZONE = "America/New_York"
FEW_PEOPLE = 8

# pandas is left to child processes, since their peak memory would include this one's.
FIRST_PEOPLE = """
import pandas as pd
fixes = pd.read_parquet({source!r})
fixes[fixes["user"].isin(fixes["user"].unique()[:{count}])].to_parquet({target!r})
"""
TRACKINTEL = """
import geopandas, pandas as pd, trackintel
rows = pd.read_parquet({source!r})
fixes = geopandas.GeoDataFrame(
    dict(user_id=rows["user"], tracked_at=rows["time"].dt.as_unit("ns").dt.tz_convert({zone!r})),
    geometry=geopandas.points_from_xy(rows["longitude"], rows["latitude"]),
    crs="EPSG:4326",
).rename_axis("id")
fixes = trackintel.Positionfixes(fixes)
_, stays = fixes.generate_staypoints(gap_threshold=36 * 60, include_last=True)
stays, _ = stays.generate_locations(epsilon=10)
homes = trackintel.analysis.location_identifier(stays, method="FREQ", pre_filter=False)
homes = pd.DataFrame(homes[["user_id", "started_at", "finished_at", "purpose"]])
homes.set_axis(["user", "start", "end", "place"], axis=1).to_parquet({target!r})
"""


def timeline(logs: Path, out: Path) -> Cost:
    """benchmarks/routine.py times the default model against this one."""
    options = ("--model", "everyday", "--timezone", ZONE, "--no-cache")
    return python("-m", "semctx", "timeline", logs, "-o", out, *options)


def at_home(folder: Path, stays_file: Path) -> None:
    # These load pandas, which has to wait until every process has been measured.
    import pandas as pd
    from whole_days import truth_by_minute

    stays = pd.read_parquet(stays_file)
    for edge in ("start", "end"):
        stays[edge] = stays[edge].dt.as_unit("ns").dt.tz_convert("UTC")
    truth = truth_by_minute(folder).sort_values("time", ignore_index=True)
    truth["time"] = truth["time"].dt.tz_convert("UTC")
    stays = stays.assign(time=stays["start"]).sort_values("time")
    last, following = (
        pd.merge_asof(truth, stays, on="time", by="user", direction=direction)
        for direction in ("backward", "forward")
    )
    within = last["place"].where(truth["time"] < last["end"])
    next_is_nearer = following["start"] - truth["time"] < truth["time"] - last["end"]
    nearest = last["place"].mask(next_is_nearer | last["start"].isna(), following["place"])
    right = pd.DataFrame({"in a stay at home": within, "the nearest stay is at home": nearest})
    right = right.eq("home").eq(truth["truth"] == "home", axis=0).groupby(truth["user"]).mean()
    odd = right.index.str[1:].astype(int) % 2 == 1
    groups = {"even": right[~odd], "odd": right[odd], "all": right}
    print_table(
        ("trackintel: students", *right.columns),
        [(f"{name} ({len(scores)})", *scores.mean()) for name, scores in groups.items()],
    )


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--python", default=sys.executable, help="one that has trackintel")
    given = arguments.parse_args()
    logs = given.data / "students" / "logs" / "gps.parquet"
    with tempfile.TemporaryDirectory() as scratch:
        few, stays = Path(scratch) / "gps.parquet", Path(scratch) / "stays.parquet"
        script = TRACKINTEL.format(source=str(logs), target=str(stays), zone=ZONE)
        peer = python("-c", script, executable=given.python)
        python("-c", FIRST_PEOPLE.format(source=str(logs), target=str(few), count=FEW_PEOPLE))
        costs = {
            "trackintel": peer,
            "semctx timeline": timeline(logs, Path(scratch) / "all"),
            f"the same, on {FEW_PEOPLE} people": timeline(few, Path(scratch) / "few"),
        }
        print_table(
            ("process", "seconds", "times trackintel's", "core seconds", "peak GB"),
            [
                (name, cost.seconds, cost.seconds / peer.seconds, cost.core_s, cost.peak_gb)
                for name, cost in costs.items()
            ],
        )
        at_home(given.data / "students", stays)


if __name__ == "__main__":
    main()
