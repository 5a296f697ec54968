"""The calls behind semctx personalise and semctx calibrate, which fit one person or one phone."""

import pandas as pd

from annotator.errors import InputError, listed
from annotator.logs.given import Logs
from annotator.logs.reading import read_logs
from annotator.recording.six_positions import calibration_of
from semctx.api.calls import public_call
from semctx.api.prediction import predict
from semctx.api.training import check_storable, trained
from semctx.config import ConfigLike, load_config, with_options
from semctx.model.abstention import UNKNOWN
from semctx.model.public import Model
from semctx.parallel import running
from semctx.sources.opening import as_logs, load_table, prepared
from semctx.sources.options import Labels, LogOptions
from semctx.tables.contract import with_labels
from semctx.tables.outputs import PathLike, check_target, whole_file


@public_call
def personalise(
    model: Model | PathLike,
    source: Logs,
    out: PathLike | None = None,
    *,
    config: ConfigLike = "siirtola-light",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
) -> Model:
    """Let one model label a person's logs, and train a light model on those labels.

    Parameters
    ----------
    model : Model or path
        The model that gives the labels. Any labels in the source are ignored.
    source : path, DataFrame or list of those
        Phone logs, readings, or a table of features.
    out : path, optional
        A file to save the new model in.
    config : str, path or dict
        The settings of the new model.
    cache, jobs, scheduler : optional
        Whether to reuse measured features, how many cores to use, and a Dask scheduler's
        address.
    timezone, user, format, labels : optional
        How to read the logs, as for `clean`.

    Returns
    -------
    Model
        The light model.

    Notes
    -----
    This is the method of Siirtola, Koskimäki and Röning (2016).

    Examples
    --------
    >>> semctx.personalise("everyday", "logs", config="movement").activities
    ['running', 'still', 'walking']
    """
    config = load_config(config)
    check_storable(config)
    if out is not None:
        check_target(out)
    reading = load_config().model_copy(update={"logs": config.logs})
    reading = with_options(reading, {"personalisation": {"traits": config.personalisation.traits}})
    options = LogOptions(timezone, user, format, labels)
    source, settings = prepared(source, config, options)
    context = predict(
        model,
        source,
        config=reading,
        cache=cache,
        jobs=jobs,
        scheduler=scheduler,
        **options._asdict(),
    )
    with running(jobs, scheduler):
        table = load_table(source, settings, use_labels=False, cache=cache)
        table = table.assign(activity=_nearest_activity(table, context))
        return trained(with_labels(table, config), config, out, true_labels=False)


def _nearest_activity(table: pd.DataFrame, context: pd.DataFrame) -> pd.Series:
    """The two may be cut into different windows."""
    rows, known = (
        rows.assign(middle=rows["time"] + (rows["end"] - rows["time"]) / 2).sort_values("middle")
        for rows in (table, context)
    )
    nearest = pd.merge_asof(
        rows[["user", "middle"]],
        known[["user", "middle", "activity"]],
        on="middle",
        by="user",
        direction="nearest",
        tolerance=max((part["end"] - part["time"]).max() for part in (rows, known)) / 2,
    )
    return nearest["activity"].replace(UNKNOWN, None).set_axis(rows.index)


@public_call
def calibrate(
    logs: Logs,
    out: PathLike | None = None,
    *,
    config: ConfigLike = "default",
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
) -> dict[str, list[float]]:
    """Measure an accelerometer's errors from a recording of the phone at rest on its six sides.

    Parameters
    ----------
    logs : path, DataFrame or list of those
        Files, folders or zips of phone logs, or tables of plain readings.
    out : path, optional
        A config file to write, which corrects this phone's readings.
    config : str, path or dict
        A preset's name, a TOML file, or a dictionary of settings.
    timezone, user, format, labels : optional
        How to read the logs, as for `clean`.

    Returns
    -------
    dict
        The `offset` and the `scale` of x, y and z, in m/s².

    Examples
    --------
    >>> sides = np.vstack([np.eye(3), -np.eye(3)]).repeat(100, axis=0) * 9.81 + [0.2, 0, 0]
    >>> readings = pd.DataFrame(sides, columns=["x", "y", "z"]).assign(time=np.arange(600) / 20)
    >>> semctx.calibrate(readings)["offset"][0]
    0.2
    """
    source, settings = prepared(logs, config, LogOptions(timezone, user, format, labels))
    settings = with_options(settings, {"logs": {"calibration": None}})
    if out is not None:
        check_target(out)
    recordings = read_logs(
        as_logs(source, settings, "holds features, not readings.")[0], settings.logs
    )
    if len(recordings) > 1:
        users = listed(recording.user for recording in recordings)
        raise InputError(f"A calibration is for one phone, and {source} has {users}. Give --user.")
    calibration = calibration_of(recordings[0]).model_dump(mode="json")
    if out is not None:
        lines = ["[logs.calibration]", *(f"{key} = {xyz}" for key, xyz in calibration.items())]
        with whole_file(out) as draft:
            draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return calibration
