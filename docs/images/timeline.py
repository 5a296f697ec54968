"""Draws timeline.svg: the demo's first simulated day, predicted from its other days."""

import tempfile
from pathlib import Path

import semctx
from semctx.config import load_config
from semctx.report import plots
from semctx.report.evaluation import timeline_plot

with tempfile.TemporaryDirectory() as folder:
    predictions = semctx.demo(folder).predictions
with plots.drawing():
    figure = timeline_plot(predictions.query("fold == 0"), load_config().classifier.taxonomy)
    figure.savefig(Path(__file__).with_suffix(".svg"), metadata={"Date": None, "Creator": None})
