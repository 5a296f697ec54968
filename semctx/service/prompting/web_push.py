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
from semctx.service.settings import STUDY_FILE, Study
from semctx.service.store.database import Database
from semctx.service.store.devices import Device, delete_device, devices_of, save_device
from semctx.service.store.facts import kept_secret
from semctx.service.store.prompts import (
    FAILED,
    NO_DEVICE,
    OPEN_NS,
    SENT,
    LoggedPrompt,
    set_delivery,
    undelivered_prompts,
)

_TIMEOUT_S = 10
_RETRY_S = 60
_SENDERS = 8
_GONE = (404, 410)
_AUTH_BYTES = 16


def public_key(database: Database) -> str:
    """The server's VAPID key, to which a browser ties its subscription."""
    point = _keys(database).public_key.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    return base64.urlsafe_b64encode(point).rstrip(b"=").decode()


def subscribe(database: Database, study: Study, token_id: int, device: Device) -> None:
    if not study.may_send_to(device.endpoint):
        raise InputError(
            "This browser's push service is not one that the server may send to. The researcher "
            f"can add it to push_services in {STUDY_FILE}."
        )
    if not _has_real_keys(device):
        raise InputError("keys must be those of a browser's push subscription.")
    save_device(database, token_id, device)


def _has_real_keys(device: Device) -> bool:
    try:
        point = base64.urlsafe_b64decode(device.p256dh + "==")
        ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
        return len(base64.urlsafe_b64decode(device.auth + "==")) == _AUTH_BYTES
    except ValueError:
        return False


class Notifier:
    def __init__(self, database: Database, study: Study) -> None:
        self.database = database
        self.study = study
        # For each prompt that was tried lately, when it may be tried again.
        self._retry_at: dict[int, float] = {}
        # A push service that is slow must not delay the others' users.
        self._senders = ThreadPoolExecutor(_SENDERS)

    def deliver(self) -> None:
        """Notify of each open prompt. A failure is tried again for as long as it is open."""
        now_s = time.monotonic()
        self._retry_at = {key: at_s for key, at_s in self._retry_at.items() if at_s > now_s}
        prompts = undelivered_prompts(self.database, time.time_ns())
        due = [prompt for prompt in prompts if prompt.id not in self._retry_at]
        self._retry_at |= {prompt.id: now_s + _RETRY_S for prompt in due}
        list(self._senders.map(self._deliver, due))

    def _deliver(self, prompt: LoggedPrompt) -> None:
        """One device that gets it is enough."""
        devices = devices_of(self.database, prompt.user_id)
        results = {self._send(prompt, device) for device in devices} - {NO_DEVICE}
        delivery = SENT if SENT in results else min(results, default=NO_DEVICE)
        set_delivery(self.database, prompt.id, delivery)

    def _send(self, prompt: LoggedPrompt, device: Device) -> str:
        # The list may have changed since the device subscribed.
        if not self.study.may_send_to(device.endpoint):
            return f"{FAILED}the push service is not on the study's list"
        keys = {"p256dh": device.p256dh, "auth": device.auth}
        open_for_s = max((prompt.time_ns + OPEN_NS - time.time_ns()) // SECOND, 0)
        try:
            with requests.Session() as session:
                session.max_redirects = 0  # a redirect would lead off the list
                webpush(
                    {"endpoint": device.endpoint, "keys": keys},
                    json.dumps({"kind": "prompt"}),
                    _keys(self.database),
                    {"sub": self._sender()},
                    timeout=_TIMEOUT_S,
                    ttl=open_for_s,
                    headers={"Urgency": "high"},
                    requests_session=session,
                )
        except WebPushException as error:
            status = getattr(error.response, "status_code", None)
            if status not in _GONE:
                return f"{FAILED}the push service answered {status}"
            delete_device(self.database, prompt.user_id, device.endpoint)
            return NO_DEVICE
        except requests.RequestException:
            return f"{FAILED}the push service cannot be reached"
        return SENT

    def _sender(self) -> str:
        """Whom a push service can contact about this server."""
        host = urlsplit(self.study.url or "").hostname or "localhost"
        address = self.study.contact or f"semctx@{host}"
        return f"mailto:{address}"


def _keys(database: Database) -> Vapid:
    def make() -> str:
        keys = Vapid()
        keys.generate_keys()
        return keys.private_pem().decode()

    return Vapid.from_pem(kept_secret(database, "vapid", make).encode())
