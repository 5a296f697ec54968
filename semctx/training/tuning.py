"""The post-processor is fitted to out-of-fold predictions."""

from annotator.arrays import Floats
from semctx.classify.calibration import Calibration
from semctx.config import Config
from semctx.model.abstention import Thresholds, groups_of
from semctx.model.blend import EnsembleBlend, SmoothingBlend, Weight
from semctx.model.postprocessing import (
    PostProcessor,
    SmoothingStage,
    blend_members,
    blend_smoothers,
    smoothing_members,
)
from semctx.temporal.smoothing import Chain
from semctx.temporal.timeline import Timeline
from semctx.training.out_of_fold import OutOfFold
from semctx.training.training_set import TrainingSet

# The weights start at those that suit ExtraSensory.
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
    chain, strength = _fit_chain(data), config.smoothing.strength
    blend = _fit_blend(held_out, config) if blended else None
    offline = online = SmoothingStage(strength=0 if strength == "auto" or not chain else strength)
    if held_out is None:
        return PostProcessor(blend=blend, chain=chain, offline=offline, online=online)
    raw = blend_members(blend, held_out.members)
    groups = groups_of(data.activities, config.classifier.taxonomy)
    timeline = Timeline.of(held_out.rows, config.smoothing.max_gap_s)

    def tuned(stage: SmoothingStage, *, online: bool) -> SmoothingStage:
        if chain and strength == "auto":
            stage = _best_smoothing(held_out, raw, timeline, chain, online=online)
        if not config.classifier.calibrate:
            return stage
        smoothed = stage.smooth(raw, timeline, config.smoothing.method, chain, online=online)
        smoothed, y = smoothed[held_out.labelled], held_out.y[held_out.labelled]
        calibration = Calibration.fit(smoothed, y)
        thresholds = Thresholds.fit(calibration.apply(smoothed), y, groups)
        return stage.model_copy(update={"calibration": calibration, "thresholds": thresholds})

    offline = tuned(offline, online=False)
    online = tuned(online, online=True) if chain else offline
    return PostProcessor(blend=blend, chain=chain, offline=offline, online=online)


def _fit_chain(data: TrainingSet) -> Chain | None:
    if data.config.smoothing.method != "hmm":
        return None
    labelled = data.table.dropna(subset="activity")
    timeline = Timeline.of(labelled, data.config.smoothing.max_gap_s)
    return Chain.fit(timeline, data.codes(labelled), len(data.activities))


def _fit_blend(held_out: OutOfFold | None, config: Config) -> EnsembleBlend:
    priors = _PRIORS if config.population_model.priors else dict.fromkeys(_PRIORS, Weight(0, 0, 0))
    if held_out is None:
        return EnsembleBlend.untuned(_LEARNERS | priors)
    rows, row_weight = held_out.labelled, held_out.row_weights(_FAVOUR_RARE)
    members = {name: values[rows] for name, values in held_out.members.items()}
    return EnsembleBlend.fit(members, held_out.y[rows], row_weight, _LEARNERS | priors, penalty=10)


def _best_smoothing(
    held_out: OutOfFold, raw: Floats, timeline: Timeline, chain: Chain, *, online: bool
) -> SmoothingStage:
    """The strength that is right most often. With a tie, there is no smoothing."""
    best, best_accuracy = SmoothingStage(strength=0), held_out.accuracy(raw)
    rows, row_weight = held_out.labelled, held_out.row_weights(0.0)
    for strength in _STRENGTHS:
        members = smoothing_members(raw, timeline, chain, strength, online=online)
        labelled = {name: values[rows] for name, values in members.items()}
        blend = SmoothingBlend.fit(labelled, held_out.y[rows], row_weight, _SMOOTHERS, penalty=1)
        if (accuracy := held_out.accuracy(blend_smoothers(blend, members))) > best_accuracy:
            best, best_accuracy = SmoothingStage(strength=strength, blend=blend), accuracy
    return best
