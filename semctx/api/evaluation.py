"""The call behind semctx evaluate."""

import json
from typing import Unpack

from annotator.errors import InputError
from semctx.api.labelled import labelled_rows
from semctx.api.sources import LogOptions, Source, configured
from semctx.config import Config, ConfigLike, seconds_in
from semctx.evaluation.results import Evaluation, evaluate_table
from semctx.parallel import running
from semctx.tables.outputs import PathLike, check_target, protecting_inputs, whole_folder
from semctx.tables.writing import write_table


@protecting_inputs
def evaluate(
    source: Source,
    out: PathLike | None = None,
    *,
    split: str = "days",
    online: bool = False,
    ask_every: str | float | None = None,
    window: str | float | None = None,
    config: ConfigLike = "default",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[LogOptions],
) -> Evaluation:
    """Cross-validate by `days`, `forward`, `people` or `shuffled`.

    With `ask_every`, such as "60min", the label of each person's first row in each such interval is
    an answer that the prediction may use, and is not scored.
    `out` gets metrics.json, predictions.csv and report.html.
    """
    settings = configured(config, options, window)
    every_s = None if ask_every is None else seconds_in(ask_every)
    if every_s is not None and not 60 <= every_s <= 86_400:
        raise InputError(f"Prompts must be from 1min to 24h apart, not {every_s:g} s. Try 60min.")
    if out is not None:
        check_target(out, folder=True)
    with running(jobs, scheduler):
        rows = labelled_rows(source, settings, cache=cache, window_given=bool(window), to_test=True)
        evaluation = evaluate_table(rows, settings, split, online=online, ask_every_s=every_s)
    if out is not None:
        write_evaluation(evaluation, settings, out)
    return evaluation


def write_evaluation(evaluation: Evaluation, config: Config, out: PathLike) -> None:
    from semctx.report.evaluation import write_evaluation_report  # matplotlib is slow to import

    with whole_folder(out) as folder:
        text = json.dumps(evaluation.metrics, indent=2, allow_nan=False)
        (folder / "metrics.json").write_text(text + "\n", encoding="utf-8")
        write_table(evaluation.predictions, folder / "predictions.csv")
        write_evaluation_report(folder / "report.html", evaluation, config.classifier.taxonomy)
