"""The call behind semctx demo."""

from pathlib import Path

from annotator.errors import InputError
from semctx.api.cleaning import clean
from semctx.api.evaluation import evaluate, write_evaluation
from semctx.api.features import extract_features
from semctx.api.models import predict, train
from semctx.config import load_config
from semctx.datasets.simulator import TIMEZONE, simulate
from semctx.evaluation.results import Evaluation
from semctx.tables.outputs import PathLike, check_target, whole_folder

_NOTICE = (
    "This data is simulated. The scores show that semctx runs, not how well it does on real life."
)
_README = "SIMULATED.txt"


def demo(out: PathLike = "demo", *, days: int = 4) -> Evaluation:
    """Simulate one person's days, then clean, train, predict and evaluate, all into `out`."""
    check_target(out, folder=True)
    if Path(out).exists() and any(Path(out).iterdir()) and not (Path(out) / _README).exists():
        raise InputError(f"{out} holds other files. Give the demo a new or empty folder.")
    if days < 1:
        raise InputError(f"The demo needs at least one day, not {days}.")
    with whole_folder(out) as folder:
        logs, table, model = folder / "simulated", folder / "features.csv", folder / "model.semctx"
        (folder / _README).write_text(_NOTICE + "\n", encoding="utf-8")
        simulate(logs, days=days)
        clean(logs, folder / "cleaned", timezone=TIMEZONE)
        features = extract_features(logs, table, timezone=TIMEZONE)
        fitted, context = train(features, model), folder / "context.csv"
        predict(fitted, logs, context, use_labels=True, timezone=TIMEZONE)
        # Scoring location and companions too would take three times as long.
        config = load_config({"classifier": {"also": []}})
        evaluation = evaluate(logs, config=config, timezone=TIMEZONE)
        evaluation.metrics["notes"].insert(0, _NOTICE)
        write_evaluation(evaluation, config, folder)
    return evaluation
