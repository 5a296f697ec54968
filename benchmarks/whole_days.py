"""Places and filled minutes on weeks of battery-saving logs, beside the simplest rules.

The method was developed on the students with even numbers and on the commuters. The students with
odd numbers confirm it. A minute without a row, or without a place, counts as not at home.

The baseline calls a minute home if the nearest fix in time lies within 100 m of the commonest
position at night. Scores are means over people.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from common import parser, print_table

import semctx
from semctx.features.location.geo import distances_m

STUDENTS_ZONE, COMMUTERS_ZONE = "America/New_York", "America/Toronto"
HOME_RADIUS_M = 100
NIGHT_ENDS_H = 6
FIRST_WEEK = pd.Timedelta(days=7)


def truth_by_minute(folder: Path) -> pd.DataFrame:
    """Each row of the truth stands for ten minutes."""
    truth = pd.read_parquet(folder / "truth.parquet").rename(columns={"place": "truth"})
    truth = truth.merge(pd.DataFrame({"minute": range(10)}), how="cross")
    time = truth["time"].dt.as_unit("ns") + pd.to_timedelta(truth["minute"], "min")
    return truth[["user", "truth"]].assign(time=time)


def fixes_of(folder: Path) -> pd.DataFrame:
    fixes = pd.read_parquet(folder / "logs" / "gps.parquet")
    return fixes.assign(time=fixes["time"].dt.as_unit("ns"))


def predicted(fixes: pd.DataFrame, truth: pd.DataFrame, zone: str, online: bool) -> pd.DataFrame:
    context = semctx.predict("everyday", fixes, timezone=zone, fill_gaps=True, online=online)
    return truth.merge(context, how="left", on=["user", "time"])


def near_the_nights_position(fixes: pd.DataFrame, times: pd.Series, zone: str) -> np.ndarray:
    """The baseline: whether the fix nearest in time is near the commonest position at night."""
    positions = fixes[["latitude", "longitude"]]
    at_night = positions[fixes["time"].dt.tz_convert(zone).dt.hour < NIGHT_ENDS_H]
    cells = at_night.round(3)
    home = at_night[(cells == list(cells.value_counts().idxmax())).all(axis=1)].median().to_numpy()
    there = fixes.assign(home=distances_m(positions.to_numpy(), home) < HOME_RADIUS_M)
    nearest = pd.merge_asof(
        times.to_frame(), there.sort_values("time"), direction="nearest", on="time"
    )
    return nearest["home"].to_numpy()


def student_scores(fixes: pd.DataFrame, truth: pd.DataFrame) -> dict[str, float]:
    truth = truth.sort_values("time", ignore_index=True)
    at_home = truth["truth"] == "home"
    offline = predicted(fixes, truth, STUDENTS_ZONE, online=False)
    online = predicted(fixes, truth, STUDENTS_ZONE, online=True)
    later = truth["time"] >= fixes["time"].min() + FIRST_WEEK
    has_activity = offline["activity"].notna() & (offline["activity"] != "unknown")
    baseline = near_the_nights_position(fixes, truth["time"], STUDENTS_ZONE)
    return {
        "always at home": at_home.mean(),
        "the commonest position at night": (baseline == at_home).mean(),
        "at home or not": (offline["place"].eq("home") == at_home).mean(),
        "online, after a week": (online["place"].eq("home") == at_home)[later].mean(),
        "minutes with an activity": has_activity.mean(),
        "moving while at home": offline["movement"][at_home & has_activity].ne("still").mean(),
    }


def students(folder: Path, groups: list[str], each: bool) -> None:
    fixes = fixes_of(folder).groupby("user")
    rows = []
    for group in groups:
        scores = pd.DataFrame(
            {
                user: student_scores(fixes.get_group(user), truth)
                for user, truth in truth_by_minute(folder).groupby("user")
                if group == ("odd" if int(user[1:]) % 2 else "even")
            }
        ).T
        rows.append(scores)
    everyone = pd.concat(rows)
    means = [(f"{len(s)} {group}", *s.mean()) for group, s in zip(groups, rows, strict=True)]
    people = list(everyone.itertuples()) if each else []
    print_table(
        ("students", *everyone.columns),
        [*people, *means, (f"all {len(everyone)}", *everyone.mean())],
    )


def commuters(folder: Path) -> None:
    minutes = predicted(fixes_of(folder), truth_by_minute(folder), COMMUTERS_ZONE, online=False)
    people = [*minutes.groupby("user"), ("all minutes", minutes)]
    print_table(
        ("commuter", "always at home", "the right place", "minutes put at work"),
        [
            (
                name,
                own["truth"].eq("home").mean(),
                own["place"].eq(own["truth"]).mean(),
                own["place"].eq("work").sum(),
            )
            for name, own in people
        ],
    )


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument(
        "--students", nargs="+", choices=("even", "odd"), default=["even", "odd"]
    )
    arguments.add_argument("--each", action="store_true", help="also show each student")
    given = arguments.parse_args()
    students(given.data / "students", given.students, given.each)
    commuters(given.data / "commuters")


if __name__ == "__main__":
    main()
