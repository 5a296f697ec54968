"""The settings that can still be given to a trained model: those for reading its input."""

import warnings

from annotator.errors import DataWarning, listed
from semctx.config import Config, load_config
from semctx.config.idle import changed_settings
from semctx.model.ensemble.traits import read_traits
from semctx.model.fitted import FittedModel

_READING_SETTINGS = ("logs.", "places.", "personalisation.traits")


def with_reading_settings(model: FittedModel, given: Config) -> FittedModel:
    """The model with the config's [logs] and [places], and its traits if the model uses any."""
    traits = model.traits
    if traits:
        traits = traits | read_traits(given.personalisation.traits)
    places = model.config.places | given.places
    config = model.config.model_copy(update={"logs": given.logs, "places": places})
    return model.model_copy(update={"config": config, "traits": traits})


def warn_of_training_settings(model: FittedModel, given: Config) -> None:
    chosen = set(changed_settings(given, load_config()))
    differing = chosen.intersection(changed_settings(given, model.config))
    if ignored := sorted(name for name in differing if not name.startswith(_READING_SETTINGS)):
        remark = (
            f"A model keeps the settings of its training, so predict ignores {listed(ignored)}."
        )
        warnings.warn(remark, DataWarning, stacklevel=1)
