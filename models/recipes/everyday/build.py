"""Rebuilding the everyday model from the public data sets that it may learn from."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from annotator.logs.reading import open_logs
from annotator.recording.alignment import align
from models.recipes.common import MODELS
from models.recipes.everyday.movement import fit_movement_model
from models.recipes.everyday.prior import fit_prior
from models.recipes.everyday.self_reports import with_sound_units
from models.recipes.everyday.simulated_gait import simulated_gait
from models.recipes.everyday.tracks import Examples, fit_track_model
from semctx.config import Config, load_config, with_options
from semctx.extraction.sensors import extract
from semctx.features.motion.extrasensory import PIECE_S
from semctx.features.segments import means, spread_out
from semctx.model.everyday.model import EverydayModel
from semctx.model.fitted import FittedModel
from semctx.model.public import Model
from semctx.sources.opening import open_source
from semctx.tables.contract import with_labels

_SCRIPTED = ("qrowd", "motionsense")
_NOISE_M_S2 = (0.03, 0.2)
_GENTLER = (0.5, 0.8)
_SLOW_HZ = 20


def build_everyday(data: Path, without: Collection[str] = ()) -> Model:
    """From extrasensory, `without` some of its people, and qrowd, motionsense and mobilitynet."""
    recipe = load_config(MODELS / "everyday.toml")
    default = load_config()

    def lives(config: Config) -> pd.DataFrame:
        table = with_labels(open_source(data / "extrasensory", config).trimmed_table(), config)
        return with_sound_units(table[~table["user"].isin(without)])

    scripted = [
        with_labels(pd.concat(_scripted(data / name / "accelerometer.parquet", recipe)), recipe)
        for name in _SCRIPTED
    ]
    movement = fit_movement_model(lives(recipe), [*scripted, simulated_gait()])
    movement = movement.model_copy(update={"track": fit_track_model(Examples.read(data))})
    everyday = EverydayModel(movement=movement, prior=fit_prior(lives(default)))
    config = with_options(default, {"features": recipe.features.model_dump()})
    return Model(FittedModel.without_classifiers(config, everyday))


def _scripted(logs: Path, recipe: Config) -> Iterator[pd.DataFrame]:
    """Each person's pieces of 20 s: as recorded, and simulated for a noisier sensor and for a
    gentler mover at a lower rate. So few phones and people would otherwise be learnt by heart."""
    rng = np.random.default_rng(0)

    def noisier(xyz: Floats, edges: Ints) -> Floats:
        size = spread_out(rng.uniform(*_NOISE_M_S2, len(edges) - 1), edges)
        return xyz + size * rng.normal(size=xyz.shape)

    def gentler(xyz: Floats, edges: Ints) -> Floats:
        mean = spread_out(means(xyz, edges), edges)
        return mean + (xyz - mean) * spread_out(rng.uniform(*_GENTLER, len(edges) - 1), edges)

    for person in open_logs(logs, recipe.logs):
        windows = align(person.whole(), window_s=PIECE_S)
        readings = windows.recording.stream("acc")
        edges = np.unique(windows.edges("acc"))
        xyz = readings[["x", "y", "z"]].to_numpy().T
        noisy = _with_axes(readings, noisier(xyz, edges))
        gentle = _with_axes(readings, gentler(xyz, edges))
        step = max(int(np.median(np.diff(edges))) // (PIECE_S * _SLOW_HZ), 1)
        for stream in (readings, noisy, gentle[::step]):
            recording = replace(windows.recording, streams={"acc": stream})
            yield extract(replace(windows, recording=recording), recipe.features)


def _with_axes(readings: pd.DataFrame, xyz: Floats) -> pd.DataFrame:
    x, y, z = xyz
    return readings.assign(x=x, y=y, z=z)
