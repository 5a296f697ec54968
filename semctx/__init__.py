"""What a phone's owner is doing each minute.

    model = semctx.train("logs", timezone="Asia/Beirut")
    context = semctx.predict(model, "new-logs", timezone="Asia/Beirut")

Each command is one function here. It returns its result, and also writes it if given `out`.
`config` is a preset's name, a TOML file or a mapping; the keywords `timezone`, `user`, `format`
and `labels` override its [logs] section.

Public are the names exported here, by `semctx.features`, by `semctx.classify` and by `annotator`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from annotator.errors import DataWarning, InputError

if TYPE_CHECKING:
    from semctx.api.cleaning import clean
    from semctx.api.demo import demo
    from semctx.api.evaluation import evaluate
    from semctx.api.features import extract_features
    from semctx.api.models import predict, train, worth_asking
    from semctx.api.personal import calibrate, personalise
    from semctx.api.studies import compare, curves, sweep
    from semctx.classify.model import Model, load_model
    from semctx.cleaning import Cleaning
    from semctx.evaluation.results import Evaluation

__all__ = [
    "Cleaning",
    "DataWarning",
    "Evaluation",
    "InputError",
    "Model",
    "calibrate",
    "clean",
    "compare",
    "curves",
    "demo",
    "evaluate",
    "extract_features",
    "load_model",
    "personalise",
    "predict",
    "sweep",
    "train",
    "worth_asking",
]

_MODULES = {
    "Cleaning": "cleaning",
    "Evaluation": "evaluation.results",
    "Model": "classify.model",
    "calibrate": "api.personal",
    "clean": "api.cleaning",
    "compare": "api.studies",
    "curves": "api.studies",
    "demo": "api.demo",
    "evaluate": "api.evaluation",
    "extract_features": "api.features",
    "load_model": "classify.model",
    "personalise": "api.personal",
    "predict": "api.models",
    "sweep": "api.studies",
    "train": "api.models",
    "worth_asking": "api.models",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a command loads only the libraries that it needs."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
