"""A feature table is written as CSV or Parquet like any other, or as WEKA's ARFF."""

from collections import Counter
from collections.abc import Iterable, Iterator

import pandas as pd

from annotator.recording.chunks import joined
from semctx.datasets.arff import write_arff
from semctx.tables.outputs import PathLike, check_target
from semctx.tables.writing import check_table_target, write_parts


def check_features_target(out: PathLike) -> None:
    if _is_arff(out):
        check_target(out)
    else:
        check_table_target(out)


def write_feature_parts(parts: Iterable[pd.DataFrame], out: PathLike) -> dict[str, int]:
    """Returns the number of rows of each user."""
    rows = Counter[str]()

    def counted_parts() -> Iterator[pd.DataFrame]:
        for part in parts:
            rows.update(part["user"].value_counts(sort=False).to_dict())
            yield part

    if _is_arff(out):
        write_arff(joined(counted_parts()), out)  # whole, since its header lists every label
    else:
        write_parts(counted_parts(), out)
    return dict(rows)


def _is_arff(out: PathLike) -> bool:
    return str(out).lower().endswith(".arff")
