"""The summary that a model keeps of its training."""

from semctx.config import SmoothingSettings
from semctx.model.ensemble.postprocessing import PostProcessor, blend_members
from semctx.model.summary import HeldOutScore
from semctx.training.out_of_fold import OutOfFold


def held_out_score(
    held_out: OutOfFold | None, postprocessor: PostProcessor, smoothing: SmoothingSettings
) -> HeldOutScore | None:
    """Over every labelled row, also those of an activity that its fold had never seen."""
    if held_out is None:
        return None
    blended = blend_members(postprocessor.blend, held_out.members)
    predicted = postprocessor.smooth(held_out.rows, blended, smoothing, online=False).argmax(axis=1)
    commonest = held_out.members["commonest"].argmax(axis=1)
    return HeldOutScore(
        held_out=held_out.kind,
        accuracy=round(held_out.accuracy(predicted, held_out.labelled), 4),
        baseline=round(held_out.accuracy(commonest, held_out.labelled), 4),
    )
