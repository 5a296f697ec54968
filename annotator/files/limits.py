"""Sizes past which input is refused. Each is far above a year of real logs."""

from annotator.errors import InputError

MAX_UNPACKED_BYTES = 2 * 10**12
MAX_FILES = 20_000_000
MAX_ZIP_DEPTH = 3
MAX_FOLDER_DEPTH = 32
MAX_LINE_BYTES = 2**20
MAX_JSON_ENTRY_BYTES = 2**24
# A Google Timeline's positions and sightings of networks are all in memory at once.
MAX_TIMELINE_READINGS = 20_000_000

# Logs shrink about tenfold when packed. What unpacks to much more was made to fill the memory.
MAX_PACKING_RATIO = 200
ALWAYS_UNPACKED_BYTES = 2**26


def check_unpacked_size(archive: object, unpacked_bytes: int, packed_bytes: int) -> None:
    allowed = min(max(ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * packed_bytes), MAX_UNPACKED_BYTES)
    if unpacked_bytes > allowed:
        raise InputError(
            f"{archive} unpacks to more than {allowed:,} bytes, the limit for an archive of "
            f"{packed_bytes:,} bytes. If you trust it, unpack it yourself and give the folder."
        )
