"""The people whom the answer scorer learns from: real ones, altered ones and simulated ones."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import softmax

from annotator.arrays import Floats, Ints, Mask
from semctx.tables.columns import INDEX_COLUMNS

_SIMULATED_MINUTES = 1500
_SOUND_COLUMNS = [f"audio.{number}" for number in range(4)]


class Person(NamedTuple):
    """Rows in order of time, the number of each one's true activity or -1, and the probabilities
    that a model gave them without having seen their day."""

    rows: pd.DataFrame
    codes: Ints
    online: Floats
    offline: Floats


def without_cues(person: Person) -> Person:
    return person._replace(rows=person.rows[INDEX_COLUMNS])


def lacking_activities(person: Person, rng: np.random.Generator) -> Person:
    """As if the model had never seen about half of the activities, and took each for another."""
    count = person.online.shape[1]
    known: Mask = np.less(rng.random(count), 0.5)
    known[rng.choice(count, 2, replace=False)] = True
    taken_for = np.where(known, np.arange(count), rng.choice(np.flatnonzero(known), count))
    merge = np.eye(count)[taken_for]
    return person._replace(online=person.online @ merge, offline=person.offline @ merge)


def simulated_person(rng: np.random.Generator) -> Person:
    """In daily life no model is sure, so real data cannot teach when to believe one that is."""
    count = int(rng.integers(3, 8))
    length = _SIMULATED_MINUTES
    begins = rng.random(length) < 1 / rng.uniform(10, 60)
    begins[0] = False
    bout: Ints = np.cumsum(begins, dtype=np.int64)
    codes = rng.integers(count, size=length)[bout]
    posterior = _posterior(codes, count, rng)

    time = pd.date_range("2020-01-01", periods=length, freq="min", tz="UTC")
    rows = pd.DataFrame({"user": "", "time": time, "end": time + time.freq, "utc_offset_s": 0.0})
    if rng.random() < 0.6:
        usual_size = rng.choice([0.03, 0.03, 0.2, 3.0], count)
        rows["acc.std_magnitude"] = usual_size[codes] * rng.lognormal(0, 0.3, length)
        rows[["acc.mean_x", "acc.mean_y", "acc.mean_z"]] = _gravity(bout, rng)
    if rng.random() < 0.4:
        usual_sound = rng.uniform(0, 3) * rng.normal(size=(count, len(_SOUND_COLUMNS)))
        rows[_SOUND_COLUMNS] = usual_sound[codes] + rng.normal(size=(length, len(_SOUND_COLUMNS)))
    person = Person(rows, codes, online=posterior, offline=posterior)
    return lacking_activities(person, rng) if rng.random() < 0.5 else person


def _posterior(codes: Ints, count: int, rng: np.random.Generator) -> Floats:
    """The exact posterior under Gaussian noise, which lasts as a model's mistakes do."""
    clarity = rng.uniform(2.5, 5)
    noise = lfilter([0.6], [1, -0.8], rng.normal(size=(len(codes), count)), axis=0)
    posterior = softmax(clarity * (clarity * np.eye(count)[codes] + noise), axis=1)
    doubt = 10 ** rng.uniform(-3, -0.8)
    return (1 - doubt) * posterior + doubt / count


def _gravity(bout: Ints, rng: np.random.Generator) -> Floats:
    """Most people's phones lie another way in each bout, and the others' always lie flat."""
    tilt = rng.normal(size=(len(bout), 3))[bout]
    if rng.random() >= 0.7:
        tilt = np.zeros_like(tilt)
    flat = rng.normal(0, 0.01, tilt.shape) + np.array([0, 0, 1])
    return tilt + flat
