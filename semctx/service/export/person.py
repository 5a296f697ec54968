"""One user's folder of an export."""

from typing import IO, NamedTuple

import pandas as pd

from annotator.files.digest import digest
from semctx.model.file import model_bytes
from semctx.service.export.files import Opener, csv_bytes, in_zip, write_file
from semctx.service.export.minutes import write_minutes
from semctx.service.export.readings import write_readings
from semctx.service.export.records import label_tables, record_tables
from semctx.service.live.given import knows_others
from semctx.service.live.models import Models, model_kind
from semctx.service.live.tables import context_table
from semctx.service.store.contexts import latest_contexts
from semctx.service.store.users import User
from semctx.sources.manifest import MANIFEST, Manifest


class WrittenUser(NamedTuple):
    minutes: int
    context: pd.DataFrame


def write_zip(models: Models, user: User, file: IO[bytes]) -> None:
    with in_zip(file) as opener:
        write_user(models, user, opener, readings=True)


def write_user(models: Models, user: User, opener: Opener, *, readings: bool) -> WrittenUser:
    """Their readings and labels and, under derived/, what the service made of those."""
    database = models.database
    opened: list[str] = []

    def own(name: str) -> IO[bytes]:
        opened.append(name)
        return opener(f"{user.name}/{name}")

    # Readings come first. If some expire meanwhile, the tables then say so, and have their minutes.
    if readings:
        write_readings(database, user, own)
    reading_files = list(opened)

    label_files = {}
    for name, table in label_tables(database, user, models.config).items():
        if len(table):
            content = csv_bytes(table)
            write_file(own, name, content)
            label_files[name] = digest(content)

    context = context_table(database, user, latest_contexts(database, user.id))
    for name, table in (record_tables(database, user) | {"context.csv": context}).items():
        if len(table):
            write_file(own, f"derived/{name}", csv_bytes(table))
    minutes = write_minutes(database, user, models.config, own)
    write_file(own, "derived/settings.json", user.settings.model_dump_json().encode())
    model = models.load(user)
    if model_kind(database, user) != "given" or not knows_others(model, user.name):
        write_file(own, "derived/model.semctx", model_bytes(model))

    manifest = Manifest(
        config=models.config,
        minutes=minutes.total,
        outdated_minutes=minutes.outdated,
        lacking_columns=minutes.lacking_columns,
        reading_files=reading_files,
        label_files=label_files,
    )
    write_file(own, f"derived/{MANIFEST}", manifest.model_dump_json(indent=1).encode())
    return WrittenUser(minutes.total, context)
