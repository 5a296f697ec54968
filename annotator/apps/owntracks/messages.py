"""One message of OwnTracks, whether it was stored in a file or has just been sent."""

import math
from typing import NamedTuple

from annotator.clock import SECOND
from annotator.errors import InputError
from annotator.readers import rules
from annotator.readers.messages import (
    Fix,
    Sighting,
    checked_position,
    checked_time_ns,
    number_in,
    optional_number_in,
)

_KM_H_PER_M_S = 3.6


class Message(NamedTuple):
    """`kind` is its `_type`. Only a `location` has a fix, or a network that the phone had joined.

    A ping repeats the last known position at the time of sending, so its fix has no speed.
    """

    kind: str
    fix: Fix | None = None
    network: Sighting | None = None
    is_ping: bool = False


def read_message(decoded: object) -> Message:
    """`decoded` is any value of JSON. An InputError says in a phrase why it cannot be used."""
    if not isinstance(decoded, dict) or not isinstance(kind := decoded.get("_type"), str):
        raise InputError("the message has no `_type`")
    if kind != "location":
        return Message(kind)
    is_ping = decoded.get("t") == "p"
    time_ns = _time_ns(decoded.get("tst"), "tst")
    latitude = number_in(decoded.get("lat"), "lat")
    longitude = number_in(decoded.get("lon"), "lon")
    fix = None
    if latitude or longitude:
        accuracy_m = optional_number_in(decoded.get("acc"), "acc") or math.nan
        speed_km_h = math.nan if is_ping else optional_number_in(decoded.get("vel"), "vel")
        position = checked_position(latitude, longitude)
        fix = Fix(time_ns, *position, accuracy_m, speed_km_h / _KM_H_PER_M_S)
    network = None
    bssid = decoded.get("BSSID", decoded.get("bssid"))  # some iOS versions write it in lower case
    if isinstance(bssid, str) and (joined := rules.joined_network(bssid)):
        # The network is that of the moment when the message was made. The fix can be far older.
        created = decoded.get("created_at")
        network = Sighting(_time_ns(created, "created_at") if created else time_ns, joined)
    return Message(kind, fix, network, is_ping)


def _time_ns(seconds: object, name: str) -> int:
    whole, fraction = divmod(number_in(seconds, name), 1)
    return checked_time_ns(int(whole) * SECOND + round(fraction * 1000) * 10**6, name)
