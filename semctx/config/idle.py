"""Settings that do nothing, because of what other settings say."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

from annotator.settings import Settings
from semctx.config.settings import GRAVITY_COLUMNS, Config, LevelSettings

_RESAMPLED_SETS = ("lockhart", "siirtola", "fft")
_LEARNERS_THAT_USE = {
    "kernel": ("svm",),
    "gamma": ("svm",),
    "max_rows": ("svm",),
    "C": ("svm", "logistic", "mlp"),
    "neighbours": ("knn",),
}


def changed_settings(config: Config, base: Config) -> list[str]:
    """The dotted names of the settings in which a config differs from another."""
    before = dict(_flattened(base.model_dump()))
    changed = [name for name, value in _flattened(config.model_dump()) if before.get(name) != value]
    return [name.replace("second_opinion.", "population_model.") for name in changed]


def idle_settings(config: Config, preset: Config) -> list[str]:
    """A sentence for each setting that was changed from the preset's, to no effect."""
    causes = list(_causes(config))
    remarks = []
    for name in changed_settings(config, preset):
        reasons = [reason for pattern, reason in causes if fnmatchcase(name, pattern)]
        if reasons:
            remarks.append(f"The setting {name} has no effect, because {reasons[0]}.")
    return remarks


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _causes(config: Config) -> Iterator[tuple[str, str]]:
    """A pattern for each setting that this config leaves unused, with the reason."""
    yield from _of_features(config)
    yield from _of_micro(config)
    yield from _of_classifier(config)
    yield from _of_population(config)
    yield from _of_smoothing(config)
    yield from _of_users(config)


def _all_but(key: str, section: str, settings: Settings, reason: str) -> Iterator[tuple[str, str]]:
    for name in type(settings).model_fields:
        if name != key:
            yield f"{section}.{name}", reason


def _of_features(config: Config) -> Iterator[tuple[str, str]]:
    features = config.features
    if "acc" not in features.sensors:
        for name in (
            "features.accelerometer",
            "logs.calibration.*",
            "logs.plain.unit",
            "logs.plain.signs",
        ):
            yield name, "features.sensors has no acc"
    resamples = "acc" in features.sensors and set(features.accelerometer) & set(_RESAMPLED_SETS)
    if not resamples and "mag" not in features.sensors:
        yield "features.rate_hz", "none of the chosen features is resampled"
    if not {"acc", "gps"} & set(features.sensors):
        yield "features.everyday", "features.sensors has neither acc nor gps"
    if "audio" not in features.sensors:
        for name in ("features.sound_events", "features.loudness_only"):
            yield name, "features.sensors has no audio"
    if features.places and not {"gps", "wifi"} & set(features.sensors):
        yield "features.places", "features.sensors has neither gps nor wifi"


def _of_micro(config: Config) -> Iterator[tuple[str, str]]:
    micro = config.micro
    if micro.upper == "none":
        yield from _all_but("upper", "micro", micro, 'micro.upper is "none"')
    if micro.lower == "starter":
        yield "micro.codes", "the starter model names the micro activities"
    if micro.upper == "hmm":
        unused = [
            f"classifier.{name}"
            for name in (*LevelSettings.model_fields, "levels", "grouping", "*_level.*")
        ]
        if not config.population_model.learners:
            unused.append("features.extended")
            if not any(fnmatchcase(a, p) for a in GRAVITY_COLUMNS for p in config.features.exclude):
                unused.append("features.exclude")
            if config.features.time_of_day:
                unused.append("features.time_of_day")
            if config.features.places:
                unused.append("features.places")
        yield from ((name, "the HMMs read the micro activities alone") for name in unused)


def _of_classifier(config: Config) -> Iterator[tuple[str, str]]:
    classifier = config.classifier
    levels = {"group_level": classifier.level("group")}
    if classifier.levels == 2:
        levels["activity_level"] = classifier.level("activity")
    else:
        for name in ("classifier.activity_level.*", "classifier.grouping"):
            yield name, "classifier.levels is 1"
    for name in LevelSettings.model_fields:
        causes = {key: _why_unused(name, level) for key, level in levels.items()}
        yield from ((f"classifier.{key}.{name}", why) for key, why in causes.items() if why)
        # The shared value is idle if every level that inherits it has no use for it.
        inherited = [causes[key] for key in levels if name not in getattr(classifier, key)]
        if not inherited:
            yield f"classifier.{name}", "each level has its own"
        elif all(inherited):
            yield f"classifier.{name}", inherited[0]


def _why_unused(name: str, level: LevelSettings) -> str:
    """Empty if the level uses the setting."""
    if name in _LEARNERS_THAT_USE and level.learner not in _LEARNERS_THAT_USE[name]:
        return f"the learner is {level.learner}"
    if name == "gamma" and level.kernel == "linear":
        return "the kernel is linear"
    return ""


def _of_population(config: Config) -> Iterator[tuple[str, str]]:
    population = config.population_model
    kind = config.personalisation.model
    if not population.learners:
        reason = "population_model.learners is empty"
        yield from _all_but("learners", "population_model", population, reason)
    elif kind in ("hybrid", "universal"):
        yield "population_model.*", f"a {kind} model has no population model"
    if population.normalise and not set(population.normalise) & set(config.features.sensors):
        yield "population_model.normalise", "features.sensors has none of those sensors"


def _of_smoothing(config: Config) -> Iterator[tuple[str, str]]:
    if config.smoothing.method != "hmm":
        yield "smoothing.strength", 'smoothing.method is not "hmm"'
    if config.smoothing.method == "none":
        yield "smoothing.max_gap_s", 'smoothing.method is "none"'


def _of_users(config: Config) -> Iterator[tuple[str, str]]:
    settings = config.personalisation
    if settings.model in ("hybrid", "universal"):
        for name in ("min_rows", "starts_on"):
            yield f"personalisation.{name}", f"a {settings.model} model has no personal classifiers"
    if settings.model != "universal":
        yield "personalisation.similar_*", 'personalisation.model is not "universal"'
    if not (settings.starts_on and config.features.everyday):
        yield "classifier.taxonomy.movement.*", "the config does not start on the everyday model"
    if not settings.similar_people:
        yield "personalisation.similar_by", "personalisation.similar_people is 0"
