"""Prompts reach a locked phone as Web Push notifications, which say nothing about the user."""

import base64
import json
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import requests
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from py_vapid import Vapid
from pywebpush import WebPushException, webpush

from annotator.clock import SECOND
from annotator.errors import InputError
from semctx.service.prompting.prompts import OPEN_NS
from semctx.service.settings import STUDY_FILE, Study
from semctx.service.store.database import Database

_MOST_DEVICES = 5
_TIMEOUT_S = 10
_RETRY_S = 60
_SENDERS = 8
_GONE = (404, 410)
_SENT, _NO_DEVICE = "sent", "no device"
_OF_USER = "FROM subscriptions JOIN tokens ON token = id WHERE user = ?"


def public_key(database: Database) -> str:
    """The server's VAPID key, to which a browser ties its subscription."""
    point = _keys(database).public_key.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    return base64.urlsafe_b64encode(point).rstrip(b"=").decode()


def subscribe(
    database: Database, study: Study, token_id: int, endpoint: str, p256dh: str, auth: str
) -> None:
    if not study.may_send_to(endpoint):
        raise InputError(
            "This browser's push service is not one that the server may send to. The researcher "
            f"can add it to push_services in {STUDY_FILE}."
        )
    try:
        point, secret = (base64.urlsafe_b64decode(key + "==") for key in (p256dh, auth))
        ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
    except ValueError:
        secret = b""
    if len(secret) != 16:
        raise InputError("keys must be those of a browser's push subscription.")
    with database.writing() as connection:
        sql = "REPLACE INTO subscriptions VALUES (?, ?, ?, ?)"
        connection.execute(sql, (endpoint, token_id, p256dh, auth))
        user = database.value("SELECT user FROM tokens WHERE id = ?", token_id)
        connection.execute(
            f"DELETE FROM subscriptions WHERE endpoint IN (SELECT endpoint {_OF_USER} "
            f"ORDER BY subscriptions.rowid DESC LIMIT -1 OFFSET {_MOST_DEVICES})",
            (user,),
        )


def unsubscribe(database: Database, user: int, endpoint: str) -> bool:
    sql = (
        f"DELETE FROM subscriptions WHERE endpoint IN (SELECT endpoint {_OF_USER}) AND endpoint = ?"
    )
    return database.write(sql, user, endpoint) > 0


class Notifier:
    def __init__(self, database: Database, study: Study) -> None:
        self.database, self.study = database, study
        self._retry_at: dict[int, float] = {}
        # A push service that is slow must not delay the others' users.
        self._senders = ThreadPoolExecutor(_SENDERS)

    def deliver(self) -> None:
        """Notify of each open prompt. A failure is tried again for as long as it is open."""
        self._retry_at = {n: at for n, at in self._retry_at.items() if at > time.monotonic()}
        prompts = self.database.rows(
            "SELECT id, user, time FROM prompts "
            "WHERE time > ? AND outcome IS NULL AND ifnull(delivery, '') NOT IN (?, ?)",
            *(time.time_ns() - OPEN_NS, _SENT, _NO_DEVICE),
        )
        due = [prompt for prompt in prompts if prompt[0] not in self._retry_at]
        self._retry_at |= {prompt[0]: time.monotonic() + _RETRY_S for prompt in due}
        list(self._senders.map(lambda prompt: self._deliver(*prompt), due))

    def _deliver(self, prompt: int, user: int, time_ns: int) -> None:
        ttl_s = max((time_ns + OPEN_NS - time.time_ns()) // SECOND, 0)
        devices = self.database.rows(f"SELECT endpoint, p256dh, auth {_OF_USER}", user)
        results = {self._send(url, key, auth, ttl_s) for url, key, auth in devices} - {_NO_DEVICE}
        delivery = _SENT if _SENT in results else min(results, default=_NO_DEVICE)
        self.database.write("UPDATE prompts SET delivery = ? WHERE id = ?", delivery, prompt)

    def _send(self, endpoint: str, p256dh: str, auth: str, ttl_s: int) -> str:
        if not self.study.may_send_to(endpoint):  # the list may have changed since subscribing
            return "failed: the push service is not on the study's list"
        try:
            with requests.Session() as session:
                session.max_redirects = 0  # a redirect would lead off the list
                webpush(
                    {"endpoint": endpoint, "keys": {"p256dh": p256dh, "auth": auth}},
                    json.dumps({"kind": "prompt"}),
                    _keys(self.database),
                    {"sub": self._sender()},
                    timeout=_TIMEOUT_S,
                    ttl=ttl_s,
                    headers={"Urgency": "high"},
                    requests_session=session,
                )
        except WebPushException as error:
            if (status := getattr(error.response, "status_code", None)) not in _GONE:
                return f"failed: the push service answered {status}"
            self.database.write("DELETE FROM subscriptions WHERE endpoint = ?", endpoint)
            return _NO_DEVICE
        except requests.RequestException:
            return "failed: the push service cannot be reached"
        return _SENT

    def _sender(self) -> str:
        """Whom a push service can contact about this server."""
        host = urlsplit(self.study.url or "").hostname or "localhost"
        return f"mailto:{self.study.contact or f'semctx@{host}'}"


def _keys(database: Database) -> Vapid:
    def make() -> str:
        keys = Vapid()
        keys.generate_keys()
        return keys.private_pem().decode()

    return Vapid.from_pem(database.secret("vapid", make).encode())
