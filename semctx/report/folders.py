"""The folders that `clean` and `evaluate` write. Each appears whole or not at all.

matplotlib is slow to import, so a report's code is loaded only when it is written.
"""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING

from semctx.cleaning.minutes import CleanedMinutes
from semctx.cleaning.result import Cleaning
from semctx.config import Config
from semctx.tables.outputs import PathLike, whole_folder
from semctx.tables.writing import write_table

if TYPE_CHECKING:
    from semctx.evaluation.results import Evaluation


def write_cleaning(cleaning: Cleaning, people: Sequence[CleanedMinutes], out: PathLike) -> None:
    from semctx.report.cleaning import write_cleaning_report

    with whole_folder(out) as folder:
        write_table(cleaning.minutes, folder / "minutes.csv")
        write_table(cleaning.audit, folder / "audit.csv")
        write_table(cleaning.suspects, folder / "suspects.csv")
        write_cleaning_report(folder / "report.html", cleaning, people)


def write_evaluation(evaluation: "Evaluation", config: Config, out: PathLike) -> None:
    from semctx.report.evaluation import write_evaluation_report

    with whole_folder(out) as folder:
        text = json.dumps(evaluation.metrics, indent=2, allow_nan=False)
        (folder / "metrics.json").write_text(text + "\n", encoding="utf-8")
        write_table(evaluation.predictions, folder / "predictions.csv")
        write_evaluation_report(folder / "report.html", evaluation, config.classifier.taxonomy)
