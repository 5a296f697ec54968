"""Fitting the routine model to ExtraSensory's daily lives."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from models.recipes.common import MODELS, fit_network
from semctx.classify.learners.network import Network
from semctx.config import load_config, with_options
from semctx.config.movements import AT_REST
from semctx.model.routine.inputs import inputs_of
from semctx.model.routine.model import RoutineModel
from semctx.model.routine.slots import away_at, completed, empty_slots, slot_numbers
from semctx.sources.opening import open_source
from semctx.tables.columns import INDEX_COLUMNS

_PLACE_RULES = [
    {"activity": "home", "any_of": ["AT_HOME"]},
    {"activity": "work", "any_of": ["AT_WORK", "AT_SCHOOL"]},
]
_NETWORKS = 3
_EPOCHS = 12
_ROWS_PER_EPOCH = 20_000
_NOISE = 0.15


def read_lives(data: Path) -> pd.DataFrame:
    """Every minute, with the `role` of the place that the person reported."""
    recipe = load_config(MODELS / "routine.toml")
    of_places = with_options(recipe, {"extrasensory": {"rules": _PLACE_RULES}})
    lives = open_source(data / "extrasensory", recipe).whole_table()
    return lives.assign(
        role=open_source(data / "extrasensory", of_places).whole_table()["activity"]
    )


def reported_slots(lives: pd.DataFrame) -> pd.DataFrame:
    """Slots in which the reported places stand in for those that semctx would find."""
    slots = empty_slots(lives)
    away = pd.Series(away_at(lives["role"]), lives.index)
    by_slot = away.groupby([lives["user"], slot_numbers(lives)]).mean()
    wanted = pd.MultiIndex.from_arrays([slots["user"], slot_numbers(slots)])
    return completed(slots, lives, by_slot.reindex(wanted).to_numpy())


def without_places(lives: pd.DataFrame) -> pd.DataFrame:
    return lives.assign(role=lives["role"].where(np.zeros(len(lives), bool)))


def without_acceleration(lives: pd.DataFrame) -> pd.DataFrame:
    return lives[[*INDEX_COLUMNS, "activity", "role"]]


class Examples:
    """The labelled minutes at rest, as they look with and without each kind of evidence."""

    def __init__(self, lives: pd.DataFrame, *, online: bool) -> None:
        parts = [
            (*_examples(rows, seen, online=online), user, weight)
            for user, own in lives.groupby("user")
            for rows, seen, weight in _views(own)
        ]
        X, y, users, weights = zip(*parts, strict=True)
        counts = np.array([len(each) for each in y])
        self.X = np.vstack(X)
        self.y = np.concatenate(y)
        self.user = np.repeat(np.array(users, object), counts)
        # Keen labellers count for less than their rows.
        self.weight = np.repeat(weights / np.sqrt(counts.clip(min=1)), counts)

    def networks(self, without: list[str]) -> list[Network]:
        chance = np.where(pd.Series(self.user).isin(without), 0, self.weight)

        def epochs(seed: int) -> Iterator[tuple[Floats, Ints]]:
            rng = np.random.default_rng(seed)
            for _ in range(_EPOCHS):
                rows = rng.choice(len(chance), _ROWS_PER_EPOCH, p=chance / chance.sum())
                yield (
                    self.X[rows] + rng.normal(0, _NOISE, (len(rows), self.X.shape[1])),
                    self.y[rows],
                )

        return [
            fit_network(
                epochs(seed),
                classes=len(AT_REST),
                hidden=(24,),
                alpha=0.3,
                batch_rows=400,
                seed=seed,
            )
            for seed in range(_NETWORKS)
        ]


def build_routine(lives: pd.DataFrame) -> RoutineModel:
    return RoutineModel(
        online=Examples(lives, online=True).networks(without=[]),
        offline=Examples(lives, online=False).networks(without=[]),
    )


def _views(rows: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, pd.DataFrame, float]]:
    """One person's rows, the slots that are known beside them, and the weight of that view."""
    for sensed, weight in (
        (rows, 1.0),
        (without_places(rows), 1.0),
        (without_acceleration(rows), 0.5),
    ):
        slots = reported_slots(sensed)
        no_zone = sensed.assign(utc_offset_s=np.nan)
        yield sensed, slots, weight
        yield sensed, slots[:0], 0.15 * weight
        yield no_zone, slots.assign(utc_offset_s=np.nan), 0.1 * weight
        yield no_zone, slots[:0], 0.05 * weight


def _examples(rows: pd.DataFrame, slots: pd.DataFrame, *, online: bool) -> tuple[Floats, Ints]:
    rows = rows[rows["activity"].isin(AT_REST)]
    inputs = inputs_of(rows, rows["role"], slots, online=online)
    return inputs.X[inputs.line].astype(np.float32), pd.Index(AT_REST).get_indexer(rows["activity"])
