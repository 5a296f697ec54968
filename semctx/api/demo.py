"""The call behind semctx demo."""

from pathlib import Path

from annotator.errors import InputError
from semctx.api.backfill import backfill
from semctx.api.calls import public_call
from semctx.api.cleaning import clean
from semctx.api.enrich import enrich
from semctx.api.evaluation import evaluate
from semctx.api.features import extract_features
from semctx.api.lift import lift
from semctx.api.prediction import predict
from semctx.api.reports import write_report
from semctx.api.timeline import timeline
from semctx.api.training import train
from semctx.config import load_config
from semctx.datasets.simulator import TIMEZONE, simulate
from semctx.datasets.simulator.listening import simulated_plays
from semctx.evaluation.results import Evaluation
from semctx.recommend.chart import reranked_chart
from semctx.report.folders import write_evaluation
from semctx.tables.outputs import PathLike, check_target, whole_folder
from semctx.tables.writing import write_table

_NOTICE = (
    "This data is simulated. The scores show that semctx runs, not how well it does on real life."
)
_SHOWN_ACTIVITIES = ("working regular", "stuck in traffic", "running")
_README = "SIMULATED.txt"


@public_call
def demo(out: PathLike = "demo", *, days: int = 3) -> Evaluation:
    """Run the whole chain on one person's simulated days, from cleaning to `timeline` and `lift`.

    Parameters
    ----------
    out : path
        A new folder, or that of an earlier demo.
    days : int
        How many days to simulate.

    Returns
    -------
    Evaluation
        The scores. Since the data is simulated, they say nothing about real life.

    Examples
    --------
    >>> evaluation = semctx.demo("demo", days=2)
    >>> pd.read_csv("demo/reranked.csv")["stuck in traffic"][0]
    'calm piano'
    """
    check_target(out, folder=True)
    if Path(out).exists() and any(Path(out).iterdir()) and not (Path(out) / _README).exists():
        raise InputError(f"{out} holds other files. Give the demo a new or empty folder.")
    if days < 1:
        raise InputError(f"The demo needs at least one day, not {days}.")
    with whole_folder(out) as folder:
        logs = folder / "simulated"
        (folder / _README).write_text(_NOTICE + "\n", encoding="utf-8")
        simulate(logs, days=days)
        minutes = clean(logs, folder / "cleaned", timezone=TIMEZONE).minutes
        features = extract_features(
            logs, folder / "features.csv", config="everyday", timezone=TIMEZONE
        )
        # Learning location and companions too would take three times as long.
        config = load_config({"classifier": {"also": []}})
        model = train(features, folder / "model.semctx", config=config)
        context = predict(model, logs, folder / "context.csv", use_labels=True, timezone=TIMEZONE)
        write_report(context, folder / "timeline.html")
        evaluation = evaluate(logs, config=config, timezone=TIMEZONE)
        evaluation.metrics["notes"].insert(0, _NOTICE)
        write_evaluation(evaluation, config, folder)
        write_table(simulated_plays(minutes), folder / "events.csv")
        served = backfill(features, use_labels=True, config=config)
        plays = enrich(served, folder / "events.csv", folder / "enriched.csv")
        write_table(reranked_chart(plays, _SHOWN_ACTIVITIES), folder / "reranked.csv")

        timeline(logs, folder / "days", timezone=TIMEZONE)
        lift(served, folder / "events.csv", folder / "lift")
    return evaluation
