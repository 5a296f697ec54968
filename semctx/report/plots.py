"""What all plots share: their look, their colours, and the way into a page."""

import base64
import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from annotator.arrays import Floats, changes, run_edges
from annotator.clock import DAY, HOUR, local_ns, to_ns

BLUE, GREY = "#2563a8", "#9aa5b1"
WIDTH_IN = 10
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",  # the browser has fonts for every script
    "svg.hashsalt": "semctx",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
}
_LONGEST_LABEL = 40


@contextmanager
def drawing() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


def embedded(figure: Figure) -> str:
    """The figure as the `src` of an image."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"


def colours_of(activities: Sequence[str]) -> dict[str, Any]:
    pairs = mpl.colormaps["tab20"](np.r_[0:20:2, 1:20:2])
    return {activity: pairs[index % len(pairs)] for index, activity in enumerate(activities)}


def add_legend(figure: Figure, colours: dict[str, Any]) -> None:
    patches = [Patch(color=colour) for colour in colours.values()]
    if patches:
        labels = [f" {activity[:_LONGEST_LABEL]}" for activity in colours]
        figure.legend(patches, labels, loc="outside lower center", ncols=min(5, len(patches)))


def hours_of(rows: pd.DataFrame) -> tuple[Floats, Floats]:
    """When each row starts and ends, in hours of its local day."""
    time = to_ns(rows["time"])
    start = local_ns(time, rows["utc_offset_s"].to_numpy()) % DAY / HOUR
    return start, start + (to_ns(rows["end"]) - time) / HOUR


def draw_band(
    axes: Axes,
    rows: pd.DataFrame,
    column: str,
    colours: dict[str, Any],
    bottom: float,
    height: float,
) -> None:
    """A coloured bar for each run of one label in rows that are sorted by time."""
    rows = rows.dropna(subset=column)
    if rows.empty:
        return
    start, end = hours_of(rows)
    labels = rows[column].to_numpy()
    begins = changes(labels)
    begins[1:] |= np.abs(start[1:] - end[:-1]) > (end - start)[1:] / 2
    edges = run_edges(begins)
    first, last = edges[:-1], edges[1:] - 1
    bars = list(zip(start[first], end[last] - start[first], strict=True))
    axes.broken_barh(bars, (bottom, height), facecolors=[colours[label] for label in labels[first]])


def clock_axis(axes: Axes) -> None:
    low, high = axes.get_xlim()
    steps_min = (1, 2, 5, 10, 15, 30, 60, 120, 180)
    step_min = next((step for step in steps_min if (high - low) * 60 / step <= 12), 180)
    axes.xaxis.set_major_locator(MultipleLocator(step_min / 60))
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda hour, _: "{:02}:{:02}".format(*divmod(round(hour * 60), 60)))
    )


def date_text(day: int) -> str:
    return str(np.datetime64(int(day), "D"))
