"""Features of motion frames that do not depend on how the phone lies: size, spectrum, period."""

from itertools import pairwise

import numpy as np
import scipy.fft
import scipy.special

from annotator.arrays import Floats, Ints, changes, run_edges
from semctx.features.motion.bursts import FRAME_SAMPLES, RATE_HZ, Frames, within_frames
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
    "vertical_std",
    "horizontal_std",
    "vertical_skew",
    "tilt_deg",
    *(f"{direction}_band{band}" for direction in ("vertical", "horizontal") for band in _BANDS),
)
NAMES = (
    "motion_std",
    "jerk",
    "dominant_hz",
    "dominant_share",
    "centroid_hz",
    "spectral_entropy",
    "period_s",
    "periodicity",
    *NEED_GRAVITY,
)


def _tapers() -> Floats:
    """Row n is a Hann window of n samples, scaled so that its squares sum to 1."""
    length = np.arange(FRAME_SAMPLES + 1).clip(1)
    hann = np.sin(np.pi * (np.arange(FRAME_SAMPLES) + 0.5) / length[:, None]) ** 2
    tapers = np.where(within_frames(length), hann, 0)
    return tapers / np.linalg.norm(tapers, axis=1, keepdims=True)


_TAPERS = _tapers()
_TAPER_CORRELATIONS = scipy.fft.irfft(np.abs(scipy.fft.rfft(_TAPERS, _FFT_SIZE)) ** 2)
_TAPER_CORRELATIONS = _TAPER_CORRELATIONS[:, : _LAGS.stop + 1].copy()


class Rhythm:
    """Measures the `windows` that have a frame. A frame's mean is gravity, and the rest motion."""

    def __init__(self, frames: Frames) -> None:
        self._edges = run_edges(changes(frames.window))
        self._length = frames.length
        self._weight = frames.length / spread_out(means(frames.length, self._edges), self._edges)
        self.windows = frames.window[self._edges[:-1]]
        self._gravity = np.einsum("afs->af", frames.xyz) / frames.length
        self._motion = frames.xyz - self._gravity[..., None]
        short = np.flatnonzero(frames.length < FRAME_SAMPLES)
        inside = within_frames(frames.length[short])
        self._motion[:, short] = np.where(inside, self._motion[:, short], 0)
        self._spectra = _spectra(self._motion, frames.length)
        self._power = self._mean(_power(self._spectra))

    def spectral(self) -> dict[str, Floats]:
        taper_correlation = self._mean(_TAPER_CORRELATIONS[self._length])
        return _spectral_shape(self._power) | _periodicity(self._power, taper_correlation)

    def spatial(self) -> dict[str, Floats]:
        """How much the phone moves: in all, along gravity and across it."""
        squares = np.einsum("afs,afs->f", self._motion, self._motion)
        variance = self._mean(squares / self._length)
        steps = self._squared_steps(squares)
        upright = self._mean(np.linalg.norm(self._gravity, axis=0)) > _WEAKEST_GRAVITY_M_S2
        oriented = self._oriented(variance).items()
        return {
            "motion_std": np.sqrt(variance),
            "jerk": RATE_HZ * np.sqrt(self._mean(steps / (self._length - 1))),
            **{name: np.where(upright, values, np.nan) for name, values in oriented},
        }

    def _oriented(self, variance: Floats) -> dict[str, Floats]:
        up = ratio(self._gravity, np.linalg.norm(self._gravity, axis=0))
        vertical = np.einsum("af,afs->fs", up, self._motion)
        second = self._mean(np.einsum("fs,fs->f", vertical, vertical) / self._length)
        third = self._mean(np.einsum("fs,fs,fs->f", vertical, vertical, vertical) / self._length)
        spectra = np.einsum("af,afb->fb", up.astype(np.float32), self._spectra)
        power = self._mean(_power(spectra[None]))
        return {
            "vertical_std": np.sqrt(second),
            "horizontal_std": np.sqrt(np.maximum(variance - second, 0)),
            "vertical_skew": ratio(third, second**1.5),
            "tilt_deg": np.degrees(np.arccos(np.linalg.norm(self._mean(up.T), axis=1).clip(max=1))),
            **_bands("vertical", power),
            **_bands("horizontal", np.maximum(self._power - power, 0)),
        }

    def _squared_steps(self, squares: Floats) -> Floats:
        """Each frame's sum of (a - b)² over neighbouring samples, as a² + b² - 2ab."""
        motion = self._motion
        frames = np.arange(len(squares))
        ends = motion[:, :, 0] ** 2 + motion[:, frames, self._length - 1] ** 2
        products = np.einsum("afs,afs->f", motion[..., 1:], motion[..., :-1])
        return np.maximum(2 * (squares - products) - ends.sum(axis=0), 0)

    def _mean(self, per_frame: Floats) -> Floats:
        """Over each window's frames, by their length; frames are the first axis."""
        sums = np.add.reduceat((per_frame.T * self._weight).T, self._edges[:-1], axis=0)
        return (sums.T / np.diff(self._edges)).T


def _spectra(motion: Floats, length: Ints) -> Floats:
    """Shape (3, frames, 2 * bins): each bin's real part, then its imaginary part."""
    padded = np.zeros((*motion.shape[:2], _FFT_SIZE), np.float32)
    np.multiply(motion, _TAPERS[length], out=padded[..., :FRAME_SAMPLES], casting="same_kind")
    return scipy.fft.rfft(padded).view(np.float32)


def _power(spectra: Floats) -> Floats:
    """Of all axes together, scaled so that a spectrum sums to the signal's variance."""
    squares = np.einsum("afb,afb->fb", spectra, spectra)
    return (squares[:, ::2] + squares[:, 1::2]) * (2 / _FFT_SIZE)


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
        "dominant_hz": np.where(shares.any(axis=1), peak_bin * _HZ[1], 0),
        "dominant_share": np.where(near_peak, shares, 0).sum(axis=1),
        "centroid_hz": (shares * _HZ[_USED]).sum(axis=1),
        "spectral_entropy": scipy.special.entr(shares).sum(axis=1) / np.log(shares.shape[1]),
    }


def _periodicity(power: Floats, taper_correlation: Floats) -> dict[str, Floats]:
    """The autocorrelation's best peak. The taper favours the shortest of equal periods while the
    peak is chosen, and is then divided out."""
    correlation = scipy.fft.irfft(power)[:, : _LAGS.stop + 1]
    correlation = ratio(correlation, correlation[:, :1], tiny=1e-15)
    untapered = ratio(correlation, taper_correlation, tiny=0.1)
    is_peak = untapered >= np.roll(untapered, 1, axis=1)
    is_peak &= untapered > np.roll(untapered, -1, axis=1)
    candidates = np.where(is_peak, correlation, 0)[:, _LAGS]
    lag, height = _refined_peak(untapered, candidates.argmax(axis=1) + _LAGS.start)
    found = candidates.max(axis=1) > 0
    return {
        "period_s": np.where(found, lag / RATE_HZ, 0),
        "periodicity": np.where(found, height.clip(0, 1), 0),
    }


def _refined_peak(curves: Floats, index: Ints) -> tuple[Floats, Floats]:
    """Position and height of the parabola through each peak and its two neighbours."""
    before, at, after = (curves[np.arange(len(index)), index + step] for step in (-1, 0, 1))
    shift = ratio(after - before, 2 * (2 * at - before - after)).clip(-0.5, 0.5)
    return index + shift, at + (after - before) * shift / 4
