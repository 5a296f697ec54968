"""Settings that do nothing, because of what other settings say."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

from semctx.config.settings import Config, LevelSettings

RESAMPLED_SETS = ("lockhart", "siirtola", "fft")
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
    found = {
        name: next((cause for pattern, cause in causes if fnmatchcase(name, pattern)), None)
        for name in changed_settings(config, preset)
    }
    return [
        f"The setting {name} has no effect, because {why}." for name, why in found.items() if why
    ]


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _causes(config: Config) -> Iterator[tuple[str, str]]:
    """A pattern for each setting that this config leaves unused, with the reason."""
    for section in (
        _of_features,
        _of_micro,
        _of_classifier,
        _of_population,
        _of_smoothing,
        _of_users,
    ):
        yield from section(config)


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
    resamples = "acc" in features.sensors and set(features.accelerometer) & set(RESAMPLED_SETS)
    if not resamples and "mag" not in features.sensors:
        yield "features.rate_hz", "none of the chosen features is resampled"
    if not {"acc", "gps"} & set(features.sensors):
        yield "features.everyday", "features.sensors has neither acc nor gps"
    if features.places and not {"gps", "wifi"} & set(features.sensors):
        yield "features.places", "features.sensors has neither gps nor wifi"


def _of_micro(config: Config) -> Iterator[tuple[str, str]]:
    micro = config.micro
    if micro.upper == "none":
        yield "micro.[!u]*", 'micro.upper is "none"'
    if micro.lower == "starter":
        yield "micro.codes", "the starter model names the micro activities"
    if micro.upper == "hmm":
        unused = [
            f"classifier.{name}"
            for name in (*LevelSettings.model_fields, "levels", "grouping", "*_level.*")
        ]
        if not config.population_model.learners:
            unused += ["features.exclude", "features.extended", "features.accelerometer"]
            unused += [
                f"features.{n}" for n in ("time_of_day", "places") if getattr(config.features, n)
            ]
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
        shared = [causes[key] for key in levels if name not in getattr(classifier, key)]
        if all(shared):
            yield f"classifier.{name}", shared[0] if shared else "each level has its own"


def _why_unused(name: str, level: LevelSettings) -> str:
    if name in _LEARNERS_THAT_USE and level.learner not in _LEARNERS_THAT_USE[name]:
        return f"the learner is {level.learner}"
    return "the kernel is linear" if (name, level.kernel) == ("gamma", "linear") else ""


def _of_population(config: Config) -> Iterator[tuple[str, str]]:
    population, kind = config.population_model, config.personalisation.model
    if not population.learners:
        yield "population_model.[!l]*", "population_model.learners is empty"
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
