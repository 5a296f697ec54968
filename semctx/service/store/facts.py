"""What the server keeps about itself: its secret keys, and the config that it last ran with."""

from collections.abc import Callable

from semctx.config import Config, load_config
from semctx.service.store.database import Database


def kept_secret(database: Database, name: str, make: Callable[[], str]) -> str:
    """A key that is made once, and then kept with the data."""
    if _fact(database, name) is None:
        database.write("INSERT OR IGNORE INTO facts VALUES (?, ?)", name, make())
    return str(_fact(database, name))


def remember_config(database: Database, config: Config) -> None:
    database.write("REPLACE INTO facts VALUES ('config', ?)", config.model_dump_json())


def served_config(database: Database) -> Config:
    stored = _fact(database, "config")
    return Config.model_validate_json(stored) if stored else load_config("live")


def _fact(database: Database, name: str) -> str | None:
    return database.value("SELECT value FROM facts WHERE name = ?", name)
