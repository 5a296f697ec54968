"""A labelled table, as training sees it and as a prediction does."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from annotator.arrays import Mask
from semctx.tables.columns import REPORT_COLUMNS


@dataclass(frozen=True)
class LabelledRows:
    """Each window as `predict` sees it (`whole`) and as `train` does (`trimmed`).

    From logs, a labelled window keeps only the readings that its label covers, which a prediction
    cannot know. Both tables have the labels. A window has the same index in both, and `whole`'s
    index counts its rows, so folds are masks over `whole`.
    """

    whole: pd.DataFrame
    trimmed: pd.DataFrame

    @classmethod
    def of(cls, labelled: pd.DataFrame, whole: pd.DataFrame | None = None) -> Self:
        """`labelled` is a result of `with_labels`; `whole` has the same logs in whole windows,
        which take their labels from it.
        """
        if whole is None:
            return cls(labelled, labelled)
        keys = ["user", "time"]
        labels = labelled[keys + REPORT_COLUMNS]
        rows = whole.drop(columns=REPORT_COLUMNS).merge(labels, how="outer", on=keys)
        all_windows = pd.MultiIndex.from_frame(rows[keys])
        index = all_windows.get_indexer(pd.MultiIndex.from_frame(labelled[keys]))
        # Cutting a long sound at a label's edge can make a window that only `labelled` has.
        rows = rows.fillna(labelled[["end", "utc_offset_s"]].set_axis(index))
        return cls(rows, labelled.set_axis(index))

    def for_training(self, chosen: Mask, unlabelled: Mask) -> pd.DataFrame:
        """The `chosen` rows with their labels, and the `unlabelled` ones without."""
        rows = self.trimmed[chosen[self.trimmed.index]]
        if not unlabelled.any():
            return rows
        others = self.whole[unlabelled].drop(columns=REPORT_COLUMNS, errors="ignore")
        return pd.concat([rows, others]).sort_index()

    def without(self, columns: list[str]) -> Self:
        return type(self)(
            whole=self.whole.drop(columns=columns, errors="ignore"),
            trimmed=self.trimmed.drop(columns=columns, errors="ignore"),
        )
