"""Prompts reach a locked phone as Web Push notifications, which say nothing about the user."""

import base64
import json
import logging
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz
from urllib.parse import urlsplit

import requests
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from py_vapid import Vapid
from pywebpush import WebPusher

from annotator.clock import DAY, HOUR, SECOND
from annotator.errors import InputError
from semctx.service.settings import PUBLIC_HOST, STUDY_FILE, Study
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

_log = logging.getLogger(__name__)

_TIMEOUT_S = 10
_RETRY_S = 60
_SENDERS = 8
_GONE = (404, 410)
_AUTH_BYTES = 16
# Apple takes a token that expires within a day, and wants a new one at most hourly.
_TOKEN_VALID_NS = 12 * HOUR
_TOKEN_USED_NS = 6 * HOUR
# Apple refuses a token without a subject, or with one on localhost.
_NO_CONTACT = "mailto:semctx@example.org"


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
        # For each endpoint whose service has asked for a pause, when that ends.
        self._paused_until_ns: dict[str, int] = {}
        self._signer = _Signer(database, _subject_of(study))
        # A push service that is slow must not delay the others' users.
        self._senders = ThreadPoolExecutor(_SENDERS)

    def deliver(self) -> None:
        """Notify of each open prompt. A failure is tried again for as long as it is open."""
        now_s = time.monotonic()
        self._retry_at = {key: at_s for key, at_s in self._retry_at.items() if at_s > now_s}
        now_ns = time.time_ns()
        pauses = self._paused_until_ns.items()
        self._paused_until_ns = {key: end_ns for key, end_ns in pauses if end_ns > now_ns}
        prompts = undelivered_prompts(self.database, now_ns)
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
        if device.endpoint in self._paused_until_ns:
            return f"{FAILED}the push service has asked for a pause"
        try:
            reply = self._post(prompt, device)
        except requests.RequestException:
            return f"{FAILED}the push service cannot be reached"
        except Exception as error:  # it must show in the status, and stop no other prompt
            _log.exception("A notification for user %d could not be made.", prompt.user_id)
            return f"{FAILED}the message could not be made ({type(error).__name__})"
        if reply.status_code in _GONE:
            delete_device(self.database, prompt.user_id, device.endpoint)
            return NO_DEVICE
        if reply.status_code // 100 == 2:
            return SENT
        self._paused_until_ns[device.endpoint] = _end_of_pause_ns(reply)
        return f"{FAILED}the push service answered {reply.status_code}"

    def _post(self, prompt: LoggedPrompt, device: Device) -> requests.Response:
        keys = {"p256dh": device.p256dh, "auth": device.auth}
        open_for_s = max((prompt.time_ns + OPEN_NS - time.time_ns()) // SECOND, 0)
        with requests.Session() as session:
            session.max_redirects = 0  # a redirect would lead off the list
            return WebPusher({"endpoint": device.endpoint, "keys": keys}, session).send(
                json.dumps({"kind": "prompt"}),
                {"Urgency": "high", **self._signer.headers_for(device.endpoint)},
                ttl=open_for_s,
                timeout=_TIMEOUT_S,
            )


class _Signer:
    """One VAPID token serves all messages to a push service for some hours."""

    def __init__(self, database: Database, subject: str) -> None:
        self._database = database
        self._subject = subject
        self._lock = threading.Lock()
        # For each origin, when its token was signed, and the headers that carry it.
        self._signed: dict[str, tuple[int, dict[str, str]]] = {}

    def headers_for(self, endpoint: str) -> dict[str, str]:
        address = urlsplit(endpoint)
        origin = f"{address.scheme}://{address.netloc}"
        with self._lock:
            now_ns = time.time_ns()
            signed_ns, headers = self._signed.get(origin, (0, {}))
            if not 0 <= now_ns - signed_ns < _TOKEN_USED_NS:
                expiry_s = (now_ns + _TOKEN_VALID_NS) // SECOND
                claims = {"sub": self._subject, "aud": origin, "exp": expiry_s}
                headers = _keys(self._database).sign(claims)
                self._signed[origin] = (now_ns, headers)
            return headers


def _subject_of(study: Study) -> str:
    """Whom a push service can contact about this server."""
    if study.contact:
        return f"mailto:{study.contact}"
    host = urlsplit(study.url or "").hostname or ""
    return f"https://{host}" if re.fullmatch(PUBLIC_HOST, host) else _NO_CONTACT


def _end_of_pause_ns(reply: requests.Response) -> int:
    """Retry-After holds seconds or a date. Without it there is no pause, and none exceeds a day."""
    text = reply.headers.get("Retry-After", "").strip()
    now_ns = time.time_ns()
    end_ns = now_ns
    with suppress(ValueError, OverflowError):
        date = parsedate_tz(text)
        end_ns = mktime_tz(date) * SECOND if date else now_ns + int(text) * SECOND
    return min(end_ns, now_ns + DAY)


def _keys(database: Database) -> Vapid:
    def make() -> str:
        keys = Vapid()
        keys.generate_keys()
        return keys.private_pem().decode()

    return Vapid.from_pem(kept_secret(database, "vapid", make).encode())
