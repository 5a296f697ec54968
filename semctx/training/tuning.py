"""The post-processor is fitted to out-of-fold predictions."""

from annotator.arrays import Array, Floats
from semctx.classify.calibration import Calibration
from semctx.config import Config
from semctx.model.abstention import Thresholds, groups_of
from semctx.model.ensemble.blend import EnsembleBlend, SmoothingBlend, Weight
from semctx.model.ensemble.postprocessing import (
    Confidence,
    PostProcessor,
    Smoother,
    blend_members,
    blend_smoothers,
    smoothing_members,
)
from semctx.tables.times import bout_numbers
from semctx.temporal.sequences import Sequences
from semctx.temporal.smoothing import Chain
from semctx.training.out_of_fold import OutOfFold
from semctx.training.support import supported_thresholds, witnesses
from semctx.training.training_set import TrainingSet

# The weights that suit ExtraSensory, which has thousands of bouts.
_LEARNERS = {
    "classifier": Weight(start=0.15, least=0.1, most=3),
    "forest": Weight(start=0.85, least=0, most=3),
    "network": Weight(start=0.2, least=0, most=3),
}
_PRIORS = {
    "user_prior": Weight(start=-0.5, least=-1, most=1),
    "population_prior": Weight(start=0.4, least=-1, most=1),
    "known": Weight(start=0.1, least=0, most=1),
}
# With this many labelled bouts, the weights start halfway from the classifier alone to those.
_HALFWAY_BOUTS = 100
# Neighbouring rows tend to make the same mistake, so the HMM alone would be far too sure.
_SMOOTHERS = {
    "row": Weight(start=1, least=0, most=3),
    "hmm": Weight(start=0, least=0, most=3),
    "nearby": Weight(start=0, least=0, most=3),
}
_STRENGTHS = (0.8, 1.0)
# Between caring for each row alike (0) and for each of a user's activities alike (1).
_FAVOUR_RARE = 0.3


def needs_tuning(config: Config) -> bool:
    tunes_smoothing = config.smoothing.method == "hmm" and config.smoothing.strength == "auto"
    return config.classifier.calibrate or tunes_smoothing


def fit_postprocessor(
    data: TrainingSet, held_out: OutOfFold | None, config: Config, *, blended: bool
) -> PostProcessor:
    """If nothing could be held out, the weights stay at their start, and an `auto` strength is 0.
    No precision can be promised then.

    `config` has the taxonomy whose groups the verdicts name.
    """
    if held_out and not len(held_out.usable):
        held_out = None
    settings = config.smoothing
    chain = _fit_chain(data)
    blend = _fit_blend(data, held_out) if blended else None
    fixed = Smoother(strength=0 if settings.strength == "auto" or not chain else settings.strength)
    if held_out is None:
        if config.classifier.calibrate:
            fixed = fixed.model_copy(update={"thresholds": Thresholds.never()})
        return PostProcessor(blend=blend, chain=chain, offline=fixed, online=fixed)
    groups = groups_of(data.activities, config.classifier.taxonomy)

    def fit_smoother(*, online: bool) -> Smoother:
        smoother = fixed
        if chain and settings.strength == "auto":
            raw = blend_members(blend, held_out.members)
            sequences = Sequences.of(held_out.rows, settings.max_gap_s)
            smoother = _best_smoother(held_out, raw, sequences, chain, online=online)
        if not config.classifier.calibrate:
            return smoother

        def smoothed(predicted: OutOfFold) -> Floats:
            raw = blend_members(blend, predicted.members)
            sequences = Sequences.of(predicted.rows, settings.max_gap_s)
            return smoother.smooth(raw, sequences, settings.method, chain, online=online)

        whole = smoothed(held_out)
        calibrated = _fit_calibration(held_out, whole).apply(whole)
        support = supported_thresholds(
            held_out, witnesses(held_out), calibrated, held_out.y, groups
        )
        with_all_sensors = _fit_confidence(held_out, whole, groups, support, wary=False)
        without = {
            lost: _fit_confidence(predicted, smoothed(predicted), groups, support, wary=True)
            for lost, predicted in held_out.without.items()
            if len(predicted.usable)
        }
        return smoother.model_copy(update={**dict(with_all_sensors), "without": without})

    offline = fit_smoother(online=False)
    online = fit_smoother(online=True) if chain else offline
    return PostProcessor(blend=blend, chain=chain, offline=offline, online=online)


def _fit_chain(data: TrainingSet) -> Chain | None:
    if data.config.smoothing.method != "hmm":
        return None
    labelled = data.table.dropna(subset="activity")
    sequences = Sequences.of(labelled, data.config.smoothing.max_gap_s)
    return Chain.fit(sequences, data.codes(labelled), len(data.activities))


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
    priors = _PRIORS
    if not data.config.population_model.priors:
        priors = dict.fromkeys(_PRIORS, Weight(start=0, least=0, most=0))
    bouts = bout_numbers(data.table.dropna(subset="activity"))[-1] + 1
    share = float(bouts / (bouts + _HALFWAY_BOUTS))
    weights = {}
    for name, weight in (_LEARNERS | priors).items():
        with_no_bouts = 1 if name == "classifier" else 0
        weights[name] = weight._replace(start=share * weight.start + (1 - share) * with_no_bouts)
    return weights


def _best_smoother(
    held_out: OutOfFold, raw: Floats, sequences: Sequences, chain: Chain, *, online: bool
) -> Smoother:
    """The strength that is right most often. With a tie, there is no smoothing."""
    rows = held_out.usable
    best = Smoother(strength=0)
    best_accuracy = held_out.accuracy(raw.argmax(axis=1), rows)
    row_weight = held_out.row_weights(rows, 0.0)
    for strength in _STRENGTHS:
        members = smoothing_members(raw, sequences, chain, strength, online=online)
        usable = {name: values[rows] for name, values in members.items()}
        blend = SmoothingBlend.fit(usable, held_out.y[rows], row_weight, _SMOOTHERS, penalty=1)
        accuracy = held_out.accuracy(blend_smoothers(blend, members).argmax(axis=1), rows)
        if accuracy > best_accuracy:
            best = Smoother(strength=strength, blend=blend)
            best_accuracy = accuracy
    return best


def _fit_calibration(held_out: OutOfFold, smoothed: Floats) -> Calibration:
    return Calibration.fit(smoothed[held_out.usable], held_out.y[held_out.usable])


def _fit_confidence(
    held_out: OutOfFold, smoothed: Floats, groups: Array, support: Thresholds, *, wary: bool
) -> Confidence:
    rows = held_out.usable
    calibration = _fit_calibration(held_out, smoothed)
    fitted = Thresholds.fit(calibration.apply(smoothed[rows]), held_out.y[rows], groups, wary=wary)
    return Confidence(calibration=calibration, thresholds=fitted.at_least(support))
