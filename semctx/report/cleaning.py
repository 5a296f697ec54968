"""The cleaning report. It shows no coordinates and no network ids, so it can be passed around."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from annotator.clock import format_times, to_ns
from semctx.cleaning.result import Cleaning
from semctx.report import plots
from semctx.report.colours import Style, styles_of
from semctx.report.page import write_page
from semctx.tables.times import local_days

_SENSORS = {"acc": "accelerometer", "audio": "sound", "gps": "GPS", "wifi": "WiFi"}
_MOST_DAYS = 14
_MOST_PEOPLE_DRAWN = 30
_MOST_SUSPECTS = 50
_MOST_DAYS_RULED = 100
_FULL_SHAKE_M_S2 = 9


def write_cleaning_report(path: Path, cleaning: Cleaning, movement: Sequence[pd.DataFrame]) -> None:
    """`movement` has each person's minutes, with `acc.std_magnitude` and the sensors' counts."""
    styles = styles_of(sorted(cleaning.minutes["activity"].dropna().unique()))
    movement = [minutes for minutes in movement if len(minutes)]
    with plots.drawing():
        people = [
            _person(minutes, cleaning, styles, drawn=number < _MOST_PEOPLE_DRAWN)
            for number, minutes in enumerate(movement)
        ]
    audit = cleaning.audit
    remarks = audit.loc[audit["outcome"] == "warning", "reason"].unique()
    write_page(
        path,
        "cleaning.html",
        people=people,
        styles=styles,
        warnings=remarks.tolist(),
        most_days=_MOST_DAYS,
    )


def _person(
    minutes: pd.DataFrame, cleaning: Cleaning, styles: dict[str, Style], *, drawn: bool
) -> dict[str, Any]:
    user = minutes["user"].iloc[0]
    minutes = minutes.assign(day=local_days(minutes))
    audit = cleaning.audit[cleaning.audit["user"] == user]
    suspects = cleaning.suspects[cleaning.suspects["user"] == user]
    counts = audit.pivot_table("count", "stream", "outcome", "sum", fill_value=0)
    counts = counts.reindex(columns=["read", "kept", "dropped"], fill_value=0)
    drops = audit[audit["outcome"] == "dropped"].groupby(["stream", "reason"])["count"]
    activities = minutes.groupby("activity")["day"].agg(minutes="size", days="nunique")
    shown = suspects.nlargest(_MOST_SUSPECTS, "minutes").sort_index()
    starts = format_times(to_ns(shown["time"]), shown["utc_offset_s"].to_numpy())
    shown = shown.assign(time=[start[:16].replace("T", " ") for start in starts])
    notes = audit.loc[audit["outcome"] == "note", ["stream", "reason"]].drop_duplicates()
    return {
        "user": user,
        "minutes": len(minutes),
        "labelled": int(minutes["activity"].count()),
        "days": minutes["day"].nunique(),
        "sensors": {name: _has(minutes, sensor).mean() for sensor, name in _SENSORS.items()},
        "dropped": int(counts["dropped"].drop(["labels", "corrections"], errors="ignore").sum()),
        "in_utc": minutes["utc_offset_s"].isna().any(),
        "coverage": plots.embedded(_coverage_plot(minutes)) if drawn else None,
        "timeline": plots.embedded(_timeline_plot(minutes, styles)) if drawn else None,
        "activities": activities.sort_values("minutes", ascending=False).to_dict("index"),
        "streams": counts[counts["read"] > 0].to_dict("index"),
        "drops": drops.agg(["sum", "size"]).reset_index().to_dict("records"),
        "notes": notes.to_dict("records"),
        "suspects": shown.to_dict("records"),
        "more_suspects": len(suspects) - len(shown),
    }


def _has(minutes: pd.DataFrame, sensor: str) -> pd.Series:
    """A missing count means that there were readings, which nobody counted."""
    return minutes[f"n_{sensor}"].fillna(1) > 0


def _coverage_plot(minutes: pd.DataFrame) -> Figure:
    """Minutes with each sensor, day by day. Days without any reading take no room."""
    present = {name: _has(minutes, sensor) for sensor, name in _SENSORS.items()}
    present["labels"] = minutes["activity"].notna()
    by_day = pd.DataFrame(present).groupby(minutes["day"]).sum()
    counts = by_day.to_numpy(int).T
    figure = Figure(figsize=(plots.WIDTH_IN, 2.1))
    axes = figure.subplots()
    cells = axes.pcolormesh(
        np.ma.masked_equal(counts, 0),
        cmap="Blues",
        vmin=-0.2 * counts.max(),
        vmax=max(counts.max(), 1),
        edgecolors="white",
        linewidth=1.0 if len(by_day) <= _MOST_DAYS_RULED else 0.0,
    )
    if len(by_day) <= 2 * _MOST_DAYS:
        for (row, column), count in np.ndenumerate(counts):
            colour = "white" if count > counts.max() / 2 else "black"
            axes.text(
                column + 0.5,
                row + 0.5,
                str(count or "–"),
                ha="center",
                va="center",
                color=colour,
                size=8,
            )
    else:
        figure.colorbar(
            cells,
            boundaries=np.linspace(0, max(counts.max(), 1)),
            format="{x:.0f}",
            label="minutes",
        )
    ticks = np.arange(0, len(by_day), len(by_day) // 10 + 1)
    axes.set_xticks(ticks + 0.5, map(plots.date_text, by_day.index[ticks]))
    axes.set_yticks(np.arange(len(counts)) + 0.5, by_day.columns)
    axes.set(xlim=(0, max(len(by_day), 7)), ylim=(len(counts), 0), frame_on=False)
    axes.tick_params(length=0)
    return figure


def _timeline_plot(minutes: pd.DataFrame, styles: dict[str, Style]) -> Figure:
    """A row a day: the labels as a band, above the size of the phone's movement."""
    labelled = minutes.groupby("day")["activity"].count()
    days = sorted(labelled.nlargest(_MOST_DAYS).index)
    shown = set(minutes.loc[minutes["day"].isin(days), "activity"])
    styles = {name: style for name, style in styles.items() if name in shown}
    legend_rows = math.ceil(len(styles) / 5)
    figure = Figure(figsize=(plots.WIDTH_IN, 0.2 + 0.9 * len(days) + 0.25 * legend_rows))
    for axes, day in zip(figure.subplots(len(days), squeeze=False)[:, 0], days, strict=True):
        rows = minutes[minutes["day"] == day]
        start, end = plots.cut_clock_axis(axes, rows)
        # The root lets a fidget show beside a run.
        shake = rows["acc.std_magnitude"].fillna(0).to_numpy().clip(max=_FULL_SHAKE_M_S2)
        height = 0.02 + 0.55 * np.sqrt(shake / _FULL_SHAKE_M_S2)
        floor = np.zeros_like(height)
        outline = np.column_stack([floor, height, height, floor]).ravel()
        places = np.column_stack([start, start, end, end]).ravel()
        axes.fill_between(places, 0, outline, color="#1f2933", linewidth=0)
        plots.draw_band(axes, (start, end), rows["activity"], styles, 0.6, 0.4)
        axes.set_yticks([0.5], [plots.date_text(day)])
        axes.set_ylim(0, 1)
    plots.add_legend(figure, styles)
    return figure
