from .api.backfill import backfill
from .api.cleaning import clean
from .api.demo import demo
from .api.enrich import enrich, episodes
from .api.evaluation import evaluate
from .api.features import extract_features, write_features
from .api.info import info
from .api.lift import lift
from .api.personal import calibrate, personalise
from .api.prediction import predict, worth_asking
from .api.reports import plot_timeline, write_report
from .api.studies import compare, curves, sweep
from .api.timeline import timeline
from .api.training import train
from .api.vectors import vectors
from .cleaning.result import Cleaning
from .days.result import Timeline
from .evaluation.results import Evaluation
from .model.public import Model, load_model
from .recommend.reranker import Reranker
from .service.export import export
from .service.server import serve
from .service.study.accounts import Accounts
from .service.study.backup import backup, restore
from .service.study.overview import status
from .support.errors import DataWarning, InputError, SkippedFileWarning

__version__: str

__all__ = [
    "Accounts",
    "Cleaning",
    "DataWarning",
    "Evaluation",
    "InputError",
    "Model",
    "Reranker",
    "SkippedFileWarning",
    "Timeline",
    "backfill",
    "backup",
    "calibrate",
    "clean",
    "compare",
    "curves",
    "demo",
    "enrich",
    "episodes",
    "evaluate",
    "export",
    "extract_features",
    "info",
    "lift",
    "load_model",
    "personalise",
    "plot_timeline",
    "predict",
    "restore",
    "serve",
    "status",
    "sweep",
    "timeline",
    "train",
    "vectors",
    "worth_asking",
    "write_features",
    "write_report",
]
