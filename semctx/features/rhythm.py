"""Features of motion frames that do not depend on how the phone lies: size, spectrum, period."""

from itertools import pairwise

import numpy as np
import scipy.fft
import scipy.special

from annotator.arrays import Array, Floats, Ints, changes, run_edges
from semctx.features.bursts import FRAME_SAMPLES, RATE_HZ, Frames
from semctx.features.segments import means, ratio, spread_out

_BAND_EDGES_HZ = (0.25, 1, 1.5, 2.25, 3.25, 5, 8)
_BANDS = range(1, len(_BAND_EDGES_HZ))
_FFT_SIZE = 2 * FRAME_SAMPLES  # padded, so that the autocorrelation does not wrap around
_HZ = scipy.fft.rfftfreq(_FFT_SIZE, 1 / RATE_HZ)
# Up to 8 Hz, a phone at 20 Hz and one at 400 Hz see the same.
_USED = slice(*np.searchsorted(_HZ, [_BAND_EDGES_HZ[0], _BAND_EDGES_HZ[-1]]))
_LAGS = slice(RATE_HZ // 4, 2 * RATE_HZ)
_NOISE_POWER = 1e-6
_WEAKEST_GRAVITY_M_S2 = 3.0

NEED_GRAVITY = (
    *("vertical_std", "horizontal_std", "vertical_skew", "tilt_deg"),
    *(f"{direction}_band{band}" for direction in ("vertical", "horizontal") for band in _BANDS),
)
NAMES = (
    *("motion_std", "jerk", "dominant_hz", "dominant_share", "centroid_hz", "spectral_entropy"),
    *("period_s", "periodicity", *NEED_GRAVITY),
)

# Row n is a Hann window of n samples, scaled so that its squares sum to 1.
_SAMPLE, _LENGTH = np.arange(FRAME_SAMPLES), np.arange(FRAME_SAMPLES + 1).clip(1)[:, None]
_TAPERS = np.sin(np.pi * (_SAMPLE + 0.5) / _LENGTH) ** 2 * (_SAMPLE < _LENGTH)
_TAPERS /= np.linalg.norm(_TAPERS, axis=1, keepdims=True)
_TAPER_CORRELATIONS = scipy.fft.irfft(np.abs(scipy.fft.rfft(_TAPERS, _FFT_SIZE)) ** 2)


def rhythm_features(frames: Frames) -> tuple[Ints, dict[str, Floats]]:
    """The windows that have a frame, and their features."""
    edges = run_edges(changes(frames.window))
    length = frames.length
    weight = length / spread_out(means(length, edges), edges)

    def mean(per_frame: Floats) -> Floats:
        """Over each window's frames, by their length; frames are the first axis."""
        return means(per_frame.T * weight, edges).T

    inside = length[:, None] > _SAMPLE
    gravity = frames.xyz.sum(axis=2) / length
    gravity_size = np.linalg.norm(gravity, axis=0)
    up = ratio(gravity, gravity_size)
    motion = (frames.xyz - gravity[..., None]) * inside
    vertical = np.einsum("af,afs->fs", up, motion)
    steps = np.diff(motion, axis=2) * inside[:, 1:]
    variance = mean(np.einsum("afs,afs->f", motion, motion) / length)
    vertical_variance = mean(np.einsum("fs,fs->f", vertical, vertical) / length)
    third_moment = mean(np.einsum("fs,fs,fs->f", vertical, vertical, vertical) / length)

    spectra = scipy.fft.rfft((motion * _TAPERS[length]).astype(np.float32), _FFT_SIZE)
    power = mean(_power(spectra).sum(axis=0))
    vertical_power = mean(_power((spectra * up.astype(np.float32)[..., None]).sum(axis=0)))

    oriented = {
        "vertical_std": np.sqrt(vertical_variance),
        "horizontal_std": np.sqrt(np.maximum(variance - vertical_variance, 0)),
        "vertical_skew": ratio(third_moment, vertical_variance**1.5),
        "tilt_deg": np.degrees(np.arccos(np.linalg.norm(mean(up.T), axis=1).clip(max=1))),
        **_bands("vertical", vertical_power),
        **_bands("horizontal", np.maximum(power - vertical_power, 0)),
    }
    upright = mean(gravity_size) > _WEAKEST_GRAVITY_M_S2
    return frames.window[edges[:-1]], {
        "motion_std": np.sqrt(variance),
        "jerk": RATE_HZ * np.sqrt(mean(np.einsum("afs,afs->f", steps, steps) / (length - 1))),
        **_spectral_shape(power),
        **_periodicity(power, mean(_TAPER_CORRELATIONS[length])),
        **{name: np.where(upright, values, np.nan) for name, values in oriented.items()},
    }


def _power(spectra: Array) -> Floats:
    """Scaled so that a spectrum sums to the signal's variance."""
    return (spectra.real**2 + spectra.imag**2) * (2 / _FFT_SIZE)


def _bands(direction: str, power: Floats) -> dict[str, Floats]:
    bins = pairwise(np.searchsorted(_HZ, _BAND_EDGES_HZ))
    return {
        f"{direction}_band{band}": np.log10(power[:, low:high].sum(axis=1) + _NOISE_POWER)
        for band, (low, high) in zip(_BANDS, bins, strict=True)
    }


def _spectral_shape(power: Floats) -> dict[str, Floats]:
    shares = ratio(power[:, _USED], power[:, _USED].sum(axis=1, keepdims=True))
    peak = shares.argmax(axis=1)
    near_peak = np.abs(np.arange(shares.shape[1]) - peak[:, None]) <= 2
    peak_bin, _ = _refined_peak(np.log(power + 1e-30), peak + _USED.start)
    return {
        "dominant_hz": peak_bin * _HZ[1] * shares.any(axis=1),
        "dominant_share": (shares * near_peak).sum(axis=1),
        "centroid_hz": (shares * _HZ[_USED]).sum(axis=1),
        "spectral_entropy": scipy.special.entr(shares).sum(axis=1) / np.log(shares.shape[1]),
    }


def _periodicity(power: Floats, taper_correlation: Floats) -> dict[str, Floats]:
    """The autocorrelation's best peak. The taper favours the shortest of equal periods while the
    peak is chosen, and is then divided out."""
    correlation = scipy.fft.irfft(power)[:, : _LAGS.stop + 1]
    correlation = ratio(correlation, correlation[:, :1], tiny=1e-15)
    untapered = ratio(correlation, taper_correlation[:, : _LAGS.stop + 1], tiny=0.1)
    is_peak = (untapered >= np.roll(untapered, 1, axis=1)) & (
        untapered > np.roll(untapered, -1, axis=1)
    )
    candidates = np.where(is_peak, correlation, 0)[:, _LAGS]
    lag, height = _refined_peak(untapered, candidates.argmax(axis=1) + _LAGS.start)
    found = candidates.max(axis=1) > 0
    return {"period_s": found * lag / RATE_HZ, "periodicity": found * height.clip(0, 1)}


def _refined_peak(curves: Floats, index: Ints) -> tuple[Floats, Floats]:
    """Position and height of the parabola through each peak and its two neighbours."""
    before, at, after = (curves[np.arange(len(index)), index + step] for step in (-1, 0, 1))
    shift = ratio(after - before, 2 * (2 * at - before - after)).clip(-0.5, 0.5)
    return index + shift, at + (after - before) * shift / 4
