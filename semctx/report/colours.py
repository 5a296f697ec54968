"""Each activity's colour, which depends on its name alone.

The five movements have Okabe and Ito's colours. Each further one was chosen to lie as far as it
could from those before it, for normal sight and for three kinds of colour blindness at once.
"""

import zlib
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

_RESERVED = {
    "still": "#56b4e9",
    "walking": "#009e73",
    "running": "#d55e00",
    "biking": "#f0e442",
    "in a vehicle": "#0072b2",
    "sleeping": "#112244",
    "working": "#bb44bb",
    "free time": "#ccffdd",
    "unknown": "#dddddd",
}
_USUAL = {
    "working regular": "#8899aa",
    "in a meeting": "#551188",
    "taking a break": "#66eeaa",
    "driving normally": "#334477",
    "stuck in traffic": "#884444",
    "watching tv": "#6655cc",
    "listening to music": "#ee7788",
    "playing games": "#993399",
    "eating": "#eeaa66",
    "relaxing": "#aaddff",
    "exercising": "#bbbb22",
    "spending time with family or friends": "#886633",
    "sitting": "#8899ff",
    "standing": "#444455",
    "jogging": "#aa3311",
    "upstairs": "#66aa33",
    "downstairs": "#553311",
    "cycling": "#ffcc66",
}
_SPARE = "#776688 #aa8855 #662233 #aabbaa #aadd88 #9988bb #556666 #aa6655 #ccbbcc #ff77dd"
_PLACES = {"home": "#e69f00", "work": "#5b2a86", "other": "#cc79a7", "a place": "#999999"}
_SOUNDS = {
    "speech": "#cc2255",
    "music": "#22bbbb",
    "television": "#6655cc",
    "typing": "#334477",
    "cooking": "#eeaa66",
    "dishes": "#886633",
    "water": "#aaddff",
    "traffic": "#222222",
    "quiet": "#ddeecc",
    "other": "#ccbbcc",
}
_NAMED = _RESERVED | _USUAL
_SHARED = [*_USUAL.values(), *_SPARE.split()]
PALETTE = [*_RESERVED.values(), *_SHARED]


class Style(NamedTuple):
    """`stripes` is 0 for plain, and counts up for other activities of the same colour."""

    colour: str
    stripes: int


def colour_of(activity: str) -> str:
    if activity in _NAMED:
        return _NAMED[activity]
    return _SHARED[zlib.crc32(activity.encode(errors="replace")) % len(_SHARED)]


def styles_of(activities: Iterable[str]) -> dict[str, Style]:
    """For the activities of one report, in their order. Stripes tell apart two of one colour."""
    names = list(activities)
    used = Counter[str]()
    styles = {}
    for name in sorted(names, key=lambda name: (name not in _NAMED, name)):
        colour = colour_of(name)
        styles[name] = Style(colour, used[colour])
        used[colour] += 1
    return {name: styles[name] for name in names}


def place_styles_of(places: Iterable[str]) -> dict[str, Style]:
    """A place that the person named has the colour that an activity of that name would."""
    return _styles_with(_PLACES, places)


def sound_styles_of(sounds: Iterable[str]) -> dict[str, Style]:
    return _styles_with(_SOUNDS, sounds)


def _styles_with(colours: dict[str, str], names: Iterable[str]) -> dict[str, Style]:
    return {
        name: Style(colours[name], 0) if name in colours else style
        for name, style in styles_of(names).items()
    }
