"""The post-processor is fitted to out-of-fold predictions."""

from annotator.arrays import Array, Floats
from semctx.classify.calibration import Calibration
from semctx.config import Config
from semctx.model.abstention import Thresholds, groups_of
from semctx.model.ensemble.blend import EnsembleBlend, SmoothingBlend, Weight
from semctx.model.ensemble.postprocessing import (
    Confidence,
    PostProcessor,
    SmoothingStage,
    blend_members,
    blend_smoothers,
    smoothing_members,
)
from semctx.tables.times import bout_numbers
from semctx.temporal.smoothing import Chain
from semctx.temporal.timeline import Timeline
from semctx.training.out_of_fold import OutOfFold
from semctx.training.training_set import TrainingSet

# The weights that suit ExtraSensory, which has thousands of bouts.
_LEARNERS = {
    "classifier": Weight(0.15, 0.1, 3),
    "forest": Weight(0.85, 0, 3),
    "network": Weight(0.2, 0, 3),
}
_PRIORS = {
    "user_prior": Weight(-0.5, -1, 1),
    "population_prior": Weight(0.4, -1, 1),
    "known": Weight(0.1, 0, 1),
}
# With this many labelled bouts, the weights start halfway from the classifier alone to those.
_HALFWAY_BOUTS = 100
# Neighbouring rows tend to make the same mistake, so the HMM alone would be far too sure.
_SMOOTHERS = {"row": Weight(1, 0, 3), "hmm": Weight(0, 0, 3), "nearby": Weight(0, 0, 3)}
_STRENGTHS = (0.8, 1.0)
# Between caring for each row alike (0) and for each of a user's activities alike (1).
_FAVOUR_RARE = 0.3


def needs_tuning(config: Config) -> bool:
    smoothing = config.smoothing
    return config.classifier.calibrate or (smoothing.method, smoothing.strength) == ("hmm", "auto")


def fit_postprocessor(
    data: TrainingSet, held_out: OutOfFold | None, config: Config, *, blended: bool
) -> PostProcessor:
    """If nothing could be held out, the weights stay at their start, and an `auto` strength is 0.

    `config` has the taxonomy whose groups the answers name.
    """
    if held_out and not len(held_out.usable):
        held_out = None
    chain, settings = _fit_chain(data), config.smoothing
    blend = _fit_blend(data, held_out) if blended else None
    fixed = SmoothingStage(
        strength=0 if settings.strength == "auto" or not chain else settings.strength
    )
    if held_out is None:
        return PostProcessor(blend=blend, chain=chain, offline=fixed, online=fixed)
    groups = groups_of(data.activities, config.classifier.taxonomy)

    def fit_stage(*, online: bool) -> SmoothingStage:
        stage = fixed
        if chain and settings.strength == "auto":
            timeline = Timeline.of(held_out.rows, settings.max_gap_s)
            raw = blend_members(blend, held_out.members)
            stage = _best_smoothing(held_out, raw, timeline, chain, online=online)
        if not config.classifier.calibrate:
            return stage

        def fit_confidence(rows: OutOfFold, *, wary: bool) -> Confidence:
            raw, timeline = (
                blend_members(blend, rows.members),
                Timeline.of(rows.rows, settings.max_gap_s),
            )
            smoothed = stage.smooth(raw, timeline, settings.method, chain, online=online)
            return _fit_confidence(rows, smoothed, groups, wary=wary)

        without = {
            lost: fit_confidence(rows, wary=True)
            for lost, rows in held_out.without.items()
            if len(rows.usable)
        }
        return stage.model_copy(
            update={**dict(fit_confidence(held_out, wary=False)), "without": without}
        )

    offline = fit_stage(online=False)
    online = fit_stage(online=True) if chain else offline
    return PostProcessor(blend=blend, chain=chain, offline=offline, online=online)


def _fit_chain(data: TrainingSet) -> Chain | None:
    if data.config.smoothing.method != "hmm":
        return None
    labelled = data.table.dropna(subset="activity")
    timeline = Timeline.of(labelled, data.config.smoothing.max_gap_s)
    return Chain.fit(timeline, data.codes(labelled), len(data.activities))


def _fit_blend(data: TrainingSet, held_out: OutOfFold | None) -> EnsembleBlend:
    weights = _starting_weights(data)
    if held_out is None:
        return EnsembleBlend.untuned(weights)
    rows = held_out.usable
    members = {name: values[rows] for name, values in held_out.members.items()}
    row_weight = held_out.row_weights(rows, _FAVOUR_RARE)
    return EnsembleBlend.fit(members, held_out.y[rows], row_weight, weights, penalty=10)


def _starting_weights(data: TrainingSet) -> dict[str, Weight]:
    """From a few bouts, the population model mostly learns what came before each. So with few
    the user's own classifier decides, and the others earn their say with more."""
    priors = (
        _PRIORS if data.config.population_model.priors else dict.fromkeys(_PRIORS, Weight(0, 0, 0))
    )
    bouts = bout_numbers(data.table.dropna(subset="activity"))[-1] + 1
    share = float(bouts / (bouts + _HALFWAY_BOUTS))
    return {
        name: weight._replace(start=share * weight.start + (1 - share) * (name == "classifier"))
        for name, weight in (_LEARNERS | priors).items()
    }


def _best_smoothing(
    held_out: OutOfFold, raw: Floats, timeline: Timeline, chain: Chain, *, online: bool
) -> SmoothingStage:
    """The strength that is right most often. With a tie, there is no smoothing."""
    rows = held_out.usable
    best, best_accuracy = SmoothingStage(strength=0), held_out.accuracy(raw.argmax(axis=1), rows)
    row_weight = held_out.row_weights(rows, 0.0)
    for strength in _STRENGTHS:
        members = smoothing_members(raw, timeline, chain, strength, online=online)
        usable = {name: values[rows] for name, values in members.items()}
        blend = SmoothingBlend.fit(usable, held_out.y[rows], row_weight, _SMOOTHERS, penalty=1)
        accuracy = held_out.accuracy(blend_smoothers(blend, members).argmax(axis=1), rows)
        if accuracy > best_accuracy:
            best, best_accuracy = SmoothingStage(strength=strength, blend=blend), accuracy
    return best


def _fit_confidence(
    held_out: OutOfFold, smoothed: Floats, groups: Array, *, wary: bool
) -> Confidence:
    smoothed, y = smoothed[held_out.usable], held_out.y[held_out.usable]
    calibration = Calibration.fit(smoothed, y)
    thresholds = Thresholds.fit(calibration.apply(smoothed), y, groups, wary=wary)
    return Confidence(calibration=calibration, thresholds=thresholds)
