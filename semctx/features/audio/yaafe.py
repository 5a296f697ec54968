"""Audio features by Yaafe's definitions, with level and change, all from one FFT."""

from collections.abc import Sequence
from numbers import Real

import numpy as np
import scipy.fft
import soxr
from numpy.typing import ArrayLike

from annotator.arrays import Floats, Ints
from annotator.errors import InputError
from semctx.features.audio.mel import FRAME_SAMPLES, RATE_HZ, mel_bank
from semctx.features.segments import ratio

_STEP_SAMPLES = 512
_COEFFICIENTS = 13
_ROLLOFF_SHARE = 0.99
_SILENCE = 1e-10
_HANN = (np.sin(np.pi * np.arange(FRAME_SAMPLES) / FRAME_SAMPLES) ** 2).astype(np.float32)

_YAAFE = (*(f"mfcc{n}" for n in range(1, _COEFFICIENTS + 1)), "rolloff", "flux", "zcr")
_MEASURES = (*_YAAFE, "level")
THESIS_NAMES = tuple(f"audio.{measure}_{kind}" for measure in _YAAFE for kind in ("mean", "std"))
NAMES = tuple(
    f"audio.{measure}_{kind}" for measure in _MEASURES for kind in ("mean", "std", "change")
)
# Logged loudness gives these too. Its change is left out, since apps log at their own rates.
LOUDNESS_NAMES = ("audio.level_mean", "audio.level_std")
SPECTRAL_NAMES = tuple(name for name in NAMES if not name.startswith("audio.level_"))


def audio_features(samples: ArrayLike, rate_hz: float) -> dict[str, float]:
    """Measure one clip of sound.

    Parameters
    ----------
    samples : array of shape (n,) or (n, channels)
        Between -1 and 1, or integers of 16 or 32 bits.
    rate_hz : float
        The samples in a second.

    Returns
    -------
    dict
        The `audio.*` features, by Yaafe's definitions at 16 kHz.

    Examples
    --------
    >>> tone = np.sin(2 * np.pi * 440 * np.arange(16_000) / 16_000)
    >>> round(audio_features(tone, 16_000)["audio.level_mean"])
    -3
    """
    sound = np.asarray(samples)
    numeric = sound.dtype.kind in "biuf" and isinstance(rate_hz, Real)
    if not numeric or sound.ndim not in (1, 2) or not rate_hz > 0:
        raise InputError(
            "Audio needs a rate, and numbers of shape (samples,) or (samples, channels)."
        )
    full_scale = np.iinfo(sound.dtype).max + 1 if sound.dtype in (np.int16, np.int32) else 1
    if sound.ndim == 2:
        sound = sound.mean(axis=1)
    mono = (sound / full_scale).astype(np.float32)
    if rate_hz != RATE_HZ:
        mono = soxr.resample(mono, rate_hz, RATE_HZ)
    summary = summarise([measure_frames(mono, mel_bank())])
    return dict(zip(NAMES, summary.tolist(), strict=True))


def measure_frames(samples: Floats, bank: Floats) -> Floats:
    """Each measure of each whole frame of sound at 16 kHz: shape (frames, measures).

    `bank` is the result of `mel_bank`.
    """
    if not len(samples):
        return np.empty((0, len(_MEASURES)))
    if len(samples) < FRAME_SAMPLES:
        samples = np.pad(samples, (0, FRAME_SAMPLES - len(samples)))
    frames = np.lib.stride_tricks.sliding_window_view(samples, FRAME_SAMPLES)[::_STEP_SAMPLES]
    magnitude = np.abs(scipy.fft.rfft(frames * _HANN))
    log_mel = np.log10(np.maximum(magnitude @ bank.T, _SILENCE))
    energy_below = np.cumsum(np.square(magnitude), axis=1)
    energy = energy_below[:, -1]
    rolloff_bin = (energy_below >= _ROLLOFF_SHARE * energy[:, None]).argmax(axis=1)
    mean_square = np.einsum("fs,fs->f", frames, frames) / FRAME_SAMPLES
    return np.column_stack(
        [
            scipy.fft.dct(log_mel, norm="ortho")[:, 1 : _COEFFICIENTS + 1],
            rolloff_bin * (RATE_HZ / FRAME_SAMPLES),
            _flux(magnitude, np.sqrt(energy)),
            _zero_crossing_rates(samples, len(frames)),
            10 * np.log10(np.maximum(mean_square, _SILENCE)),
        ]
    )


def measure_loudness(dbfs: Floats) -> Floats:
    """Frames of which only the level is known, for apps that log no sound."""
    frames = np.full((len(dbfs), len(_MEASURES)), np.nan)
    frames[:, _MEASURES.index("level")] = dbfs
    return frames


def summarise(clips: Sequence[Floats]) -> Floats:
    """NAMES, from the measured frames of a window's clips. No change is taken between clips."""
    frames = np.concatenate([np.empty((0, len(_MEASURES))), *clips])
    steps = np.concatenate([frames[:0], *(np.abs(np.diff(clip, axis=0)) for clip in clips)])
    mean = _mean(frames)
    return np.column_stack([mean, np.sqrt(_mean((frames - mean) ** 2)), _mean(steps)]).ravel()


def pooled(summaries: Floats, frames: Floats) -> Floats:
    """What `summarise` gives for several clips, from their own summaries and counts of frames."""
    if len(summaries) == 1:
        return summaries[0]
    by_measure = np.nan_to_num(summaries).reshape(len(frames), len(_MEASURES), -1)
    mean, deviation, change = np.moveaxis(by_measure, -1, 0)
    unmeasured = np.where(np.array(_MEASURES) == "flux", 1, 0)  # a clip's first frame has no flux
    counts = (frames[:, None] - unmeasured).clip(min=0)
    steps = (counts - 1).clip(min=0)
    overall = ratio((counts * mean).sum(axis=0), counts.sum(axis=0))
    squares = counts * (deviation**2 + (mean - overall) ** 2)
    variance = ratio(squares.sum(axis=0), counts.sum(axis=0))
    changes = ratio((steps * change).sum(axis=0), steps.sum(axis=0))
    return np.column_stack([overall, np.sqrt(variance), changes]).ravel()


def _mean(frames: Floats) -> Floats:
    counts = np.count_nonzero(~np.isnan(frames), axis=0)
    return np.nansum(frames, axis=0) / np.where(counts, counts, np.nan)


def _flux(magnitude: Floats, norm: Floats) -> Floats:
    """NaN for the first frame, which follows none; 0 beside digital silence."""
    steps = np.diff(magnitude, axis=0)
    audible = np.where(norm**2 > _SILENCE * FRAME_SAMPLES, norm, 0)
    return np.append(np.nan, ratio(np.einsum("fb,fb->f", steps, steps), audible[1:] * audible[:-1]))


def _zero_crossing_rates(samples: Floats, frame_count: int) -> Floats:
    starts = np.arange(frame_count) * _STEP_SAMPLES
    before, after = _crossings(samples)
    crossings = np.searchsorted(after, starts + FRAME_SAMPLES) - np.searchsorted(before, starts)
    return np.maximum(crossings, 0) / FRAME_SAMPLES


def _crossings(samples: Floats) -> tuple[Ints, Ints]:
    """The samples on either side of each change of sign. Zeros have no sign, and are skipped."""
    if samples.all():
        negative = samples < 0
        before = np.flatnonzero(negative[1:] != negative[:-1])
        return before, before + 1
    sounding = np.flatnonzero(samples)
    before, after = _crossings(samples[sounding])
    return sounding[before], sounding[after]
