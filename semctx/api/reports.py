"""The calls that show a context."""

from typing import TYPE_CHECKING

from annotator.errors import InputError
from annotator.files.inputs import kind_of
from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.report.context import ContextReport
from semctx.report.shown import shown_context
from semctx.tables.outputs import PathLike, check_target, whole_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@public_call
def write_report(context: Logs, out: PathLike, *, timezone: str | None = None) -> None:
    """Show a context as a web page that needs no other file and holds no positions.

    It has each day's activities and places, the usual week, and the time for each activity.

    Parameters
    ----------
    context : path, DataFrame or list of those
        A result of `predict` or `backfill`.
    out : path
        The .html file to write.
    timezone : str, optional
        The time zone, where the context has none.

    Returns
    -------
    None
        The page is written to `out`.

    Examples
    --------
    >>> semctx.write_report(semctx.predict("everyday", "today.zip"), "today.html")
    >>> "walking" in Path("today.html").read_text(encoding="utf-8")
    True
    """
    check_target(out)
    if not str(out).lower().endswith((".html", ".htm")):
        raise InputError(f"{out} must end in .html, because the report is a web page.")
    report = ContextReport()
    report.add(shown_context(context, "activity", timezone))
    with whole_file(out) as draft:
        report.write(draft)


@public_call
def plot_timeline(
    context: Logs,
    ax: "Axes | None" = None,
    *,
    column: str = "activity",
    timezone: str | None = None,
) -> "Axes":
    """Draw each person's days as timelines, with the colours of the reports.

    Parameters
    ----------
    context : path, DataFrame or list of those
        A context, a cleaning's `minutes` or an evaluation's `predictions`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    column : str
        What to show, such as "location", or an evaluation's "truth".
    timezone : str, optional
        The time zone, where the context has none.

    Returns
    -------
    matplotlib.axes.Axes
        The axis, whose x is in hours of the local day.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = semctx.plot_timeline(semctx.clean("logs").minutes, Figure().subplots())
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['2024-05-13', '2024-05-14']
    """
    from matplotlib.axes import Axes  # matplotlib is slow to import

    from semctx.report.timeline import draw_timelines

    if not isinstance(ax, Axes | None):
        raise InputError(f"`ax` must be a matplotlib axis, and not {kind_of(ax)}.")
    table = shown_context(context, column, timezone)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(10, 4), layout="constrained")
    draw_timelines(ax, table)
    return ax
