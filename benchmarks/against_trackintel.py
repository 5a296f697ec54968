"""`semctx timeline` beside trackintel's stays, locations and homes, each as a whole process.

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
_, stays = trackintel.Positionfixes(fixes).generate_staypoints(gap_threshold=120, include_last=True)
stays, _ = stays.generate_locations(epsilon=100)
homes = trackintel.analysis.location_identifier(stays, method="FREQ", pre_filter=False)
assert (homes["purpose"] == "home").any()
"""


def timeline(logs: Path, out: Path) -> Cost:
    """benchmarks/routine.py times the default model against this one."""
    options = ("--model", "everyday", "--timezone", ZONE, "--no-cache")
    return python("-m", "semctx", "timeline", logs, "-o", out, *options)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--python", default=sys.executable, help="one that has trackintel")
    given = arguments.parse_args()
    logs = given.data / "students" / "logs" / "gps.parquet"
    peer = python("-c", TRACKINTEL.format(source=str(logs), zone=ZONE), executable=given.python)
    with tempfile.TemporaryDirectory() as scratch:
        few = Path(scratch) / "gps.parquet"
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


if __name__ == "__main__":
    main()
