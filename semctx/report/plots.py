"""What all plots share: their look, their colours, and the way into a page."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from annotator.arrays import Floats, changes, run_edges
from annotator.clock import DAY, HOUR, local_ns, to_ns
from semctx.report.colours import Style

BLUE = "#2563a8"
GREY = "#9aa5b1"
INK = "#1f2933"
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
_HATCHES = ("////", "\\\\\\\\", "----", "||||")
_LONGEST_SHOWN_GAP_H = 5 / 60
_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120)
_LONGEST_STEP_MIN = 180
_MOST_TICKS = 12


class _Stretch(NamedTuple):
    """The hours of the day between two cuts of an axis, and how far left they are moved."""

    start: float
    end: float
    shift: float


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


def patch_of(style: Style) -> dict[str, Any]:
    """The keywords that draw an activity."""
    hatch = _HATCHES[(style.stripes - 1) % len(_HATCHES)] if style.stripes else None
    return {"facecolor": style.colour, "hatch": hatch, "edgecolor": "white", "linewidth": 0}


def legend_of(styles: dict[str, Style]) -> dict[str, Any]:
    # The space keeps a name that starts with _ in the legend.
    return {
        "handles": [Patch(**patch_of(style)) for style in styles.values()],
        "labels": [f" {activity[:_LONGEST_LABEL]}" for activity in styles],
    }


def add_legend(figure: Figure, styles: dict[str, Style]) -> None:
    if styles:
        figure.legend(**legend_of(styles), loc="outside lower center", ncols=min(5, len(styles)))


def hours_of(rows: pd.DataFrame) -> tuple[Floats, Floats]:
    """When each row starts and ends, in hours of its local day."""
    time = to_ns(rows["time"])
    start = local_ns(time, rows["utc_offset_s"].to_numpy()) % DAY / HOUR
    return start, start + (to_ns(rows["end"]) - time) / HOUR


def draw_band(
    axes: Axes,
    spans: tuple[Floats, Floats],
    labels: pd.Series,
    styles: dict[str, Style],
    bottom: float,
    height: float,
) -> None:
    """A coloured bar for each run of one label. `spans` are the rows' starts and ends, in order."""
    known = labels.notna().to_numpy()
    start, end = (edge[known] for edge in spans)
    names = labels[known].to_numpy()
    begins = changes(names)
    begins[1:] |= np.abs(start[1:] - end[:-1]) > (end - start)[1:] / 20
    edges = run_edges(begins)
    first, last = edges[:-1], edges[1:] - 1
    bars = np.column_stack([start[first], end[last] - start[first]])
    for name in dict.fromkeys(names):
        own = bars[names[first] == name].tolist()
        axes.broken_barh(own, (bottom, height), **patch_of(styles[name]))


def cut_clock_axis(axes: Axes, rows: pd.DataFrame) -> tuple[Floats, Floats]:
    """Make the x axis a day's clock without its empty time. Returns where each row lies on it."""
    start, end = hours_of(rows)
    gap = np.append(0, start[1:] - np.maximum.accumulate(end)[:-1])
    cut = gap > _LONGEST_SHOWN_GAP_H
    kept = end.max() - start.min() - gap[cut].sum()
    space = kept * min(0.015, 0.3 / max(cut.sum(), 1))
    shift = np.cumsum(np.where(cut, gap - space, 0))
    width = kept + space * cut.sum()
    edges = run_edges(cut | (np.arange(len(cut)) == 0))
    stretches = [
        _Stretch(start[first], end[after - 1], shift[first]) for first, after in pairwise(edges)
    ]
    ticks = _clock_ticks(stretches, width)
    axes.set_xticks(list(ticks), list(ticks.values()))
    for stretch in stretches[1:]:
        middle_of_cut = stretch.start - stretch.shift - space / 2
        axes.axvline(middle_of_cut, color=GREY, linestyle=":", linewidth=1)
    axes.set_xlim(start.min() - width / 100, start.min() + width * 1.01)
    return start - shift, end - shift


def _clock_ticks(stretches: list[_Stretch], width: float) -> dict[float, str]:
    """Each stretch's start comes first. Round times within one fill the room that is left."""
    fitting = (minutes for minutes in _STEPS_MIN if width * 60 / minutes <= _MOST_TICKS)
    step = next(fitting, _LONGEST_STEP_MIN) / 60
    wanted = [(stretch.start, stretch.shift) for stretch in stretches]
    for stretch in stretches:
        rounds = np.arange(np.ceil(stretch.start / step) * step, stretch.end, step)
        wanted += [(hour, stretch.shift) for hour in rounds]
    ticks: dict[float, str] = {}
    for hour, shift in wanted:
        position = hour - shift
        if all(abs(position - other) > width / 22 for other in ticks):
            ticks[position] = clock_text(hour)
    return ticks


def clock_text(hour: float, _position: object = None) -> str:
    hours, minutes = divmod(int(hour * 60 + 1e-3), 60)
    return f"{hours:02}:{minutes:02}"


def date_text(day: int) -> str:
    return str(np.datetime64(int(day), "D"))
