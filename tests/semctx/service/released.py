"""Data folders as earlier releases left them."""

import gzip
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from semctx.service import store
from semctx.service.ingest.sensor_logger import Push, batch_of
from tests.semctx.service.phones import batch

FIXTURES = Path(__file__).parents[2] / "fixtures"
V1_TOKEN = "the token of the fixture"


def version_1(data, *, with_readings=False, migrated=False):
    """The fixture's 24 minutes are those of `teach`, but only the last has kept its readings.

    If it is `migrated`, the next release has opened it.
    """
    data.mkdir()
    path = shutil.copy(FIXTURES / "v1-service.sqlite", data / "semctx.sqlite")
    with closing(sqlite3.connect(path)) as connection, connection:
        for minute in range(23) if with_readings else ():
            readings = batch_of(Push(**batch(minute, minute // 6 % 2 * 3))).readings
            connection.executemany("INSERT INTO readings VALUES (1, ?, ?, ?, ?, ?, ?, ?)", readings)
        if migrated:
            script = (Path(store.__file__).with_name("schema") / "2.sql").read_text("utf-8")
            connection.executescript(f"{script} PRAGMA user_version = 2;")
    return data


def version_2(data):
    data.mkdir()
    packed = (FIXTURES / "study" / "service.sqlite.gz").read_bytes()
    (data / "semctx.sqlite").write_bytes(gzip.decompress(packed))
    return data
