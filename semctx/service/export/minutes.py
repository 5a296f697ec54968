"""A user's measured minutes: all of them whole, and the labelled ones as training sees them."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from semctx.config import Config
from semctx.extraction.families import columns_for, families_for
from semctx.service.export.files import Opener, csv_bytes, write_file
from semctx.service.live.labels import with_final_labels
from semctx.service.live.measuring import first_to_renew, measure, recipe_of
from semctx.service.live.tables import Cells, minutes_table
from semctx.service.store.clips import minutes_with_clips
from semctx.service.store.database import Database
from semctx.service.store.minutes import MeasuredMinute, days_with_minutes, minutes_in
from semctx.service.store.pending import pending_in
from semctx.service.store.users import User
from semctx.sources.manifest import FEATURES_ONLY, LABELLED, WHOLE
from semctx.tables.columns import COUNT_COLUMNS, INDEX_COLUMNS, REPORT_COLUMNS, sensor_of

_MINUTES_AT_ONCE = 60


class WrittenMinutes(NamedTuple):
    """The manifest describes the last two."""

    total: int
    outdated: int
    lacking_columns: list[str]


def write_minutes(database: Database, user: User, config: Config, opener: Opener) -> WrittenMinutes:
    """They are written a day at a time."""

    def text(rows: Mapping[int, Cells], columns: Sequence[str], *, header: bool) -> bytes:
        table = minutes_table(database, user, rows).reindex(columns=[*INDEX_COLUMNS, *columns])
        return csv_bytes(table, header=header)

    features = columns_for(config)
    recipe = recipe_of(config)
    with_clips = minutes_with_clips(database, user.id)
    total = 0
    outdated = 0
    columns_by_recipe: dict[str, set[str]] = {}
    labelled_texts: list[bytes] = []
    with opener(f"derived/{WHOLE}") as file:
        for day in _days(database, user, config):
            whole = {row.minute: _whole(row, row.minute in with_clips) for row in day}
            file.write(text(whole, [*features, *COUNT_COLUMNS, FEATURES_ONLY], header=not total))
            total += len(day)
            if labelled := _labelled(database, user, config, day):
                columns = [*REPORT_COLUMNS, *features]
                labelled_texts.append(text(labelled, columns, header=not labelled_texts))
            for row in day:
                if row.recipe != recipe:
                    outdated += 1
                    columns_by_recipe.setdefault(row.recipe, set()).update(whole[row.minute])
    write_file(opener, f"derived/{LABELLED}", b"".join(labelled_texts))
    lacking = {name for held in columns_by_recipe.values() for name in _lacking(held, config)}
    return WrittenMinutes(total, outdated, [name for name in features if name in lacking])


def _whole(row: MeasuredMinute, has_clip: bool) -> Cells:
    counts = {name: getattr(row, name) for name in COUNT_COLUMNS}
    return json.loads(row.features) | counts | {FEATURES_ONLY: int(row.expired or has_clip)}


def _labelled(
    database: Database, user: User, config: Config, day: Sequence[MeasuredMinute]
) -> dict[int, Cells]:
    rows = {row.minute: json.loads(row.taught or row.features) for row in day}
    rows = with_final_labels(database, user, config, rows)
    return {minute: cells for minute, cells in rows.items() if "activity" in cells}


def _lacking(held: set[str], config: Config) -> Iterator[str]:
    """The columns of each family of which none is `held`, although others of its sensor are."""
    sensors = set(map(sensor_of, held))
    for family in families_for(config):
        if family.sensor in sensors and held.isdisjoint(family.columns(config)):
            yield from family.columns(config)


def _days(database: Database, user: User, config: Config) -> Iterator[list[MeasuredMinute]]:
    """Minutes that still wait for the worker are measured here, so that the last answers count."""
    recipe = recipe_of(config)
    for day in days_with_minutes(database, user.id):
        waiting = {row.minute for row in pending_in(database, user.id, day)}
        rows = minutes_in(database, user.id, day)
        if since := first_to_renew(database, user.id, recipe, day.start):
            waiting |= {m for m, row in rows.items() if m >= since and row.recipe != recipe}
        for _, group in groupby(sorted(waiting), lambda minute: minute // _MINUTES_AT_ONCE):
            hour = list(group)
            measured = measure(database, user, config, range(hour[0], hour[-1] + 1))
            rows |= {row.minute: row for row in measured}
        if rows:
            yield [rows[minute] for minute in sorted(rows)]
