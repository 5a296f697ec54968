"""A model that learns from the context which another model gave."""

import pandas as pd

from annotator.labels.normaliser import normal_labels
from semctx.config import Config
from semctx.model.fitted import FittedModel
from semctx.model.prediction import predict_label
from semctx.tables.columns import INDEX_COLUMNS, REPORT_COLUMNS
from semctx.tables.contract import with_labels
from semctx.training.storable import train_storable


def teachers_context(teacher: FittedModel, table: pd.DataFrame) -> pd.DataFrame:
    """Each row's window with its likeliest activity, which is missing where nothing is known."""
    precision = teacher.config.classifier.precision
    prediction = predict_label("activity", teacher, table, None, online=False, precision=precision)
    activity = pd.Series(prediction.likeliest(), table.index, "str").where(prediction.known)
    return table[INDEX_COLUMNS].assign(activity=activity)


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
