"""The cleaning report. It shows no coordinates and no network ids, so it can be passed around."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from annotator.clock import format_times, to_ns
from semctx.cleaning.minutes import CleanedMinutes
from semctx.cleaning.result import Cleaning
from semctx.report.page import write_page
from semctx.report.review import SENSORS, has_readings, review_data
from semctx.tables.times import local_days

_MOST_SUSPECTS = 20


def write_cleaning_report(path: Path, cleaning: Cleaning, people: Sequence[CleanedMinutes]) -> None:
    people = [person for person in people if len(person.movement)]
    data = review_data(people, cleaning.suspects)
    audit = cleaning.audit
    write_page(
        path,
        "cleaning.html",
        people=[_person(person.movement, cleaning) for person in people],
        data=data,
        palette=data["styles"],
        styles=dict(zip(data["labels"], data["styles"], strict=False)),
        warnings=audit.loc[audit["outcome"] == "warning", "reason"].unique().tolist(),
    )


def _person(minutes: pd.DataFrame, cleaning: Cleaning) -> dict[str, Any]:
    user = minutes["user"].iloc[0]
    minutes = minutes.assign(day=local_days(minutes))
    unchecked = cleaning.unchecked[cleaning.unchecked["user"] == user]
    audit = cleaning.audit[cleaning.audit["user"] == user]
    suspects = cleaning.suspects[cleaning.suspects["user"] == user]
    counts = audit.pivot_table("count", "stream", "outcome", "sum", fill_value=0)
    counts = counts.reindex(columns=["read", "kept", "dropped"], fill_value=0)
    drops = audit[audit["outcome"] == "dropped"].groupby(["stream", "reason"])["count"]
    activities = minutes.groupby("activity")["day"].agg(minutes="size", days="nunique")
    shown = suspects.head(_MOST_SUSPECTS).reset_index(names="rank")
    starts = format_times(to_ns(shown["time"]), shown["utc_offset_s"].to_numpy())
    shown = shown.assign(time=[start[:16].replace("T", " ") for start in starts])
    notes = audit.loc[audit["outcome"] == "note", ["stream", "reason"]].drop_duplicates()
    return {
        "user": user,
        "minutes": len(minutes),
        "labelled": int(minutes["activity"].count()),
        "days": minutes["day"].nunique(),
        "sensors": {name: has_readings(minutes, key).mean() for key, name in SENSORS.items()},
        "dropped": int(counts["dropped"].drop(["labels", "corrections"], errors="ignore").sum()),
        "activities": activities.sort_values("minutes", ascending=False).to_dict("index"),
        "streams": counts[counts["read"] > 0].to_dict("index"),
        "drops": drops.agg(["sum", "size"]).reset_index().to_dict("records"),
        "notes": notes.to_dict("records"),
        "suspects": shown.to_dict("records"),
        "more_suspects": len(suspects) - len(shown),
        "checked": minutes["activity"].count() > unchecked["minutes"].sum(),
        "unchecked": unchecked.to_dict("records"),
    }
