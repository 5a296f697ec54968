"""The browsers that have subscribed to Web Push. A subscription ends with its token."""

from typing import NamedTuple

from semctx.service.store.database import Database

_MOST_DEVICES = 5
_OF_USER = "FROM subscriptions JOIN tokens ON token = id WHERE user = ?"


class Device(NamedTuple):
    """Where its push service takes messages, and the keys to encrypt them with."""

    endpoint: str
    p256dh: str
    auth: str


def save_device(database: Database, token_id: int, device: Device) -> None:
    """Only the user's latest few are kept."""
    with database.writing():
        sql = "REPLACE INTO subscriptions (token, endpoint, p256dh, auth) VALUES (?, ?, ?, ?)"
        database.write(sql, token_id, *device)
        user_id = database.value("SELECT user FROM tokens WHERE id = ?", token_id)
        sql = (
            f"DELETE FROM subscriptions WHERE endpoint IN (SELECT endpoint {_OF_USER} "
            "ORDER BY subscriptions.rowid DESC LIMIT -1 OFFSET ?)"
        )
        database.write(sql, user_id, _MOST_DEVICES)


def delete_device(database: Database, user_id: int, endpoint: str) -> bool:
    """Says whether the user had it."""
    sql = (
        f"DELETE FROM subscriptions WHERE endpoint IN (SELECT endpoint {_OF_USER}) AND endpoint = ?"
    )
    return database.write(sql, user_id, endpoint) > 0


def devices_of(database: Database, user_id: int) -> list[Device]:
    return database.named(Device, f"SELECT endpoint, p256dh, auth {_OF_USER}", user_id)
