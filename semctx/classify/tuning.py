"""The parts' finish, tuned on training rows that they are kept from."""

from typing import NamedTuple

import pandas as pd

from semctx.classify.answers import groups_of
from semctx.classify.finish import Finish
from semctx.classify.held_out import HeldOut
from semctx.classify.parts import Parts
from semctx.classify.study import Study
from semctx.config import Config


class Tuning(NamedTuple):
    """In self-training, `behind` are those whose own part does not yet beat the universal one.
    Otherwise the two are not compared, and it is None."""

    finish: Finish
    for_strangers: Finish
    behind: list[str] | None


def tune(
    study: Study, config: Config, start: Parts | None, users: list[str], *, expect_strangers: bool
) -> Tuning:
    """`users` are those whose own rows teach their part."""
    model, smoothing = config.personalisation.model, config.smoothing
    racing = model == "self-training" and bool(start or len(study.labellers()) > 1)
    tunes_smoothing = (smoothing.method, smoothing.strength) == ("hmm", "auto")
    own = others = None
    if racing or config.classifier.calibrate or tunes_smoothing:
        own = study.on_other_days(users, shared=model == "hybrid")
        if racing or expect_strangers:
            others = study.by_model(start) if start else study.on_other_people(everyone=racing)
    chain, groups = study.chain(), groups_of(study.activities, config.classifier.taxonomy)
    blended = bool(study.config.second_opinion.learners)
    finish = Finish.fit(own, chain, groups, config, blended=blended)
    for_strangers = Finish.fit(others, chain, groups, config, blended=blended and not start)
    if not racing:
        return Tuning(finish, for_strangers, None)
    gain = _right(own, finish).sub(_right(others, for_strangers))
    lead = gain.groupby(study.table["user"]).sum()
    return Tuning(finish, for_strangers, [user for user in users if lead.get(user, 0) <= 0])


def _right(held_out: HeldOut | None, finish: Finish) -> pd.Series:
    """1 or 0 for each labelled row that was held out."""
    if held_out is None:
        return pd.Series([], dtype=float)
    right = finish.blended(held_out.opinions).argmax(axis=1) == held_out.y
    return pd.Series(right, held_out.rows.index, float).iloc[held_out.labelled]
