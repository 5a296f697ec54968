"""What OwnTracks sends becomes readings. A message that can never be used costs only itself."""

import json

from annotator.apps.owntracks.messages import read_message
from annotator.errors import InputError
from semctx.service.ingest.batches import LONGEST_NETWORK, PushedBatch
from semctx.service.store.readings import Reading
from semctx.service.store.sensors import FIXES, JOINED_NETWORK

# A fix takes under 1 KiB. The app's other messages can hold a picture, or all of its regions.
MOST_BYTES = 2**20


def batch_of(body: bytes) -> PushedBatch:
    """The body is one message, as the apps send it, or a list of them."""
    batch = PushedBatch("owntracks", is_sparse=True)
    try:
        decoded = _decoded(body)
    except InputError as error:
        batch.refusals.append(f"OwnTracks: {error}.")
        return batch
    for message in decoded:
        try:
            batch.readings += _readings(message)
        except InputError as error:
            batch.refusals.append(f"OwnTracks: {error}.")
    return batch


def _decoded(body: bytes) -> list[object]:
    if len(body) > MOST_BYTES:
        raise InputError(f"the message is larger than {MOST_BYTES:,} bytes, which is the limit")
    try:
        # Only numbers are wanted, so a network's name in another encoding must not cost its fix.
        decoded = json.loads(body.decode("utf-8-sig", errors="replace").strip() or "[]")
    except (ValueError, RecursionError):
        raise InputError("the message is cut off, or is not JSON") from None
    return decoded if isinstance(decoded, list) else [decoded]


def _readings(decoded: object) -> list[Reading]:
    message = read_message(decoded)
    if message.kind == "encrypted":
        raise InputError("the message is encrypted. Remove the encryption key in the app")
    readings = []
    if fix := message.fix:
        readings.append(Reading(FIXES.number, fix.time_ns, "", *fix[1:]))
    if (joined := message.network) and len(joined.network) <= LONGEST_NETWORK:
        readings.append(Reading(JOINED_NETWORK.number, joined.time_ns, joined.network))
    return readings
