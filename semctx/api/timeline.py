"""The call that describes whole days."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import pandas as pd

from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.api.prediction import model_for_reading
from semctx.config import ConfigLike
from semctx.days.everyone import Everyone, seeing_places
from semctx.days.result import Timeline
from semctx.model.public import Model
from semctx.model.sounds import hearing_events
from semctx.parallel import running
from semctx.report.context import ContextReport
from semctx.sources.opening import open_source
from semctx.sources.options import Labels, LogOptions
from semctx.tables.outputs import PathLike, check_target, whole_folder
from semctx.tables.writing import write_parts, write_table


@public_call
def timeline(
    source: Logs,
    out: PathLike | None = None,
    *,
    model: Model | PathLike = "routine",
    use_labels: bool = False,
    sounds: bool = False,
    config: ConfigLike | None = None,
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
    corrections: Labels = None,
) -> Timeline:
    """Describe each person's days: every minute, their stays and journeys, and their places.

    It needs no labels. People are worked through one at a time.

    Parameters
    ----------
    source : path, DataFrame or list of those
        Phone logs, readings, or a table of features.
    out : path, optional
        A folder for context.parquet, episodes.csv, days.csv, places.csv and report.html.
    model : Model or path
        A model, its file, or the name of one that comes with semctx. With "everyday", the time
        at rest is `still`, and is not shared out among sleeping, working and free time.
    use_labels : bool
        Whether to use what the person reported, such as their names for places. Giving `labels`
        or `corrections` implies it.
    sounds : bool
        Whether to add the column `sound`, such as speech or music. It needs sound files, and
        the extra `sounds`.
    config : str, path or dict, optional
        Only its [logs], [places] and traits are used, since a model keeps its other settings.
    cache, jobs, scheduler : optional
        Whether to reuse measured features, how many cores to use, and a Dask scheduler's
        address.
    timezone, user, format, labels, corrections : optional
        How to read the logs, as for `clean`.

    Returns
    -------
    Timeline
        Its `episodes`, `days`, `places` and `context`.

    Examples
    --------
    >>> semctx.timeline("today.zip", "my-days").days["minutes.walking"].tolist()
    [3.0]
    """
    if out is not None:
        check_target(out, folder=True)
    fitted = model_for_reading(model, config)
    options = LogOptions(timezone, user, format, labels, corrections)
    use_labels = use_labels or labels is not None or corrections is not None
    everyone = Everyone(fitted, use_labels=use_labels, sounds=sounds)
    measured = hearing_events(fitted.config) if sounds else fitted.config
    with running(jobs, scheduler):
        opened = open_source(source, seeing_places(measured), options, cache=cache)
        with closing(everyone.contexts(opened)) as contexts:
            if out is None:
                return everyone.result(pd.concat(contexts, ignore_index=True).copy)
            return _written(everyone, contexts, Path(out))


def _written(everyone: Everyone, contexts: Iterator[pd.DataFrame], out: Path) -> Timeline:
    report = ContextReport()

    def shown() -> Iterator[pd.DataFrame]:
        for context in contexts:
            report.add(context)
            yield context

    with whole_folder(out) as folder:
        write_parts(shown(), folder / "context.parquet")
        result = everyone.result(partial(pd.read_parquet, out.absolute() / "context.parquet"))
        write_table(result.episodes, folder / "episodes.csv")
        write_table(result.days, folder / "days.csv")
        write_table(result.places, folder / "places.csv")
        report.write(folder / "report.html", everyone.notes())
    return result
