"""When a model on top of the everyday one may name one of the person's own activities."""

import pandas as pd

from semctx.config import Config
from semctx.model.abstention import Thresholds, groups_of
from semctx.model.ensemble.postprocessing import PostProcessor, blend_members
from semctx.model.everyday.model import EverydayModel
from semctx.model.everyday.own_activities import OwnThresholds
from semctx.model.everyday.stage import names_own_activity, put_on_everyday
from semctx.model.fitted import FittedModel
from semctx.model.predicted import Prediction
from semctx.training.out_of_fold import HeldOut, OutOfFold
from semctx.training.support import supported_thresholds, witnesses


def with_thresholds(
    everyday: EverydayModel, model: FittedModel, held_out: HeldOut, config: Config
) -> EverydayModel:
    """All users share theirs, as they share their classifiers' post-processor."""
    activities = model.activities
    shared = _fit_thresholds(held_out.own, activities, model.postprocessor, everyday, config)
    own = {
        user: theirs.model_copy(update={"thresholds": shared})
        for user, theirs in everyday.own.items()
    }
    pooled = everyday.pooled
    if pooled:
        for_strangers = everyday.model_copy(update={"own": {}})
        unseen = _fit_thresholds(
            held_out.unseen, activities, model.unseen_postprocessor, for_strangers, config
        )
        pooled = pooled.model_copy(update={"thresholds": unseen})
    return everyday.model_copy(update={"own": own, "pooled": pooled})


def _fit_thresholds(
    held_out: OutOfFold | None,
    activities: list[str],
    postprocessor: PostProcessor,
    everyday: EverydayModel,
    config: Config,
) -> OwnThresholds:
    """From the classifiers' held-out rows, passed through the same stages as in prediction."""
    taxonomy = config.classifier.taxonomy

    def fit(*, online: bool) -> Thresholds:
        if held_out is None or not len(counted := witnesses(held_out)):
            return Thresholds.never()
        rows = held_out.rows
        blended = blend_members(postprocessor.blend, held_out.members)
        smoothed = postprocessor.smooth(rows, blended, config.smoothing, online=online)
        calibrated = postprocessor.smoother(online=online).calibration.apply(smoothed)
        classified = Prediction.of(activities, calibrated)
        whole = put_on_everyday(classified, everyday, rows, config, online=online)
        judged = counted[names_own_activity(whole, taxonomy)[counted]]
        y = pd.Index(whole.activities).get_indexer(rows["activity"])
        groups = groups_of(whole.activities, taxonomy)
        supported = supported_thresholds(held_out, judged, whole.probabilities, y, groups)
        if not len(judged):
            return supported
        fitted = Thresholds.fit(whole.probabilities[judged], y[judged], groups)
        # Held-out rows all have labels, so they know nothing of what the person never labels.
        # Only the confidence does, and so it must reach the precision too.
        return fitted.at_least(supported).at_least(Thresholds.at_their_word())

    return OwnThresholds(offline=fit(online=False), online=fit(online=True))
