"""glibc would give each clip's memory back to the system, and fetch it again for the next."""

import ctypes
import platform

_KEPT_BYTES = 2**25
_MALLOPT_CODES = {"TRIM": -1, "MMAP": -3}

# For processes that have yet to start.
KEEP_MEMORY = {f"MALLOC_{limit}_THRESHOLD_": str(_KEPT_BYTES) for limit in _MALLOPT_CODES}


def keep_memory() -> None:
    """For a process that someone else started. Dask tells its workers to keep almost nothing."""
    if platform.libc_ver()[0] == "glibc":
        for code in _MALLOPT_CODES.values():
            ctypes.CDLL(None).mallopt(code, _KEPT_BYTES)
