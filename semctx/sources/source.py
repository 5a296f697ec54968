"""An opened source, and the views of it that calls work on."""

from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import Self, TypeAlias

import pandas as pd

from annotator.clock import to_ns
from annotator.labels.spans import window_labels
from annotator.recording.alignment import Grid
from annotator.recording.chunks import joined
from annotator.recording.day_batches import LongRecording
from semctx.config import Config
from semctx.extraction.batches import extract_batches
from semctx.sources.old_minutes import completed_minutes
from semctx.sources.people import ListedLogs, People
from semctx.tables.columns import REPORT_COLUMNS

Parts: TypeAlias = Generator[pd.DataFrame, None, None]


@dataclass(frozen=True, eq=False)
class Source:
    """What a user gave, with the config that says how to read and measure it.

    Both views of its windows have the labels, normalised. They come in parts, person by person:
    logs a batch at a time, and an export a person at a time. A table is one part, and is never cut
    again, so its two views are the same.

    `cache` says whether measured features are kept and reused, and `window_given` whether the call
    itself asked for the config's length of window.
    """

    content: pd.DataFrame | ListedLogs
    config: Config
    cache: bool = False
    window_given: bool = False

    @property
    def is_table(self) -> bool:
        return isinstance(self.content, pd.DataFrame)

    @cached_property
    def people(self) -> People:
        """Whose stored minutes and whose readings the windows come from. A table has neither."""
        return People() if self.is_table else self.content.people_for(self.config)

    def with_config(self, config: Config) -> Self:
        """The same input, to be measured in another way. No file is read again."""
        return replace(self, config=config.model_copy(update={"logs": self.config.logs}))

    def whole_windows(self) -> Parts:
        """As a prediction sees them: the features are of all the readings in a window."""
        yield from self._measured_already(trimmed=False)
        spans = {person.outline.user: person.outline.spans for person in self.people.recordings}
        with closing(self._measured_now(trimmed=False)) as parts:
            for part in parts:
                yield _labelled(part, spans, self.config.window_s)

    def trimmed_windows(self) -> Parts:
        """As training sees them: a labelled window has only the readings that its label covers,
        and no window has those from while a prompt was being answered."""
        yield from self._measured_already(trimmed=True)
        yield from self._measured_now(trimmed=True)

    def whole_table(self) -> pd.DataFrame:
        with closing(self.whole_windows()) as parts:
            return joined(parts)

    def whole_tables_by_person(self) -> Parts:
        with closing(self.whole_windows()) as parts:
            own_parts = (pair for part in parts for pair in part.groupby("user"))
            for _, pairs in groupby(own_parts, key=itemgetter(0)):
                yield pd.concat([part for _, part in pairs], ignore_index=True)

    def trimmed_table(self) -> pd.DataFrame:
        with closing(self.trimmed_windows()) as parts:
            return joined(parts)

    def recordings(self) -> list[LongRecording]:
        """Everyone's readings, also where an export has stored minutes. A table has none."""
        return [] if self.is_table else self.content.recordings(self.config.logs)

    def _measured_already(self, *, trimmed: bool) -> Parts:
        if self.is_table:
            yield self.content
        for export in self.people.exports:
            yield completed_minutes(export, self.config, trimmed=trimmed, cache=self.cache)

    def _measured_now(self, *, trimmed: bool) -> Parts:
        if recordings := self.people.recordings:
            yield from extract_batches(recordings, self.config, trimmed, cached=self.cache)


def _labelled(
    part: pd.DataFrame, spans: Mapping[str, pd.DataFrame], window_s: float
) -> pd.DataFrame:
    """One person's windows with the labels of that person's spans."""
    if part.empty:
        return part
    own_spans = spans[part["user"].iloc[0]]
    offset_s = part["utc_offset_s"].to_numpy()
    labels = window_labels(to_ns(part["time"]), Grid.of(window_s).length_ns, own_spans, offset_s)
    return part.assign(**labels[REPORT_COLUMNS].set_axis(part.index))
