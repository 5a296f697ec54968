"""The folders that `clean` and `evaluate` write. Each appears whole or not at all.

matplotlib is slow to import, so a report's code is loaded only when it is written.
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from annotator.errors import InputError
from annotator.files.file import File
from annotator.labels.corrections import is_filled_in
from semctx.cleaning.minutes import CleanedMinutes
from semctx.cleaning.result import Cleaning
from semctx.config import Config
from semctx.tables.outputs import PathLike, check_target, whole_folder
from semctx.tables.writing import write_table

if TYPE_CHECKING:
    from semctx.evaluation.results import Evaluation


def check_cleaning_target(out: PathLike) -> None:
    check_target(out, folder=True)
    suspects = Path(out, "suspects.csv")
    if suspects.is_file() and is_filled_in(File((suspects.name,), suspects, 0)):
        raise InputError(
            f"{suspects} holds your corrections, and would be overwritten. Choose another folder "
            f"for the output, and give --corrections {suspects}."
        )


def check_readings_target(out: PathLike | None, logs: Sequence[Path | pd.DataFrame]) -> None:
    if out is None:
        raise InputError("The readings are written to a folder. Name one with `out`.")
    for path in logs:
        if isinstance(path, Path) and Path(out).resolve().is_relative_to(path.resolve()):
            raise InputError(
                f"{out} is within the logs, which would then hold every reading twice. With "
                f"--readings, choose a folder outside {path}."
            )


def write_cleaning(cleaning: Cleaning, people: Sequence[CleanedMinutes], folder: Path) -> None:
    from semctx.report.cleaning import write_cleaning_report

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
