"""The calls behind semctx personalise and semctx calibrate, which fit one person or one phone."""

from annotator.errors import InputError, listed
from annotator.logs.given import Logs
from annotator.recording.six_positions import calibration_of
from semctx.api.calls import public_call
from semctx.config import ConfigLike, load_config, with_options
from semctx.model.checks import check_fit, warn_of_training_rows
from semctx.model.public import Model, as_model, fitted_model_of
from semctx.model.reading_settings import with_reading_settings
from semctx.parallel import running
from semctx.sources.opening import open_source
from semctx.sources.options import Labels, LogOptions
from semctx.tables.outputs import PathLike, check_target, whole_file
from semctx.training.storable import check_storable
from semctx.training.teacher import teachers_context, train_on_context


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
    corrections: Labels = None,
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
    timezone, user, format, labels, corrections : optional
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
    teacher = with_reading_settings(fitted_model_of(as_model(model)), config)
    options = LogOptions(timezone, user, format, labels, corrections)
    with running(jobs, scheduler):
        opened = open_source(source, config, options, cache=cache)
        table = opened.with_config(teacher.config).whole_table()
        check_fit(teacher, table)
        warn_of_training_rows(teacher, table)
        context = teachers_context(teacher, table)
        light = Model(train_on_context(opened.whole_table(), context, config))
    if out is not None:
        light.save(out)
    return light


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
    corrections: Labels = None,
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
    timezone, user, format, labels, corrections : optional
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
    uncorrected = with_options(load_config(config), {"logs": {"calibration": None}})
    if out is not None:
        check_target(out)
    options = LogOptions(timezone, user, format, labels, corrections)
    source = open_source(logs, uncorrected, options, table_refusal="holds features, not readings.")
    recordings = source.recordings()
    if len(recordings) > 1:
        users = listed(recording.outline.user for recording in recordings)
        raise InputError(
            f"A calibration is for one phone, and {source.content} has {users}. Give --user."
        )
    calibration = calibration_of(recordings[0].whole()).model_dump(mode="json")
    if out is not None:
        lines = ["[logs.calibration]", *(f"{key} = {xyz}" for key, xyz in calibration.items())]
        with whole_file(out) as draft:
            draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return calibration
