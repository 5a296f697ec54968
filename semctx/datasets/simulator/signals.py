"""What each sensor reads during a simulated bout."""

from pathlib import Path

import av
import numpy as np
import scipy.fft
from scipy.spatial.transform import Rotation

from annotator.arrays import Floats
from annotator.recording.sensors import GRAVITY_M_S2
from semctx.datasets.simulator.routine import PLACES, Bout, Signature

SOUND_RATE_HZ = 16_000
_CLIP_S = 3  # the thesis recorded 10; shorter clips keep the demo quick
_HOME = np.array([33.89, 35.50])
_METRES_PER_DEGREE = np.array([110_900, 92_500])


def acceleration(bout: Bout, time_s: Floats, rng: np.random.Generator) -> Floats:
    shake = bout.signature.shake_m_s2
    phase = 2 * np.pi * bout.signature.rhythm_hz * time_s
    steps = np.column_stack(
        [0.3 * np.sin(phase / 2), 0.5 * np.sin(phase), np.sin(phase + 0.3 * np.sin(phase))]
    )
    upright = shake * (steps + rng.normal(0, 0.4, steps.shape)) + [0, 0, GRAVITY_M_S2]
    return Rotation.from_rotvec(rng.normal(0, 0.6, 3)).apply(upright)


def positions(bout: Bout, rng: np.random.Generator) -> Floats:
    """Latitude and longitude for each second, with jitter and now and then a wild fix."""
    time_s = np.arange(bout.end_s - bout.start_s)
    pace = np.ones(len(time_s))
    if bout.activity == "stuck in traffic":
        pace = np.where(np.sin(time_s / 9) > 0.5, pace, 0)
    done = (np.cumsum(pace) / pace.sum())[:, None]
    metres = (1 - done) * bout.origin + done * bout.destination + rng.normal(0, 1, (len(time_s), 2))
    metres[rng.random(len(time_s)) < 0.001] += 30_000
    return _HOME + metres / _METRES_PER_DEGREE


def scan(bout: Bout, rng: np.random.Generator) -> list[tuple[str, int]]:
    if bout.place is None:
        return [(f"0a:ff:{rng.bytes(4).hex(':')}", int(rng.normal(-85, 4))) for _ in range(2)]
    site = list(PLACES).index(bout.place)
    in_range = [point for point in range(6) if rng.random() < 1 - point / 10]
    return [(f"0a:00:00:00:{site:02}:{p:02}", int(rng.normal(-45 - 8 * p, 3))) for p in in_range]


def sound(signature: Signature, rng: np.random.Generator) -> Floats:
    """Noise around a pitch, swelling at the rate of syllables or steps."""
    count = _CLIP_S * SOUND_RATE_HZ
    octaves = np.log2((scipy.fft.rfftfreq(count, 1 / SOUND_RATE_HZ) + 1) / signature.pitch_hz)
    colour = np.exp(-((octaves + rng.normal(0, 0.3)) ** 2)) + 0.02
    noise = scipy.fft.irfft(scipy.fft.rfft(rng.normal(size=count)) * colour)
    noise *= 1.3 + np.sin(2 * np.pi * signature.syllables_hz * np.arange(count) / SOUND_RATE_HZ)
    return (noise / noise.std() * 10 ** ((signature.level_db + rng.normal(0, 3)) / 20)).clip(-1, 1)


def write_aac(
    path: Path, samples: Floats, rate_hz: int = SOUND_RATE_HZ, bit_rate: int | None = None
) -> None:
    with av.open(str(path), "w", format="mp4") as container:
        stream = container.add_stream("aac", rate_hz, layout="mono", options={"aac_coder": "fast"})
        stream.codec_context.bit_rate = bit_rate or 2 * rate_hz
        frame = av.AudioFrame.from_ndarray(samples.astype(np.float32)[None], "fltp", "mono")
        frame.rate = rate_hz
        frame.pts = 0
        container.mux([*stream.encode(frame), *stream.encode(None)])
