"""What the simulated person does, where, and what each activity feels and sounds like."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

# Metres north and east of home.
PLACES = {
    "home": (0, 0),
    "the office": (5200, 3100),
    "a restaurant": (5600, 3400),
    "the park": (-900, 1200),
}


@dataclass(frozen=True)
class Signature:
    """How an activity moves the phone, and how it sounds."""

    shake_m_s2: float
    rhythm_hz: float
    level_db: float
    pitch_hz: float
    syllables_hz: float


SIGNATURES = {
    "working regular": Signature(0.03, 0, -50, 700, 0.5),
    "in a meeting": Signature(0.04, 0, -38, 600, 4),
    "taking a break": Signature(0.15, 0, -42, 800, 3),
    "eating": Signature(0.10, 0, -34, 1500, 3),
    "watching tv": Signature(0.03, 0, -35, 900, 4),
    "listening to music": Signature(0.03, 0, -31, 1200, 2),
    "relaxing": Signature(0.03, 0, -55, 500, 0.5),
    "driving normally": Signature(0.50, 0, -27, 150, 0),
    "stuck in traffic": Signature(0.22, 0, -31, 170, 0),
    "walking": Signature(2.2, 1.8, -33, 400, 1.8),
    "running": Signature(6.0, 2.7, -28, 450, 2.7),
}


class _Step(NamedTuple):
    """An activity, its usual length, and where it ends: one of PLACES, or a point."""

    activity: str
    minutes: int
    goal: str | tuple[int, int]


class _Outing(NamedTuple):
    """When and where the app is started, and what the person then does."""

    hour: int
    place: str
    steps: tuple[_Step, ...]


_DAY = (
    _Outing(hour=8, place="home", steps=(
        _Step("eating", 15, "home"),
        _Step("driving normally", 12, (3900, 2300)),
        _Step("stuck in traffic", 14, "the office"),
        _Step("working regular", 35, "the office"),
        _Step("in a meeting", 25, "the office"),
        _Step("taking a break", 14, "the office"),
    )),
    _Outing(hour=12, place="the office", steps=(
        _Step("working regular", 20, "the office"),
        _Step("walking", 8, "a restaurant"),
        _Step("eating", 22, "a restaurant"),
        _Step("walking", 8, "the office"),
    )),
    _Outing(hour=19, place="the park", steps=(
        _Step("running", 12, "home"),
        _Step("listening to music", 18, "home"),
        _Step("watching tv", 28, "home"),
        _Step("relaxing", 14, "home"),
    )),
)  # fmt: skip


@dataclass(frozen=True)
class Bout:
    """A stretch of one activity; times are seconds from the start of the app."""

    activity: str
    start_s: int
    end_s: int
    origin: tuple[int, int]
    destination: tuple[int, int]
    signature: Signature

    @property
    def place(self) -> str | None:
        staying = (name for name, at in PLACES.items() if at == self.origin == self.destination)
        return next(staying, None)


def plan_day(rng: np.random.Generator) -> list[tuple[int, list[Bout]]]:
    """Each launch's second of the day, and its bouts. No two bouts feel quite alike."""
    launches = []
    for hour, place, steps in _DAY:
        bouts = []
        clock_s = 0
        position = PLACES[place]
        for activity, minutes, goal in steps:
            end_s = clock_s + int(60 * minutes * rng.uniform(0.75, 1.25))
            destination = PLACES[goal] if isinstance(goal, str) else goal
            signature = _varied(SIGNATURES[activity], rng)
            bouts.append(Bout(activity, clock_s, end_s, position, destination, signature))
            clock_s = end_s
            position = destination
        launches.append((hour * 3600 + 60 * int(rng.integers(40)), bouts))
    return launches


def _varied(usual: Signature, rng: np.random.Generator) -> Signature:
    return Signature(
        shake_m_s2=usual.shake_m_s2 * rng.lognormal(0, 0.3),
        rhythm_hz=usual.rhythm_hz * rng.lognormal(0, 0.05),
        level_db=usual.level_db + rng.normal(0, 3),
        pitch_hz=usual.pitch_hz * rng.lognormal(0, 0.2),
        syllables_hz=usual.syllables_hz * rng.lognormal(0, 0.15),
    )
