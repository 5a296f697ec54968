"""Sound events: YAMNet's 521 scores, gathered into kinds of sound.

The network is Plakal and Ellis's, learnt from AudioSet. It lists related classes side by side, so
a kind is a run of that list.
"""

from collections.abc import Callable, Sequence

import numpy as np

from annotator.arrays import Floats

FRAME_SAMPLES = 15_600
_FEWEST_SAMPLES = FRAME_SAMPLES // 4
# It is added before the logarithm, so that the network's noise does not count as a difference.
_FLOOR = 0.01

# Each kind's first class. Its run ends where the next kind's begins.
KINDS = {
    "speech": "Speech",
    "shouting": "Shout",
    "laughter": "Laughter",
    "crying": "Crying, sobbing",
    "singing": "Singing",
    "breathing": "Groan",
    "coughing": "Cough",
    "footsteps": "Run",
    "chewing": "Chewing, mastication",
    "hands": "Hands",
    "crowd": "Cheering",
    "animal": "Animal",
    "pets": "Dog",
    "livestock": "Livestock, farm animals, working animals",
    "wildlife": "Wild animals",
    "music": "Music",
    "wind": "Wind",
    "water": "Water",
    "rain": "Rain",
    "waves": "Stream",
    "steam": "Steam",
    "fire": "Fire",
    "vehicle": "Vehicle",
    "road": "Motor vehicle (road)",
    "rail": "Rail transport",
    "aircraft": "Aircraft",
    "cycle": "Bicycle",
    "engine": "Engine",
    "door": "Door",
    "dishes": "Dishes, pots, and pans",
    "chopping": "Chopping (food)",
    "frying": "Frying (food)",
    "microwave": "Microwave oven",
    "blender": "Blender",
    "tap": "Water tap, faucet",
    "household": "Hair dryer",
    "small_objects": "Zipper (clothing)",
    "typing": "Typing",
    "writing": "Writing",
    "alarm": "Alarm",
    "mechanism": "Mechanisms",
    "clock": "Clock",
    "machine": "Gears",
    "tools": "Tools",
    "bang": "Explosion",
    "wood": "Wood",
    "glass": "Glass",
    "liquid": "Liquid",
    "boiling": "Boiling",
    "impact": "Sonar",
    "friction": "Scratch",
    "other": "Beep, bleep",
    "silence": "Silence",
    "tone": "Sine wave",
    "indoors": "Inside, small room",
    "outdoors": "Outside, urban or manmade",
    "noise": "Reverberation",
    "television": "Television",
    "radio": "Radio",
}
PREFIX = "audio.event_"
NAMES = tuple(PREFIX + kind for kind in KINDS)


def measure_clip(
    samples: Floats, network: Callable[[Floats], Floats], classes: list[str]
) -> Floats:
    """NAMES, from sound at 16 kHz; NaN for less than a quarter of a second.

    `network` scores each of its `classes` in one frame. A kind has the score of its best class.
    """
    if len(samples) < _FEWEST_SAMPLES or not np.isfinite(samples).all():
        return np.full(len(NAMES), np.nan)
    scores = np.array([network(frame) for frame in _frames(samples)], float)
    firsts = [classes.index(first) for first in KINDS.values()]
    return _logarithms(np.maximum.reduceat(scores, firsts, axis=1).mean(axis=0))


def pooled(clips: Floats, lengths: Floats) -> Floats:
    """NAMES for several clips, from each one's own. A clip that has none does not count."""
    heard = ~np.isnan(clips).any(axis=1)
    if not heard.any():
        return np.full(len(NAMES), np.nan)
    return _logarithms(np.average(scores_of(clips[heard]), axis=0, weights=lengths[heard]))


def scores_of(values: Floats) -> Floats:
    """The mean scores, from 0 to 1, that values of NAMES stand for."""
    return 10**values - _FLOOR


def _logarithms(scores: Floats) -> Floats:
    return np.log10(scores + _FLOOR)


def _frames(samples: Floats) -> Sequence[Floats]:
    """They are spread evenly, so that only a clip shorter than a frame needs padding."""
    count = (len(samples) + FRAME_SAMPLES - _FEWEST_SAMPLES) // FRAME_SAMPLES
    padded = np.pad(samples, (0, max(FRAME_SAMPLES - len(samples), 0)))
    starts = np.linspace(0, len(padded) - FRAME_SAMPLES, count).astype(int)
    return [padded[start : start + FRAME_SAMPLES] for start in starts]
