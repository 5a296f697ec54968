"""Yaafe's mel filter bank, made by librosa once and then kept on disk: its import takes seconds."""

import os
import tempfile
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import platformdirs

from annotator.arrays import Floats

RATE_HZ = 16_000
FRAME_SAMPLES = 1024
BANDS = 40
_LOWEST_HZ, _HIGHEST_HZ = 130, 6854


def cache_folder() -> Path:
    return Path(os.environ.get("SEMCTX_CACHE") or platformdirs.user_cache_dir("semctx"))


@cache
def mel_bank() -> Floats:
    """Shape (BANDS, FRAME_SAMPLES / 2 + 1)."""
    path = cache_folder() / f"mel-{RATE_HZ}-{FRAME_SAMPLES}-{BANDS}-{_LOWEST_HZ}-{_HIGHEST_HZ}.z"
    with suppress(OSError, zlib.error):  # zlib's checksum exposes a damaged file
        return np.frombuffer(zlib.decompress(path.read_bytes()), "<f4").reshape(BANDS, -1)
    from librosa.filters import mel

    bank = mel(
        sr=RATE_HZ, n_fft=FRAME_SAMPLES, n_mels=BANDS, fmin=_LOWEST_HZ, fmax=_HIGHEST_HZ, htk=True
    )
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
            draft.write(zlib.compress(bank.astype("<f4").tobytes()))
        Path(draft.name).replace(path)
    return bank
