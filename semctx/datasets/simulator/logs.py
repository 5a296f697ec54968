"""The simulated person's days as the five CSV files of each launch, and m4a clips."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from semctx.datasets.simulator import signals
from semctx.datasets.simulator.routine import Bout, plan_day
from semctx.parallel import each

TIMEZONE = "Asia/Beirut"
_FIRST_DAY = datetime(2024, 5, 13)
# Acceleration is recorded in one burst in each cycle.
_RATE_HZ = 25
_BURST_S = 8
_CYCLE_S = 20
# When in each minute WiFi is scanned and a clip is recorded.
_SCAN_SECOND = 2
_CLIP_SECOND = 41
_CLIP_LOGGED_AFTER_S = 31
_PROMPT_GAP_S = (270, 330)
_UNANSWERED_SHARE = 0.1


def simulate(folder: Path, *, days: int = 4, seed: int = 0) -> None:
    """The same seed gives the same logs."""
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(seed)
    launches = [
        _Launch(folder, _FIRST_DAY + timedelta(days=day, seconds=second), bouts, rng.spawn(1)[0])
        for day in range(days)
        for second, bouts in plan_day(rng)
    ]
    each(_Launch.write, launches, "Simulating")


class _Launch:
    def __init__(
        self, folder: Path, start: datetime, bouts: list[Bout], rng: np.random.Generator
    ) -> None:
        self.folder = folder
        self.start = start
        self.bouts = bouts
        self.rng = rng
        times = (start + timedelta(seconds=second) for second in range(bouts[-1].end_s + 60))
        self.stamps = [f"{time.month}/{time.day}/{time:%Y %H:%M:%S}" for time in times]

    def write(self) -> None:
        logs = {
            "accelerometer": self._accelerometer(),
            "gps": self._gps(),
            "wifi": self._wifi(),
            "audio": self._audio(),
            "activity": self._answers(),
        }
        for name, rows in logs.items():
            path = self.folder / f"{self.start:%Y-%m-%d_%H-%M-%S}_{name}.csv"
            path.write_text("".join(f"{row}\n" for row in rows), encoding="utf-8")

    def _each_minute(self, second: int) -> Iterator[tuple[int, Bout]]:
        return (
            (at, bout)
            for bout in self.bouts
            for at in range(bout.start_s, bout.end_s)
            if at % 60 == second
        )

    def _accelerometer(self) -> Iterator[str]:
        for bout in self.bouts:
            time_s = np.arange(bout.start_s * _RATE_HZ, bout.end_s * _RATE_HZ) / _RATE_HZ
            time_s = time_s[time_s % _CYCLE_S < _BURST_S]
            xyz = signals.acceleration(bout, time_s, self.rng).tolist()
            for at, (x, y, z) in zip(time_s.tolist(), xyz, strict=True):
                yield f"{self.stamps[int(at)]},,,,,,{x:.5f},{y:.5f},{z:.5f}"

    def _gps(self) -> Iterator[str]:
        for bout in self.bouts:
            positions = signals.positions(bout, self.rng)
            for at, (latitude, longitude) in enumerate(positions, bout.start_s):
                yield f"{self.stamps[at]},{latitude:.7f},{longitude:.7f}"

    def _wifi(self) -> Iterator[str]:
        for at, bout in self._each_minute(_SCAN_SECOND):
            for network, dbm in signals.scan(bout, self.rng):
                yield f"{self.stamps[at]},{network},{dbm}"

    def _audio(self) -> Iterator[str]:
        for at, bout in self._each_minute(_CLIP_SECOND):
            name = f"audio_{self.start + timedelta(seconds=at):%Y-%m-%d_%H-%M-%S}-250.m4a"
            signals.write_aac(self.folder / name, signals.sound(bout.signature, self.rng))
            yield f"{self.stamps[at + _CLIP_LOGGED_AFTER_S]},/{name}"

    def _answered_prompts(self) -> Iterator[int]:
        """There is a prompt about every five minutes, and most of them are answered."""
        at = int(self.rng.integers(*_PROMPT_GAP_S))
        while at < self.bouts[-1].end_s:
            if self.rng.random() >= _UNANSWERED_SHARE:
                yield at
            at += int(self.rng.integers(*_PROMPT_GAP_S))

    def _answers(self) -> Iterator[str]:
        yield "Time,Activity,Location,Companion,Duration,User Interaction Time"
        for at in self._answered_prompts():
            bout = next(bout for bout in self.bouts if at < bout.end_s)
            duration = _duration_choice((at - bout.start_s) / 60)
            where = f"At {bout.place}" if bout.place else "On the street"
            companions = 3 if bout.activity == "in a meeting" else 0
            exact = f"{self.start + timedelta(seconds=at):%Y-%m-%d %H:%M:%S}.500"
            yield (
                f"{self.stamps[at]},{bout.activity.capitalize()},{where},{companions},{duration} "
                f"minutes,user intercation period at: {exact}: {self.rng.integers(5, 30)}"
            )


def _duration_choice(minutes: float) -> str:
    """The app's choice for how long an activity has lasted, by a person who rounds down."""
    if minutes < 4:
        return "0 – 3"
    return "4 – 7" if minutes < 8 else "more than 7"
