"""A model that learns from the context which another model gave."""

import pandas as pd

from annotator.labels.normaliser import normal_labels
from semctx.config import Config
from semctx.model.fitted import FittedModel
from semctx.model.predicted import UNKNOWN
from semctx.model.prediction import context_of
from semctx.tables.columns import REPORT_COLUMNS
from semctx.tables.contract import with_labels
from semctx.training.storable import train_storable


def teachers_context(teacher: FittedModel, table: pd.DataFrame) -> pd.DataFrame:
    """Each row's window with its likeliest activity, which is missing where nothing is known."""
    context = context_of(teacher, table)
    if UNKNOWN in teacher.all_activities():  # somebody gave that as a label
        return context
    return context.replace({"activity": {UNKNOWN: None}})


def train_on_context(table: pd.DataFrame, context: pd.DataFrame, config: Config) -> FittedModel:
    """The table's own labels are ignored. The context may be cut into other windows."""
    table = table.drop(columns=REPORT_COLUMNS, errors="ignore")
    activity = normal_labels(_nearest_activity(table, context), config.logs.final_aliases)
    fitted = train_storable(with_labels(table.assign(activity=activity), config), config)
    if not fitted.summary:
        return fitted
    # Agreeing with another model is not being right, so no score is kept.
    return fitted.model_copy(update={"summary": fitted.summary.model_copy(update={"score": None})})


def _nearest_activity(table: pd.DataFrame, context: pd.DataFrame) -> pd.Series:
    """For each row of the table, that of the context's window whose middle is nearest."""
    rows = _by_middle(table)
    known = _by_middle(context)
    nearest = pd.merge_asof(
        rows[["user", "middle"]],
        known[["user", "middle", "activity"]],
        on="middle",
        by="user",
        direction="nearest",
        tolerance=max(rows["length"].max(), known["length"].max()) / 2,
    )
    return nearest["activity"].set_axis(rows.index)


def _by_middle(windows: pd.DataFrame) -> pd.DataFrame:
    length = windows["end"] - windows["time"]
    return windows.assign(length=length, middle=windows["time"] + length / 2).sort_values("middle")
