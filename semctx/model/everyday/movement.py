"""Each row's movement, from acceleration, GPS and the rows around it."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Mask
from semctx.classify.calibration import Calibration
from semctx.features.location import travel
from semctx.features.motion import extrasensory
from semctx.model.everyday.chain import MOVEMENTS as MOVEMENTS
from semctx.model.everyday.chain import STILL as STILL
from semctx.model.everyday.chain import Evidence, MovementChain
from semctx.model.everyday.filled import beside_evidence
from semctx.model.everyday.motion import (
    INPUTS,
    Detail,
    MotionNetworks,
    detail_of,
    motion_inputs,
    stacked,
    steps_in,
)
from semctx.model.everyday.speed import SpeedDistributions, Speeds, speeds_of
from semctx.model.everyday.track import TrackModel
from semctx.model.everyday.track_rows import on_track
from semctx.support.stored import Stored
from semctx.tables.columns import TRACK_COLUMN

COLUMNS = extrasensory.NAMES + travel.NAMES
# Names for what a row has, beside the levels of detail and `gps`.
TRACK_ALONE = "track"
NEIGHBOURS = "neighbours"

_WARY = Calibration(power=0.8, doubt=0.05)  # for a stored model that has none for NEIGHBOURS


class MovementModel(Stored):
    """`online` and `offline` have a calibration for each name of `Evidence.sensors`, and for the
    filled rows that have only their NEIGHBOURS.

    GPS counts through the `track` where the model and the table have one, and otherwise through
    the `speeds` of each row alone. Without gravity the networks see no rhythm, so there the rhythm
    of steps multiplies its movement's likelihood by `step_odds`.
    """

    motion: dict[Detail, MotionNetworks]
    speeds: SpeedDistributions
    chain: MovementChain
    online: dict[str, Calibration] = {}
    offline: dict[str, Calibration] = {}
    track: TrackModel | None = None
    step_odds: float = 1.0

    def predict(self, table: pd.DataFrame, *, online: bool) -> tuple[Floats, Mask]:
        """Probabilities of shape (rows, movements), and which rows have evidence.

        That is acceleration, a speed or a track. For a row whose `observed` is false, a nearby
        row's evidence will do. The other rows' probabilities are even.
        """
        evidence = self.evidence(table, online=online)
        sensors = evidence.sensors.copy()
        sensors[beside_evidence(table, sensors != "", online=online)] = NEIGHBOURS
        known = sensors != ""
        probabilities = np.full((len(table), len(MOVEMENTS)), 1 / len(MOVEMENTS))
        if not known.any():
            return probabilities, known
        # The chain steps through its rows one by one, which sparse logs should not pay for. Older
        # models step through all, as they did when they were calibrated.
        chained = known if self.track else np.ones(len(table), bool)
        posterior = probabilities.copy()
        posterior[chained] = self.chain.posterior(
            evidence.take(chained), table.loc[chained, ["user", "time", "end"]], online=online
        )
        calibrations = {NEIGHBOURS: _WARY} | (self.online if online else self.offline)
        for name, calibration in calibrations.items():
            rows = sensors == name
            probabilities[rows] = calibration.apply(posterior[rows])
        if self.track:
            rows = sensors == TRACK_ALONE
            view = self.track.view(online=online)
            sharpened = view.sharpened(posterior[rows], evidence.from_track[rows])
            probabilities[rows] = view.calibrated(sharpened)
        return probabilities, known

    def evidence(self, table: pd.DataFrame, *, online: bool = False) -> Evidence:
        inputs = motion_inputs(table)
        sensors = detail_of(inputs)
        has_motion = sensors != ""
        evidence = Evidence.none(len(table))._replace(sensors=sensors)
        for detail, networks in self.motion.items():
            rows = sensors == detail
            evidence.motion[rows] = networks.likelihoods(stacked(inputs, INPUTS[detail])[rows])
        for movement, stepping in steps_in(table).items():
            rows = stepping & (sensors == "spread")
            evidence.motion[rows, MOVEMENTS.index(movement)] *= self.step_odds

        tracked: Mask = np.zeros(len(table), bool)
        if self.track:
            view = self.track.view(online=online)
            evidence.from_track[:] = view.probabilities(table)
            tracked = np.isfinite(evidence.from_track[:, STILL])
            evidence.track[tracked] = view.emissions(
                evidence.from_track[tracked], has_motion[tracked]
            )
        speeds = speeds_of(table)
        timed = self._has_speed(table, speeds, has_motion) & ~tracked
        evidence.speed[timed] = self.speeds.likelihoods(speeds.take(timed))

        sensors[has_motion & (timed | tracked)] += "+gps"
        sensors[~has_motion & timed] = "gps"
        sensors[~has_motion & tracked] = TRACK_ALONE
        return evidence

    def reads_track(self, table: pd.DataFrame) -> bool:
        return self.track is not None and TRACK_COLUMN in table

    def shows_movement(self, table: pd.DataFrame, *, online: bool = False) -> Mask:
        """Whether each row has acceleration or a speed, or is on a track."""
        has_motion = detail_of(motion_inputs(table)) != ""
        shows = has_motion | self._has_speed(table, speeds_of(table), has_motion)
        return shows | on_track(table, online=online) if self.track else shows

    def _has_speed(self, table: pd.DataFrame, speeds: Speeds, has_motion: Mask) -> Mask:
        """Where there is a track to read, the speed that a lone fix states is not enough."""
        has_speed = np.isfinite(speeds.speed_m_s)
        if not self.reads_track(table):
            return has_speed
        has_leg = table.reindex(columns=travel.TRACK_NAMES).notna().any(axis=1).to_numpy()
        return has_speed & (has_motion | has_leg | table[TRACK_COLUMN].isna().to_numpy())


def has_everyday_columns(columns: Iterable[str]) -> bool:
    """Whether the everyday model can read a table. It uses whichever of its columns are there."""
    return not set(COLUMNS).isdisjoint(columns)
