"""A model's predictions, joined with what the person reported."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from annotator.clock import to_ns
from annotator.labels.normaliser import normal_labels
from semctx.config import Taxonomy
from semctx.model.abstention import UNKNOWN, answer_or_abstain, groups_of
from semctx.model.answers.candidates import Reports, candidates_of
from semctx.model.answers.cues import Cues
from semctx.model.answers.scorer import AnswerScorer, shipped_scorer
from semctx.model.fitted import Prediction, likeliest_of
from semctx.tables.columns import LABEL_COLUMNS
from semctx.tables.times import known_from_ns

# An online prediction has forgotten all but rounding errors of what lies further back.
MEMORY = pd.Timedelta(hours=5)
_LEAST_TO_NAME = 0.3  # where the sensors say nothing, a weaker answer leaves the window unknown


def with_reports(
    predictions: Mapping[str, Prediction],
    table: pd.DataFrame,
    taxonomy: Taxonomy,
    *,
    online: bool,
    precision: float,
    scorer: AnswerScorer | None = None,
) -> dict[str, Prediction]:
    """`predictions` and the result have an entry for the activity and for each other answer.

    The table's labels are the reports. One that no model predicts is carried by itself.
    """
    scorer = scorer or shipped_scorer()
    times = (to_ns(table["time"]), to_ns(table["end"]), known_from_ns(table))
    people = [
        rows[np.argsort(times[0][rows], kind="stable")]
        for rows in table.groupby("user").indices.values()
    ]
    cues = [Cues.of(table.iloc[rows]) for rows in people]

    def joined(before: Prediction, labels: pd.Series) -> Prediction:
        names = sorted({*before.activities, *labels.dropna()})
        codes, probabilities = pd.Index(names).get_indexer(labels), before.probabilities_of(names)
        changed = np.zeros(len(table), bool)
        for rows, own_cues in zip(people, cues, strict=True):
            start, end, known = (values[rows] for values in times)
            reports, model = Reports(start, end, codes[rows], known), probabilities[rows]
            candidates = candidates_of(reports, model, own_cues, online=online)
            stage = scorer.online if online else scorer.offline
            probabilities[rows], changed[rows] = stage.apply(candidates, model)
        reported = (codes >= 0) & ((times[2] <= times[1]) | (not online))
        probabilities[reported] = np.eye(len(names))[codes[reported]]
        named = changed & (
            (before.likeliest != UNKNOWN) | (probabilities.max(axis=1) >= _LEAST_TO_NAME)
        )
        answers = answer_or_abstain(
            probabilities, names, groups_of(names, taxonomy), None, precision
        )
        return Prediction(
            names,
            probabilities,
            np.where(named, likeliest_of(probabilities, names), before.likeliest),
            np.where(named, answers, before.answers),
            before.uses_future | (changed & (not online)),
            reported,
        )

    result = dict(predictions)
    for name in LABEL_COLUMNS:
        labels = normal_labels(table.get(name, pd.Series(None, table.index, "str")))
        if name in predictions or labels.notna().any():
            result[name] = joined(predictions.get(name) or Prediction.unknown(len(table)), labels)
    return result
