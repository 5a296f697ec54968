"""Fitting the model of movement to ExtraSensory's daily lives and to scripted recordings."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from models.recipes.common import fit_network
from models.recipes.everyday.self_reports import motion_agrees, movement_codes, too_fast, too_slow
from semctx.classify.calibration import Calibration
from semctx.classify.scaling import Scaler
from semctx.classify.thinning import thinned
from semctx.features.motion import extrasensory
from semctx.model.everyday.chain import MovementChain
from semctx.model.everyday.motion import (
    INPUTS,
    LEVEL_INPUTS,
    MotionNetworks,
    motion_inputs,
    stacked,
)
from semctx.model.everyday.movement import (
    COLUMNS,
    MOVEMENTS,
    NEIGHBOURS,
    STILL,
    MovementModel,
)
from semctx.model.everyday.speed import STEADINESS_BINS, SpeedDistributions, speeds_of
from semctx.tables.columns import columns_of
from semctx.tables.times import bout_numbers

# These are set by hand, because self-reports skip the short walks between other movements. The
# order is still, walking, running, biking, a moving vehicle and a stopped one.
CHAIN = MovementChain(
    rates=np.array(
        [
            [0, 0.04, 0.004, 0.0005, 0.001, 0],
            [0.15, 0, 0.03, 0.01, 0.02, 0],
            [0.05, 0.1, 0, 0.001, 0.002, 0],
            [0.01, 0.04, 0.001, 0, 0.001, 0],
            [0.004, 0.04, 0.0005, 0.0005, 0, 0.12],
            [0.004, 0.04, 0.0005, 0.0005, 0.4, 0],
        ]
    ),
    first=np.array([3, 1.5, 0.2, 0.5, 1, 0.2]),
    # A network's mistakes last for minutes, so the movements that look alike share its evidence.
    motion_weights=1e-6
    + np.array(
        [
            [1.3, 0, 0, 0, 0.02, 0.9],
            [0, 1, 0.001, 0.1, 0.002, 0],
            [0, 0.001, 1, 0.03, 0, 0],
            [0, 0.03, 0.03, 1.5, 0.03, 0],
            [0.08, 0, 0, 0.1, 1, 0.3],
        ]
    ),
    # Few who travel at 3 or 4 m/s are running. A stopped vehicle has the speeds of being still.
    speed_weights=np.column_stack([np.diag([1, 1, 0.4, 1, 1]), [1, 0, 0, 0, 0]]),
    speed_power=0.7,
)

# With gravity taken out, nearly all scripted walks and runs have the rhythm of steps, and at most
# 3% of the minutes in any vehicle.
_STEP_ODDS = 30.0

_SCRIPTED_WEIGHT = 0.4  # of each such data set, against 1 for the daily lives
_NETWORKS = 5
_EPOCHS = 24
_ROWS_PER_EPOCH = 15_000
_SPEEDS_M_S = np.append(0, np.geomspace(0.25, 45, 31))
_TOWN_M_S = 15
_WILD_SHARE = 0.03
_DRIFT_SHARE = 0.25
_FOLDS = 3
_CALIBRATION_ROWS = 10_000
_LONGEST_GAP_ROWS = 10
# What is taken from held-out rows, to calibrate on each level of detail.
_LESS_DETAIL = ((), extrasensory.RHYTHM_NAMES, extrasensory.MAGNITUDE_NAMES)
_GPS_COLUMNS = tuple(columns_of(["gps"], COLUMNS))
_LOSSES = (*_LESS_DETAIL, extrasensory.NAMES, *(lost + _GPS_COLUMNS for lost in _LESS_DETAIL))


class _HeldOut(NamedTuple):
    """Some people's `lives`, and a `model` whose evidence was fitted without them."""

    model: MovementModel
    lives: pd.DataFrame


def fit_movement_model(lives: pd.DataFrame, scripted: Sequence[pd.DataFrame]) -> MovementModel:
    """The tables are sorted by user and time, and their `activity` is one of the movements."""
    fold = pd.factorize(lives["user"])[0] % _FOLDS
    held_out = [
        _HeldOut(_fit_evidence(lives[fold != number], scripted, networks=1), lives[fold == number])
        for number in range(_FOLDS)
    ]
    return _fit_evidence(lives, scripted, _NETWORKS).model_copy(
        update={
            "online": _fit_calibrations(held_out, online=True),
            "offline": _fit_calibrations(held_out, online=False),
        }
    )


def _fit_evidence(
    lives: pd.DataFrame, scripted: Sequence[pd.DataFrame], networks: int
) -> MovementModel:
    lives = lives[motion_agrees(lives) & ~too_fast(lives)]
    daily = lives[~too_slow(lives)]
    scripted = [table[movement_codes(table) >= 0] for table in scripted]
    rows = pd.concat([daily, *scripted])
    inputs = motion_inputs(rows)
    y = movement_codes(rows)
    weight = np.concatenate(
        [_user_weights(daily), *(_SCRIPTED_WEIGHT * _user_weights(table) for table in scripted)]
    )
    complete = np.isfinite(stacked(inputs, INPUTS["rhythm"])).all(axis=1)
    weight[~complete] = 0
    weight /= np.bincount(y, weight)[y] * len(MOVEMENTS)
    motion = {
        detail: _fit_networks(
            stacked(inputs, names), np.isin(names, LEVEL_INPUTS), y, weight, networks
        )
        for detail, names in INPUTS.items()
    }
    return MovementModel(
        motion=motion, speeds=_fit_speeds(lives), chain=CHAIN, step_odds=_STEP_ODDS
    )


def _user_weights(table: pd.DataFrame) -> Floats:
    """They sum to 1 for each movement. Someone with four times the rows counts twice."""
    weight = table.groupby(["user", "activity"])["user"].transform("size") ** -0.5
    return (weight / weight.groupby(table["activity"]).transform("sum")).to_numpy()


def _fit_networks(X: Floats, is_level: Mask, y: Ints, chance: Floats, count: int) -> MotionNetworks:
    """Each epoch draws rows by their `chance`, and disturbs them as another phone would."""
    rng = np.random.default_rng(0)
    scaler = Scaler.fit(X[rng.choice(len(y), _ROWS_PER_EPOCH, p=chance)], "standard")

    def epochs() -> Iterator[tuple[Floats, Ints]]:
        for _ in range(_EPOCHS):
            rows = rng.choice(len(y), _ROWS_PER_EPOCH, p=chance)
            log_gain = rng.normal(0, 0.25, (len(rows), 1))
            shown = scaler.transform(X[rows] + np.where(is_level, log_gain, 0))
            shown += rng.normal(0, np.where(is_level, 0.06, 0.3), shown.shape)
            yield shown, y[rows]

    networks = [
        fit_network(
            epochs(), classes=len(MOVEMENTS), hidden=(64, 32), alpha=0.01, batch_rows=250, seed=seed
        )
        for seed in range(count)
    ]
    return MotionNetworks(scaler=scaler, networks=networks)


def _fit_speeds(lives: pd.DataFrame) -> SpeedDistributions:
    # Only at rest and at a walk is a diameter a fair stand-in for the phone's own speed.
    stated = lives["gps.location_max_speed"] > 0
    slow = lives["activity"].isin(["still", "walking"]) & (lives["gps.location_diameter"] > 0)
    rows = lives[stated | slow]
    measured = speeds_of(rows)
    y = movement_codes(rows)
    bout = bout_numbers(rows)
    weight = pd.Series(np.bincount(bout)[bout] ** -0.5)
    weight /= weight.groupby([rows["user"].to_numpy(), y]).transform("sum") ** 0.5
    nearest = np.abs(np.log((measured.speed_m_s[:, None] + 0.2) / (_SPEEDS_M_S + 0.2))).argmin(1)
    shares = np.zeros((len(_SPEEDS_M_S), len(MOVEMENTS)))
    np.add.at(shares, (nearest, y), weight)
    # Otherwise hours on motorways would make every minute in town an unlikely one for a vehicle.
    shares /= np.maximum(shares[_SPEEDS_M_S < _TOWN_M_S].sum(axis=0), shares.sum(axis=0) / 2)
    steadiness = np.full((STEADINESS_BINS, len(MOVEMENTS)), 3 * weight.mean())
    known = measured.steadiness >= 0
    np.add.at(steadiness, (measured.steadiness[known], y[known]), weight[known])
    # A still phone's own speeds are noise. A track states its noise, and its true speed is 0.
    tracked = shares.copy()
    tracked[:, STILL] *= _DRIFT_SHARE
    tracked[_SPEEDS_M_S == 0, STILL] += 1 - _DRIFT_SHARE
    wild = _WILD_SHARE * shares.mean(axis=1, keepdims=True)
    return SpeedDistributions(
        speeds_m_s=_SPEEDS_M_S,
        stated=shares + wild,
        tracked=tracked + wild,
        steadiness=steadiness / steadiness.sum(axis=0),
    )


def _gaps(rows: int) -> Mask:
    """Runs of rows that are in a gap, in turn with runs that are not."""
    lengths = np.random.default_rng(0).integers(1, _LONGEST_GAP_ROWS + 1, rows)
    return np.repeat(np.arange(rows) % 2 == 1, lengths)[:rows]


def _fit_calibrations(held_out: Sequence[_HeldOut], *, online: bool) -> dict[str, Calibration]:
    """One for each combination of sensors, from people whom the evidence was not fitted to."""
    results = []
    for model, lives in held_out:
        believed = motion_agrees(lives) & ~too_fast(lives)
        y = movement_codes(lives)
        for lost in _LOSSES:
            evidence = model.evidence(lives.drop(columns=list(lost), errors="ignore"))
            posterior = model.chain.posterior(evidence, lives, online=online)
            results.append((evidence.sensors[believed], posterior[believed], y[believed]))
        # Rows whose readings are taken away stand for those that fill a gap.
        hidden = _gaps(len(lives))
        shown = lives.assign(
            **{name: lives[name].mask(hidden) for name in COLUMNS if name in lives}
        )
        posterior = model.chain.posterior(model.evidence(shown), lives, online=online)
        filled = believed & hidden
        results.append((np.full(filled.sum(), NEIGHBOURS, object), posterior[filled], y[filled]))
    sensors, posterior, y = (np.concatenate(part) for part in zip(*results, strict=True))
    calibrations = {}
    for name in sorted(set(sensors) - {""}):
        rows = np.flatnonzero(sensors == name)
        rows = rows[thinned(y[rows], _CALIBRATION_ROWS)]  # or being still would be all that counts
        calibrations[name] = Calibration.fit(posterior[rows], y[rows])
    return calibrations
