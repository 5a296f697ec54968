"""A context's days on a matplotlib axis."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from annotator.clock import DAY, HOUR
from semctx.report import plots
from semctx.report.colours import styles_of
from semctx.tables.durations import hourly_pieces, seconds_by_activity

_MOST_NAMED_ROWS = 45


def draw_timelines(axes: Axes, context: pd.DataFrame) -> None:
    """A row for each person and day. The x axis is in hours of the local day."""
    pieces = hourly_pieces(context)
    styles = styles_of(seconds_by_activity(pieces).index)
    days = pieces.groupby(["user", pieces["local_ns"] // DAY])
    for row, (_, rows) in enumerate(days):
        start = rows["local_ns"].to_numpy() % DAY / HOUR
        end = start + rows["length_ns"].to_numpy() / HOUR
        plots.draw_band(axes, (start, end), rows["activity"], styles, bottom=row - 0.4, height=0.8)
    if pieces["user"].nunique() > 1:
        names = [f"{user[:20]} {plots.date_text(day)}" for user, day in days.groups]
    else:
        names = [plots.date_text(day) for _, day in days.groups]
    every = len(names) // _MOST_NAMED_ROWS + 1
    axes.set_yticks(range(0, len(names), every), names[::every], parse_math=False)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 3, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(plots.clock_text))
    axes.margins(x=0)
    legend = axes.legend(
        **plots.legend_of(styles), loc="upper left", bbox_to_anchor=(1, 1), frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
