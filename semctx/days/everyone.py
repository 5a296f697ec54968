"""Everyone's days, worked out one person at a time so that memory does not grow with people."""

import warnings
from collections.abc import Callable, Generator

import pandas as pd

from annotator.errors import DataWarning
from semctx.config import Config, with_options
from semctx.days.person import PersonTables
from semctx.days.result import Timeline
from semctx.days.summary import everyones_days
from semctx.model.checks import UnknownRows, check_fit, remarks_on_local_time, without_local_time
from semctx.model.fitted import FittedModel
from semctx.model.prediction import context_of
from semctx.model.sounds import table_and_sounds, unheard_users, warn_of_unheard
from semctx.model.whereabouts.gaps import gap_rows
from semctx.model.whereabouts.people import located, remarks_on_unnamed, whereabouts_of, why_unnamed
from semctx.sources.labelled import warn_of_misspellings
from semctx.sources.source import Source
from semctx.sources.zones import remarks_on_utc, users_in_utc
from semctx.tables.contract import with_merged_activities

_INFERRED = (
    "Sleeping, working and free time are estimates, from the time of day, the place and how long "
    "the phone has lain. Being stuck in traffic is judged by a rule."
)


def seeing_places(config: Config) -> Config:
    """Positions and networks are measured also for a model that learnt from neither."""
    sensors = list(dict.fromkeys([*config.features.sensors, "gps", "wifi"]))
    return with_options(config, {"features": {"sensors": sensors, "places": True}})


class Everyone:
    """It keeps each person's small tables, and lets go of their minutes."""

    def __init__(self, model: FittedModel, *, use_labels: bool, sounds: bool = False) -> None:
        self._model = model
        self._use_labels = use_labels
        self._sounds = sounds
        self._unheard: list[str] = []
        self._tables: list[PersonTables] = []
        self._unnamed: dict[str, str] = {}
        self._unknown = UnknownRows()
        self._without_local_time: list[str] = []
        self._in_utc: list[str] = []

    def contexts(self, source: Source) -> Generator[pd.DataFrame, None, None]:
        """Each person's, with the gaps filled."""
        for table in source.whole_tables_by_person():
            self._in_utc += users_in_utc(source, table)
            yield self._context_of(table, is_given=source.is_table)
        warn_of_unheard(self._unheard)
        for remark in self.remarks():
            warnings.warn(remark, DataWarning, stacklevel=1)

    def remarks(self) -> list[str]:
        return [
            *remarks_on_utc(self._in_utc),
            *remarks_on_unnamed(self._unnamed),
            *self._unknown.remarks(self._model),
            *remarks_on_local_time(self._model, self._without_local_time),
        ]

    def notes(self) -> list[str]:
        """For the report, which is also read by people who have not seen the manual."""
        return [*self.remarks(), _INFERRED] if self._model.routine else self.remarks()

    def result(self, load_context: Callable[[], pd.DataFrame]) -> Timeline:
        episodes, days, places = zip(*self._tables, strict=True)
        return Timeline(
            pd.concat(episodes, ignore_index=True),
            everyones_days(list(days)),
            pd.concat(places, ignore_index=True),
            load_context,
        )

    def _context_of(self, table: pd.DataFrame, *, is_given: bool) -> pd.DataFrame:
        model = self._model
        check_fit(model, table)
        if self._use_labels:
            table = with_merged_activities(table, model.config)
            warn_of_misspellings(table["activity"], model.config)
        sounds = None
        if self._sounds:
            table, sounds = table_and_sounds(table, model.config, is_given=is_given)
        people = whereabouts_of(
            table, model.config, model.places, online=False, use_labels=self._use_labels
        )
        gaps = gap_rows(table, online=False)
        context = context_of(
            model, table, use_labels=self._use_labels, people=people, gaps=gaps, sounds=sounds
        )
        if self._sounds:
            self._unheard += unheard_users(context)
        if self._use_labels:
            context = _with_every_label(context)
        where = people.get(table["user"].iloc[0])
        self._tables.append(PersonTables.of(context, located(people, context).roles, where))
        self._unnamed |= why_unnamed(people)
        self._unknown.count(context)
        self._without_local_time += without_local_time(table)
        return context


def _with_every_label(context: pd.DataFrame) -> pd.DataFrame:
    """Everyone's context goes into one file, whichever questions each of them answered."""
    for label in ("location", "companions"):
        added = context.reindex(columns=[label, f"{label}_confidence"]).astype({label: "str"})
        context = context.drop(columns=added.columns, errors="ignore").join(added)
    return context
