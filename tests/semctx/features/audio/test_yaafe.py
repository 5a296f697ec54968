import librosa
import numpy as np
import pytest

from semctx.features import audio_features
from semctx.features.audio.yaafe import NAMES
from tests.builders import tone

RATE = 16_000


@pytest.fixture(scope="module")
def sound():
    noise = np.convolve(np.random.default_rng(0).normal(0, 0.02, 2 * RATE), np.ones(4), "same")
    return (noise + tone(700, 2) * tone(3, 2)).astype(np.float32)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_against_librosa_with_yaafes_settings(sound):
    framing = {"hop_length": 512, "center": False}
    magnitude = np.abs(librosa.stft(sound, n_fft=1024, **framing))
    bands = librosa.feature.melspectrogram(
        S=magnitude, sr=RATE, n_mels=40, fmin=130, fmax=6854, htk=True
    )
    norms = np.linalg.norm(magnitude, axis=0)
    frames = {
        **{
            f"mfcc{n}": row
            for n, row in enumerate(librosa.feature.mfcc(S=np.log10(bands), n_mfcc=14))
            if n
        },
        "rolloff": librosa.feature.spectral_rolloff(S=magnitude**2, sr=RATE, roll_percent=0.99),
        "zcr": librosa.feature.zero_crossing_rate(sound, frame_length=1024, **framing),
        "level": 20 * np.log10(librosa.feature.rms(y=sound, frame_length=1024, **framing)),
        "flux": (np.diff(magnitude) ** 2).sum(axis=0) / (norms[1:] * norms[:-1]),
    }
    expected = {
        f"audio.{name}_{kind}": value
        for name, rows in frames.items()
        for kind, value in (
            ("mean", rows.mean()),
            ("std", rows.std()),
            ("change", np.abs(np.diff(rows)).mean()),
        )
    }
    assert audio_features(sound, RATE) == pytest.approx(expected, rel=1e-3, abs=1e-5)


@pytest.mark.parametrize("rate", [8000, 16_000, 44_100])
def test_a_steady_tone_at_any_rate(rate):
    features = audio_features(tone(1010, 2, rate), rate)
    assert features["audio.zcr_mean"] == pytest.approx(2 * 1010 / RATE, rel=0.005)
    assert features["audio.rolloff_mean"] == pytest.approx(1010, abs=32)
    assert features["audio.level_mean"] == pytest.approx(20 * np.log10(0.5 / 2**0.5), abs=0.05)
    assert features["audio.flux_mean"] == pytest.approx(0, abs=1e-4)


def test_loudness_changes_only_the_level(sound):
    loud, quiet = audio_features(sound, RATE), audio_features(sound / 10, RATE)
    assert quiet.pop("audio.level_mean") == pytest.approx(
        loud.pop("audio.level_mean") - 20, abs=1e-3
    )
    assert quiet == pytest.approx(loud, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize(("pattern", "crossings"), [([1, 0, 1, 0], 0), ([1, 0, -1, 0], 511)])
def test_exact_zeros_are_skipped_in_counting_crossings(pattern, crossings):
    assert audio_features(np.tile(pattern, 256) / 2, RATE)["audio.zcr_mean"] == crossings / 1024


def test_digital_silence_gives_finite_values():
    silent = audio_features(np.zeros(RATE), RATE)
    assert silent.pop("audio.level_mean") == pytest.approx(-100)
    assert silent == pytest.approx(dict.fromkeys(silent, 0), abs=1e-4)
    assert np.isfinite(
        list(audio_features(np.append(np.zeros(RATE), tone(500)), RATE).values())
    ).all()


@pytest.mark.parametrize("count", [0, 10, 1500])
def test_short_clips_have_the_same_columns(count):
    features = audio_features(tone(500)[:count], RATE)
    assert tuple(features) == NAMES
    assert np.isfinite(features["audio.mfcc1_mean"]) == (count > 0)
