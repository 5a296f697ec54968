"""Fitting the scorer that carries a person's answers to the rows around them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from annotator.arrays import Floats, Ints
from annotator.clock import to_ns
from models.recipes.answers.people import Person, lacking_activities, simulated_person, without_cues
from models.recipes.common import fit_network
from semctx.classify.scaling import Scaler
from semctx.model.answers.candidates import AnsweredRows, candidates_of
from semctx.model.answers.cues import Cues
from semctx.model.answers.scorer import DOES_NOT_HOLD, HOLDS, AnswerScorer, CandidateScorer
from semctx.tables.times import first_in_each

_INTERVALS_MIN = (20, 40, 59, 61, 90)
_FAVOUR_RARE = 0.15
# How much each kind of example counts: real predictions, the same from a model that lacks some
# activities, the same without the sensors' cues, and simulated people with a very good model.
_SHARES = {"real": 1, "lacking": 0.25, "blind": 0.1, "simulated": 0.25}
_SIMULATED_PEOPLE = 60
_EPOCHS = 20
_ROWS_PER_EPOCH = 60_000


class Examples(NamedTuple):
    """The inputs of each candidate, whether it holds, and its weight."""

    X: Floats
    y: Ints
    weight: Floats

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        return cls(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def fit_answer_scorer(people: Sequence[Person]) -> AnswerScorer:
    rng = np.random.default_rng(0)
    kinds = {
        "real": people,
        "lacking": [lacking_activities(person, rng) for person in people],
        "blind": [without_cues(person) for person in people],
        "simulated": [simulated_person(rng) for _ in range(_SIMULATED_PEOPLE)],
    }

    def fit(*, online: bool) -> CandidateScorer:
        parts = []
        for kind, members in kinds.items():
            examples = Examples.joined(
                part for person in members for part in examples_of(person, online=online)
            )
            weight = _SHARES[kind] * examples.weight / examples.weight.sum()
            parts.append(examples._replace(weight=weight))
        return _fit_scorer(Examples.joined(parts))

    return AnswerScorer(online=fit(online=True), offline=fit(online=False))


def examples_of(person: Person, *, online: bool) -> Iterator[Examples]:
    """For each interval between simulated prompts."""
    codes = person.codes
    counts = np.bincount(codes[codes >= 0])
    start_ns = to_ns(person.rows["time"])
    end_ns = to_ns(person.rows["end"])
    cues = Cues.of(person.rows)
    model = person.online if online else person.offline
    for minutes in _INTERVALS_MIN:
        asked = first_in_each(person.rows, 60 * minutes)
        answers = AnsweredRows(start_ns, end_ns, np.where(asked, codes, -1), given_ns=end_ns)
        found = candidates_of(answers, model, cues, online=online)
        scored = (codes[found.row] >= 0) & ~asked[found.row]
        truth = codes[found.row[scored]]
        yield Examples(
            X=found.inputs[scored].astype(np.float32),
            y=np.where(truth == found.activity[scored], HOLDS, DOES_NOT_HOLD),
            weight=counts.sum() ** -0.5 * (counts[truth] / counts.sum()) ** -_FAVOUR_RARE,
        )


def _fit_scorer(examples: Examples) -> CandidateScorer:
    rng = np.random.default_rng(0)
    chance = examples.weight / examples.weight.sum()

    def drawn() -> Ints:
        return rng.choice(len(chance), _ROWS_PER_EPOCH, p=chance)

    scaler = Scaler.fit(examples.X[drawn()].astype(float), "standard")

    def epochs() -> Iterator[tuple[Floats, Ints]]:
        for _ in range(_EPOCHS):
            rows = drawn()
            shown = scaler.transform(examples.X[rows])
            yield shown + rng.normal(0, 0.1, shown.shape), examples.y[rows]

    network = fit_network(epochs(), classes=2, hidden=(48,), alpha=0.3, batch_rows=500)
    return CandidateScorer(scaler=scaler, network=network)
