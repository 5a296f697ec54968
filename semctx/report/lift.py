"""The folder that `lift` writes."""

import json
from typing import Any

from semctx.report.page import write_page
from semctx.tables.outputs import PathLike, whole_folder

_ARMS = {
    "baseline": "the baseline",
    "time_of_day": "with the time of day and weekday",
    "context": "with those and the context",
    "shuffled": "with those and the context shuffled",
}
_MEASURES = {
    "hit_rate": "hit rate",
    "ndcg": "NDCG at 10",
    "mse": "mean squared error",
    "mae": "mean absolute error",
}


def write_lift(metrics: dict[str, Any], out: PathLike) -> None:
    measures = {key: name for key, name in _MEASURES.items() if key in metrics}
    with whole_folder(out) as folder:
        text = json.dumps(metrics, indent=2, allow_nan=False)
        (folder / "metrics.json").write_text(text + "\n", encoding="utf-8")
        write_page(folder / "report.html", "lift.html", m=metrics, arms=_ARMS, measures=measures)
