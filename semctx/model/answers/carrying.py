"""The stage of prediction that carries a person's answers to the rows around them."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask
from annotator.clock import to_ns
from semctx.model.abstention import hold_back, is_held_back
from semctx.model.answers.candidates import AnsweredRows, candidates_of
from semctx.model.answers.cues import Cues
from semctx.model.answers.scorer import AnswerScorer, shipped_scorer
from semctx.model.predicted import UNNAMED, Prediction
from semctx.tables.columns import LABEL_COLUMNS
from semctx.tables.times import known_from_ns

# An online prediction has forgotten all but rounding errors of what lies further back.
MEMORY = pd.Timedelta(hours=5)
_LEAST_TO_NAME = 0.3  # where the sensors say nothing, a weaker answer leaves the row unknown


class _PersonCues(NamedTuple):
    """The positions of one person's rows in order of time, and the cues of those rows."""

    rows: Ints
    cues: Cues


@dataclass(frozen=True)
class Answers:
    """A table's labels as the people's answers, with all that is needed to carry them.

    `labels` has each of the LABEL_COLUMNS, and `given_ns` is when each row's were given.
    """

    labels: pd.DataFrame
    start_ns: Ints
    end_ns: Ints
    given_ns: Ints
    people: list[_PersonCues]
    scorer: AnswerScorer

    @classmethod
    def of(cls, table: pd.DataFrame, scorer: AnswerScorer | None = None) -> Self:
        start_ns = to_ns(table["time"])
        people = []
        for rows in table.groupby("user").indices.values():
            in_order = rows[np.argsort(start_ns[rows], kind="stable")]
            people.append(_PersonCues(in_order, Cues.of(table.iloc[in_order])))
        return cls(
            labels=table.reindex(columns=LABEL_COLUMNS),
            start_ns=start_ns,
            end_ns=to_ns(table["end"]),
            given_ns=known_from_ns(table),
            people=people,
            scorer=scorer or shipped_scorer(),
        )

    def prompted_at(self, asked: Mask) -> Self:
        """As if only these rows had been asked about, and each was answered as it ended."""
        labels = self.labels.where(pd.Series(asked, self.labels.index), axis=0)
        return replace(self, labels=labels, given_ns=self.end_ns)

    def answered(self) -> list[str]:
        """The kinds of label that have at least one answer."""
        return [label for label, values in self.labels.items() if values.notna().any()]


def carry_answers(
    prediction: Prediction, answers: Answers, label: str, *, online: bool
) -> Prediction:
    """An answered row keeps its answer, and the rows around it weigh it against the sensors."""
    values = answers.labels[label]
    activities = sorted({*prediction.activities, *values.dropna()})
    codes = pd.Index(activities).get_indexer(values)
    probabilities = prediction.probabilities_of(activities)
    reached = np.zeros(len(values), bool)
    vouched = np.zeros(len(values), bool)
    scorer = answers.scorer.online if online else answers.scorer.offline
    for rows, cues in answers.people:
        own = AnsweredRows(
            answers.start_ns[rows], answers.end_ns[rows], codes[rows], answers.given_ns[rows]
        )
        candidates = candidates_of(own, probabilities[rows], cues, online=online)
        probabilities[rows], reached[rows], vouched[rows] = scorer.apply(
            candidates, probabilities[rows]
        )

    reported = codes >= 0
    if online:
        reported &= answers.given_ns <= answers.end_ns
    probabilities[reported] = np.eye(len(activities))[codes[reported]]

    carried = prediction.revised(reached, activities, probabilities, online=online)
    # Where the sensors alone may name nothing, only an answer lifts that. A model of one activity
    # is always sure of it, which the scorer would take for evidence.
    vouched &= len(prediction.activities) > 1
    unsupported = is_held_back(prediction) & reached & ~vouched & ~reported
    carried = hold_back(carried, unsupported)
    named = (carried.confidence() >= _LEAST_TO_NAME) & (carried.likeliest() != UNNAMED)
    return replace(carried, known=prediction.known | (reached & named), reported=reported)
