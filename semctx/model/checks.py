"""Whether a table suits a model."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Self

import pandas as pd

from annotator.errors import DataWarning, InputError, counted, listed
from semctx.features.audio import events
from semctx.model.ensemble.stages import lacking_for_classifiers
from semctx.model.everyday.movement import MovementModel, has_everyday_columns
from semctx.model.everyday.speed import contradicted_speeds
from semctx.model.fitted import FittedModel
from semctx.tables.columns import PLACE_COLUMNS, micro_names
from semctx.tables.times import window_lengths_s

_LEVEL = "audio.level_mean"
_OF_CLIPS = "audio.mfcc1_mean"


def needed_columns(model: FittedModel, users: Iterable[str]) -> list[str]:
    """Those of the classifiers. The everyday model uses whichever of its own are there."""
    models = [each for each in (model, *model.also.values()) if each.activities]
    used = [each.classifier_for(user) for user in users for each in models]
    features = {name for classifier in used for name in classifier.features}
    codebooks = [classifier.codebook for classifier in used if classifier.codebook]
    slots = {name: None for book in codebooks for name in micro_names(book.slots, book.channels)}
    return [*(name for name in model.features if name in features), *slots]


def check_columns(model: FittedModel, table: pd.DataFrame, users: Iterable[str]) -> None:
    if model.everyday and not has_everyday_columns(table):
        raise InputError(
            "The table has none of the everyday model's columns, which come from acceleration and "
            "GPS. Give the logs themselves, or make the table with --config everyday."
        )
    if missing := [name for name in needed_columns(model, users) if name not in table]:
        if set(missing) <= set(events.NAMES):
            raise InputError(
                "The model was trained with sound events, which the table lacks. Give the logs "
                "themselves, or make the table with features.sound_events = true."
            )
        raise InputError(
            f"The table lacks {len(missing)} of the model's columns: {listed(missing, 20)}. "
            "Make it with the same config. A sensor that was off needs its columns, left empty."
        )


def warn_if_deaf(model: FittedModel) -> None:
    if set(events.NAMES) & set(model.features) and not find_spec("ai_edge_litert"):
        remark = (
            "The model was trained with sound events, so it cannot read sound files without "
            "semctx's `sounds` extra. In semctx's folder, run: pip install '.[sounds]'"
        )
        warnings.warn(remark, DataWarning, stacklevel=3)


def check_fit(model: FittedModel, table: pd.DataFrame) -> None:
    """Refuse a table that the model cannot read, and warn of one that it will read badly."""
    users = table["user"].unique()
    check_columns(model, table, users)
    remarks: list[str] = []
    if model.activities:
        remarks += [*_about_users(model, table, users), *_about_rows(model, table)]
        remarks += _about_sound(model, table)
    if model.everyday:
        remarks += _about_speeds(model.everyday.movement, table)
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=3)


@dataclass
class UnknownRows:
    """How many of the observed rows of some contexts show no movement."""

    unknown: int = 0
    rows: int = 0

    def count(self, context: pd.DataFrame) -> Self:
        movement = context["movement"]
        if "observed" in context:
            movement = movement[context["observed"]]
        self.unknown += int(movement.isna().sum())
        self.rows += len(movement)
        return self

    def remarks(self, model: FittedModel) -> Iterator[str]:
        """For a model without classifiers, which goes by movement alone."""
        if self.unknown and not model.activities:
            yield (
                f"In {self.unknown:,} of {counted(self.rows, 'row')}, there are too few readings "
                "of acc and gps to show any movement. The answer there is unknown."
            )


def warn_of_unknown_rows(model: FittedModel, context: pd.DataFrame) -> None:
    """Those that show no movement, and those that have no local time."""
    of_movement = UnknownRows().count(context).remarks(model)
    for remark in (*of_movement, *remarks_on_local_time(model, without_local_time(context))):
        warnings.warn(remark, DataWarning, stacklevel=3)


def without_local_time(table: pd.DataFrame) -> list[str]:
    """The users who have a row whose local time is not known."""
    return table["user"][table["utc_offset_s"].isna()].unique().tolist()


def remarks_on_local_time(model: FittedModel, users: Sequence[str]) -> Iterator[str]:
    """For the users `without_local_time`."""
    if model.routine and users:
        yield (
            f"The local time is not known for {listed(users)}, so sleeping, working and free time "
            "are little more than guesses. Give --timezone, or use the model everyday if the "
            "clock is made up."
        )


def warn_of_training_rows(model: FittedModel, table: pd.DataFrame) -> None:
    if model.summary is None:
        return
    if count := model.summary.learnt_from(table):
        warnings.warn(
            f"The model was trained on {count:,} of these {counted(len(table), 'row')}, so it gets "
            "them right far more often than it will get new ones. For a recommender's past, "
            "use `semctx backfill`.",
            DataWarning,
            stacklevel=3,
        )


def _about_speeds(movement: MovementModel, table: pd.DataFrame) -> Iterator[str]:
    outcome = "The movement may be wrong there."
    if movement.reads_track(table):
        outcome = "The movement is judged from the positions."
    for user, ratio in contradicted_speeds(table):
        yield (
            f"{user}: the logged speed is often {ratio:.2g} times that at which the positions "
            f"move. {outcome} Check that the speed is in metres a second."
        )


def _about_sound(model: FittedModel, table: pd.DataFrame) -> Iterator[str]:
    """Such rows have some of the audio features, so they do not count as lacking the sensor."""
    has = table.reindex(columns=[_LEVEL, _OF_CLIPS, events.NAMES[0]]).notna()
    without_clips = int((has[_LEVEL] & ~has[_OF_CLIPS]).sum())
    without_events = int((has[_OF_CLIPS] & ~has[events.NAMES[0]]).sum())
    rows = counted(len(table), "row")
    if without_clips and _OF_CLIPS in model.features:
        yield (
            f"The model learnt from sound files, but {without_clips:,} of {rows} have only "
            "loudness, so it may be wrong there. Train it with features.loudness_only = true."
        )
    if without_events and events.NAMES[0] in model.features:
        yield (
            f"The model was trained with sound events, but {without_events:,} of {rows} have "
            "sound without them, so it may be wrong there."
        )


def _about_users(model: FittedModel, table: pd.DataFrame, users: Sequence[str]) -> Iterator[str]:
    settings = model.config.personalisation
    unseen = [user for user in users if user not in (*model.classifiers, *model.fallback_users)]
    if unseen and (settings.model == "personal" or settings.similar_people):
        lone = f"that of {listed(model.classifiers)}"
        stand_in = "the one trained on everyone" if model.fallback else lone
        yield f"The model has no classifier for {listed(unseen)}, and uses {stand_in}."
    without_traits = [user for user in users if user not in model.traits]
    if model.traits and without_traits:
        yield f"The model has no traits for {listed(without_traits)}. Give them with --config."
    uses_places = any(model.classifier_for(user).places for user in users)
    if uses_places and not set(PLACE_COLUMNS) & set(table):
        yield "The table has no place.* columns, so the model cannot use its places."


def _about_rows(model: FittedModel, table: pd.DataFrame) -> Iterator[str]:
    window_s = model.config.window_s
    others = [f"{length:g} s" for length in window_lengths_s(table).index if length != window_s]
    if others:
        yield f"The model learnt from windows of {window_s:g} s, not {listed(others, 3)}."
    lacking = lacking_for_classifiers(model, table)
    counts = pd.Series(lacking).value_counts().drop("", errors="ignore")
    if len(counts):
        lacks = (
            f"{str(lost).replace('+', ' and ')} in {count:,}" for lost, count in counts.items()
        )
        yield (
            f"Sensors that the model uses are missing: {listed(lacks)} of "
            f"{counted(len(table), 'row')}. The confidence there allows for that, and the "
            "`answer` may be a group or unknown."
        )
