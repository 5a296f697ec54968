"""Fitting the scorer that carries a person's answers to the windows around them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import softmax
from sklearn.neural_network import MLPClassifier

from annotator.arrays import Floats, Ints
from annotator.clock import to_ns
from semctx.classify.learners.network import Network
from semctx.classify.scaling import Scaler
from semctx.model.answers.candidates import Reports, candidates_of
from semctx.model.answers.cues import Cues
from semctx.model.answers.scorer import AnswerScorer, CandidateScorer
from semctx.tables.times import first_in_each

_INTERVALS_MIN = (20, 40, 59, 61, 90)
_FAVOUR_RARE = 0.15
# How much each kind of example counts: real predictions, the same from a model that lacks some
# activities, the same without the sensors' cues, and simulated people with a very good model.
_SHARES = {"real": 1, "lacking": 0.25, "blind": 0.1, "simulated": 0.25}
_SIMULATED_PEOPLE = 60
_SIMULATED_MINUTES = 1500
_EPOCHS = 20
_ROWS_PER_EPOCH = 60_000


class Person(NamedTuple):
    """Rows in order of time, the number of each one's true activity or -1, and the probabilities
    that a model gave them without having seen their day."""

    rows: pd.DataFrame
    codes: Ints
    online: Floats
    offline: Floats


def fit_answer_scorer(people: Sequence[Person]) -> AnswerScorer:
    rng = np.random.default_rng(0)
    kinds = {
        "real": people,
        "lacking": [_lacking_activities(person, rng) for person in people],
        "blind": [p._replace(rows=p.rows[["user", "time", "end", "utc_offset_s"]]) for p in people],
        "simulated": [_simulated(rng) for _ in range(_SIMULATED_PEOPLE)],
    }

    def fit(*, online: bool) -> CandidateScorer:
        parts = []
        for kind, members in kinds.items():
            examples = (part for person in members for part in _examples(person, online=online))
            X, y, weight = map(np.concatenate, zip(*examples, strict=True))
            parts.append((X, y, _SHARES[kind] * weight / weight.sum()))
        return _fit_network(*map(np.concatenate, zip(*parts, strict=True)))

    return AnswerScorer(online=fit(online=True), offline=fit(online=False))


def _examples(person: Person, *, online: bool) -> Iterator[tuple[Floats, Ints, Floats]]:
    """The inputs of each candidate, whether it was right, and its weight."""
    rows, codes, cues = person.rows, person.codes, Cues.of(person.rows)
    counts, end_ns = np.bincount(codes[codes >= 0]), to_ns(rows["end"])
    for minutes in _INTERVALS_MIN:
        asked = first_in_each(rows, 60 * minutes)
        reports = Reports(to_ns(rows["time"]), end_ns, np.where(asked, codes, -1), end_ns)
        found = candidates_of(
            reports, person.online if online else person.offline, cues, online=online
        )
        scored = (codes[found.row] >= 0) & ~asked[found.row]
        truth = codes[found.row[scored]]
        weight = counts.sum() ** -0.5 * (counts[truth] / counts.sum()) ** -_FAVOUR_RARE
        yield found.inputs[scored].astype(np.float32), 1 * (truth == found.activity[scored]), weight


def _fit_network(X: Floats, y: Ints, weight: Floats) -> CandidateScorer:
    rng, chance = np.random.default_rng(0), weight / weight.sum()
    scaler = Scaler.fit(X[rng.choice(len(y), _ROWS_PER_EPOCH, p=chance)].astype(float), "standard")
    network = MLPClassifier(
        (48,), alpha=0.3, batch_size=500, learning_rate_init=0.003, random_state=0
    )
    epochs = []
    for _ in range(_EPOCHS):
        rows = rng.choice(len(y), _ROWS_PER_EPOCH, p=chance)
        shown = scaler.transform(X[rows]) + rng.normal(0, 0.1, (len(rows), X.shape[1]))
        network.partial_fit(shown, y[rows], classes=[0, 1])
        epochs.append(Network.of(network))
    return CandidateScorer(scaler=scaler, network=Network.mean_of(epochs[_EPOCHS // 2 :]))


def _lacking_activities(person: Person, rng: np.random.Generator) -> Person:
    """As if the model had never seen about half of the activities, and took each for another."""
    count = person.online.shape[1]
    known = np.union1d(np.flatnonzero(rng.random(count) < 0.5), rng.choice(count, 2, replace=False))
    taken_for = np.where(
        np.isin(np.arange(count), known), np.arange(count), rng.choice(known, count)
    )
    merge = np.eye(count)[taken_for]
    return person._replace(online=person.online @ merge, offline=person.offline @ merge)


def _simulated(rng: np.random.Generator) -> Person:
    """In daily life no model is sure, so real data cannot teach when to believe one that is."""
    count, length = int(rng.integers(3, 8)), _SIMULATED_MINUTES
    begins = rng.random(length) < 1 / rng.uniform(10, 60)
    codes = rng.integers(count, size=length)[np.cumsum(begins) - begins[0]]
    # With this noise, these are the exact posteriors. It lasts, as a model's mistakes do.
    clarity, noise = rng.uniform(2.5, 5), rng.normal(size=(length, count))
    lasting = lfilter([0.6], [1, -0.8], noise, axis=0)
    doubt = 10 ** rng.uniform(-3, -0.8)
    posterior = softmax(clarity * (clarity * np.eye(count)[codes] + lasting), axis=1)
    posterior = (1 - doubt) * posterior + doubt / count
    time = pd.date_range("2020-01-01", periods=length, freq="min", tz="UTC")
    rows = pd.DataFrame({"user": "", "time": time, "end": time + time.freq, "utc_offset_s": 0.0})
    if rng.random() < 0.6:
        size = rng.choice([0.03, 0.03, 0.2, 3.0], count)[codes] * rng.lognormal(0, 0.3, length)
        down = rng.normal(size=(length, 3))[np.cumsum(begins) - begins[0]] * (rng.random() < 0.7)
        down += rng.normal(0, 0.01, down.shape) + np.array([0, 0, 1])
        rows[["acc.std_magnitude", *(f"acc.mean_{axis}" for axis in "xyz")]] = np.c_[size, down]
    if rng.random() < 0.4:
        sound = rng.uniform(0, 3) * rng.normal(size=(count, 4))[codes] + rng.normal(
            size=(length, 4)
        )
        rows[[f"audio.{number}" for number in range(4)]] = sound
    person = Person(rows, codes, posterior, posterior)
    return _lacking_activities(person, rng) if rng.random() < 0.5 else person
