"""Yaafe's mel filter bank."""

from functools import cache

from annotator.arrays import Floats

RATE_HZ = 16_000
FRAME_SAMPLES = 1024
BANDS = 40
LOWEST_HZ, HIGHEST_HZ = 130, 6854


@cache
def mel_bank() -> Floats:
    """Shape (BANDS, FRAME_SAMPLES / 2 + 1)."""
    from librosa.filters import mel  # this takes seconds

    return mel(
        sr=RATE_HZ, n_fft=FRAME_SAMPLES, n_mels=BANDS, fmin=LOWEST_HZ, fmax=HIGHEST_HZ, htk=True
    )
