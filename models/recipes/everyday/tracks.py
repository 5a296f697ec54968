"""Fitting the model of tracks to MobilityNet's journeys and to simulated ones."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask, expand
from annotator.clock import MINUTE, SECOND, to_datetimes, to_ns
from models.recipes.common import fit_network
from models.recipes.everyday.movement import CHAIN
from models.recipes.everyday.simulated_tracks import Journey, simulated_journeys
from semctx.classify.calibration import Calibration
from semctx.classify.scaling import Scaler
from semctx.features.location.track import STEP_S, TrackFixes, thinned_rows
from semctx.model.everyday.chain import MOVEMENTS, Evidence
from semctx.model.everyday.filled import OBSERVED
from semctx.model.everyday.motion import MotionNetworks, stacked
from semctx.model.everyday.track import TrackModel, TrackView
from semctx.model.everyday.track_rows import track_inputs
from semctx.tables.columns import TRACK_COLUMN
from semctx.tables.tracks import RowFixes, track_texts

# The order is still, walking, running, biking and a vehicle. Runs are rare, and look like slow
# bikes.
_SHARES = np.array([0.25, 0.25, 0.04, 0.14, 0.32])
# The confidence is meant for whole days, in which rest is commoner and vehicles outnumber bikes.
_SHARES_IN_LIFE = np.array([0.42, 0.24, 0.02, 0.06, 0.26])
# How far each movement counts for the chain's sixth state, a stopped vehicle. With hindsight the
# networks see a short stop for what it is, but from the past alone it looks like rest.
_FOR_A_STOP = [0.1, 0, 0, 0, 0.5]
_FOR_A_STOP_ONLINE = [0.5, 0, 0, 0, 0.5]
# Acceleration knows better who is on foot: people walk and run indoors without getting anywhere.
_WEIGHTS_BESIDE_MOTION = np.array(
    [
        [1, 0.2, 0.1, 0.01, 0, 0.3],
        [0.1, 1, 0.2, 0.05, 0.02, 0.02],
        [0, 0.05, 1, 0.2, 0.02, 0],
        [0, 0.01, 0.2, 1, 0.2, 0.02],
        [0, 0.002, 0, 0.01, 1, 0.5],
    ]
)
_POWER = 0.7  # neighbouring rows see much the same track

_SIMULATED_JOURNEYS = 3000
_RECORDED_SHARE = 0.4
_AS_RECORDED_WEIGHT = 3  # against 1 for each of the copies
_COPY_INTERVALS_S = (10, 20, 30, 60, 120)
_NETWORKS = 3
_EPOCHS = 30
_ROWS_PER_EPOCH = 20_000
_INPUT_NOISE = 0.2
_CALIBRATION_ROWS = 30_000
_CONFUSION_ROUNDS = 50
_MINUTES_APART = 24 * 60


@dataclass(frozen=True)
class Examples:
    """Journeys as one table, with the networks' inputs for the past alone and for both sides.

    Beside the track, the table has each row's `movement` as a number, its `weight`, the `phone` and
    `route` of its journey, and whether that is `simulated`. Rows on no track have no inputs.
    """

    table: pd.DataFrame
    inputs: dict[bool, pd.DataFrame]

    @classmethod
    def read(cls, data: Path) -> Self:
        """From the folder mobilitynet, and simulated journeys."""
        journeys, about = zip(*_recorded(data / "mobilitynet"), *_simulated(), strict=True)
        table = table_of_journeys(journeys)
        inputs = {online: _inputs(table, online=online) for online in (False, True)}
        of_rows = pd.DataFrame(about).iloc[table["journey"]].reset_index(drop=True)
        return cls(table.join(of_rows), inputs)


def table_of_journeys(journeys: Iterable[Journey]) -> pd.DataFrame:
    """A row for each minute, with its `journey` and `movement`. The journeys are a day apart."""
    journeys = list(journeys)
    lengths = np.array([len(journey.movements) for journey in journeys])
    number, minute = expand(lengths)
    first_rows = np.cumsum(lengths) - lengths
    fixes = TrackFixes(*map(np.concatenate, zip(*(each.fixes for each in journeys), strict=True)))
    counts = [len(journey.fixes.time_s) for journey in journeys]
    time_s = fixes.time_s + 60 * np.repeat(first_rows, counts)
    kept = thinned_rows((time_s // STEP_S).astype(int), fixes.accuracy_m)
    fixes = fixes._replace(time_s=time_s % 60).take(kept)
    texts = track_texts(RowFixes((time_s[kept] // 60).astype(int), fixes), len(number))
    start_ns = (number * _MINUTES_APART + minute) * MINUTE
    return pd.DataFrame(
        {
            "user": "traveller",
            "time": to_datetimes(start_ns),
            "end": to_datetimes(start_ns + MINUTE),
            TRACK_COLUMN: pd.array(texts, dtype="str"),
            OBSERVED: pd.notna(texts),
            "journey": number,
            "movement": np.concatenate([journey.movements for journey in journeys]),
        }
    )


def fit_track_model(examples: Examples, allowed: Mask | None = None) -> TrackModel:
    """From the `allowed` rows. It is calibrated on each route in turn, without having learnt it."""
    table = examples.table
    usable = (table["movement"] >= 0).to_numpy()
    if allowed is not None:
        usable = usable & allowed
    routes = table["route"][usable].dropna().unique()
    fold = np.where(
        table["simulated"],
        table["journey"] % len(routes),
        pd.Index(routes).get_indexer(table["route"]),
    )
    return TrackModel(
        online=_fit_view(examples, usable, fold, online=True),
        offline=_fit_view(examples, usable, fold, online=False),
    )


def _fit_view(examples: Examples, usable: Mask, fold: Ints, *, online: bool) -> TrackView:
    """The networks for the past alone, or for both sides."""
    inputs = examples.inputs[online]
    X = inputs.to_numpy()
    table = examples.table.loc[inputs.index]
    usable = usable[inputs.index]
    fold = fold[inputs.index]
    held_out = np.full((len(table), len(MOVEMENTS)), 1 / len(MOVEMENTS))
    for number in np.unique(fold[usable]):
        learnt = usable & (fold != number)
        networks = _fit_networks(X[learnt], table[learnt], count=1)
        held_out[fold == number] = networks.likelihoods(X[fold == number])
    for_a_stop = _FOR_A_STOP_ONLINE if online else _FOR_A_STOP
    view = TrackView(
        online=online,
        inputs=list(inputs),
        networks=_fit_networks(X[usable], table[usable], _NETWORKS),
        shares=_SHARES,
        weights=np.column_stack([np.eye(len(MOVEMENTS)), for_a_stop]),
        weights_beside_motion=_WEIGHTS_BESIDE_MOTION,
        power=_POWER,
        confusions=np.eye(len(MOVEMENTS)),
    )

    emissions = view.emissions(held_out, has_motion=np.zeros(len(table), bool))
    evidence = Evidence.none(len(table))._replace(track=emissions)
    smoothed = view.sharpened(CHAIN.posterior(evidence, table, online=online), held_out)[usable]
    chance = _chances(table[usable], _SHARES_IN_LIFE)
    rows = np.random.default_rng(0).choice(len(chance), _CALIBRATION_ROWS, p=chance)
    y = table["movement"].to_numpy()[usable][rows]
    calibration = Calibration.fit(smoothed[rows], y).model_copy(update={"doubt": 0.0})
    confusions = _fit_confusions(calibration.apply(smoothed[rows]), y)
    return view.model_copy(update={"calibration": calibration, "confusions": confusions})


def _chances(table: pd.DataFrame, shares: Floats) -> Floats:
    """Each row's chance of being drawn, so that the movements have these shares."""
    y = table["movement"].to_numpy()
    total = table.groupby(["simulated", "movement"])["weight"].transform("sum")
    share = np.where(table["simulated"], 1 - _RECORDED_SHARE, _RECORDED_SHARE)
    chance = (share * table["weight"] / total).to_numpy()
    return chance * (shares / np.bincount(y, chance))[y]


def _fit_networks(X: Floats, table: pd.DataFrame, count: int) -> MotionNetworks:
    y = table["movement"].to_numpy()
    chance = _chances(table, _SHARES)
    rng = np.random.default_rng(0)
    scaler = Scaler.fit(X[rng.choice(len(y), _ROWS_PER_EPOCH, p=chance)].astype(float), "standard")
    scaled = scaler.transform(X).astype(np.float32)

    def epochs() -> Iterator[tuple[Floats, Ints]]:
        for _ in range(_EPOCHS):
            rows = rng.choice(len(y), _ROWS_PER_EPOCH, p=chance)
            noise = rng.standard_normal((len(rows), X.shape[1]), np.float32)
            yield scaled[rows] + _INPUT_NOISE * noise, y[rows]

    networks = [
        fit_network(
            epochs(), classes=len(MOVEMENTS), hidden=(64, 32), alpha=0.01, batch_rows=250, seed=seed
        )
        for seed in range(count)
    ]
    return MotionNetworks(scaler=scaler, networks=networks)


def _fit_confusions(probabilities: Floats, y: Ints) -> Floats:
    """The matrix under which the truth is likeliest, by expectation and maximisation."""
    count = len(MOVEMENTS)
    confusions = 0.9 * np.eye(count) + 0.1 / count
    for _ in range(_CONFUSION_ROUNDS):
        seen = probabilities * confusions[:, y].T
        seen /= seen.sum(axis=1, keepdims=True)
        counts = seen.T @ np.eye(count)[y] + 1
        confusions = counts / counts.sum(axis=1, keepdims=True)
    return confusions


def _inputs(table: pd.DataFrame, *, online: bool) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame(stacked(inputs, list(inputs)), rows, list(inputs), dtype=np.float32)
        for rows, inputs in track_inputs(table, online=online)
    )


def _simulated() -> Iterator[tuple[Journey, dict[str, object]]]:
    for journey in simulated_journeys(_SIMULATED_JOURNEYS):
        yield journey, {"phone": None, "route": None, "simulated": True, "weight": 1.0}


def _recorded(folder: Path) -> Iterator[tuple[Journey, dict[str, object]]]:
    """Each phone's run as it was recorded, and as sparser and plainer phones might have."""
    logs = pd.read_parquet(folder / "logs" / "gps.parquet").sort_values("time")
    rng = np.random.default_rng(0)
    for phone, truth in pd.read_parquet(folder / "truth.parquet").groupby("user"):
        journey = _journey(logs[logs["user"] == phone], truth)
        about = {"phone": phone, "route": truth["route"].iloc[0], "simulated": False}
        yield journey, about | {"weight": _AS_RECORDED_WEIGHT}
        for interval_s in _COPY_INTERVALS_S:
            fixes = _copy(rng, journey.fixes, interval_s)
            yield Journey(fixes, journey.movements), about | {"weight": 1.0}


def _journey(logs: pd.DataFrame, truth: pd.DataFrame) -> Journey:
    time_ns = to_ns(logs["time"])
    minute = to_ns(truth["time"]) // MINUTE
    first = min(minute.min(), time_ns[0] // MINUTE)
    movements = np.full(max(minute.max(), time_ns[-1] // MINUTE) - first + 1, -1)
    movements[minute - first] = pd.Index(MOVEMENTS).get_indexer(truth["movement"])
    positions = logs[["latitude", "longitude"]].to_numpy()
    fixes = TrackFixes((time_ns - first * MINUTE) / SECOND, positions, logs["accuracy"].to_numpy())
    return Journey(fixes, movements)


def _copy(rng: np.random.Generator, fixes: TrackFixes, interval_s: int) -> TrackFixes:
    """Thinned, and shrunk or stretched so that the traveller's own speeds are not learnt."""
    slot = (fixes.time_s + rng.uniform(0, interval_s)) // interval_s
    fixes = fixes.take(np.diff(slot, prepend=-1) > 0)
    origin = fixes.positions[0]
    positions = origin + (fixes.positions - origin) * np.exp(rng.normal(0, 0.1))
    accuracy_m = fixes.accuracy_m if rng.random() < 0.75 else np.full(len(positions), np.nan)
    return TrackFixes(fixes.time_s, positions, accuracy_m)
