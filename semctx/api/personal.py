"""The calls behind semctx personalise and semctx calibrate, which fit one person or one phone."""

from typing import Unpack

import pandas as pd

from annotator.errors import InputError, listed
from annotator.readers.logs import read_logs
from annotator.six_positions import calibration_of
from semctx.api.models import check_storable, predict, trained
from semctx.api.sources import LogOptions, Logs, Source, as_path, configured, load_table
from semctx.config import ConfigLike, load_config, with_options
from semctx.model.abstention import UNKNOWN
from semctx.model.public import Model
from semctx.parallel import running
from semctx.tables.contract import with_labels
from semctx.tables.outputs import PathLike, check_target, protecting_inputs, whole_file


@protecting_inputs
def personalise(
    model: Model | PathLike,
    source: Source,
    out: PathLike | None = None,
    *,
    config: ConfigLike = "siirtola-light",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[LogOptions],
) -> Model:
    """Siirtola's method: `model` labels a person's logs, and a light model learns those labels.

    Labels in the source are ignored.
    """
    config = load_config(config)
    check_storable(config)
    if out is not None:
        check_target(out)
    reading = load_config().model_copy(update={"logs": config.logs})
    reading = with_options(reading, {"personalisation": {"traits": config.personalisation.traits}})
    context = predict(
        model, source, config=reading, cache=cache, jobs=jobs, scheduler=scheduler, **options
    )
    with running(jobs, scheduler):
        table = load_table(source, configured(config, options), use_labels=False, cache=cache)
        table = table.assign(activity=_nearest_activity(table, context))
        return trained(with_labels(table, config), config, out)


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


@protecting_inputs
def calibrate(
    logs: Logs,
    out: PathLike | None = None,
    *,
    config: ConfigLike = "default",
    **options: Unpack[LogOptions],
) -> dict[str, list[float]]:
    """Each axis's `offset` and `scale`, from a recording of the phone at rest on its six sides.

    `out` is a config file that corrects this phone's readings.
    """
    settings = with_options(configured(config, options), {"logs": {"calibration": None}})
    if out is not None:
        check_target(out)
    recordings = read_logs(logs := as_path(logs), settings.logs)
    if len(recordings) > 1:
        users = listed(recording.user for recording in recordings)
        raise InputError(f"A calibration is for one phone, and {logs} has {users}. Give --user.")
    calibration = calibration_of(recordings[0]).model_dump(mode="json")
    if out is not None:
        lines = ["[logs.calibration]", *(f"{key} = {xyz}" for key, xyz in calibration.items())]
        with whole_file(out) as draft:
            draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return calibration
