"""The network listens to clips. This runs in workers, so it imports no pandas."""

import io
import threading
import zipfile
from collections.abc import Sequence
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np

from annotator.arrays import Floats
from semctx.extraction.audio_worker import YAAFE, SoundMeasure
from semctx.extraction.sound_network import RUNTIME, checked_content, network_file
from semctx.features.audio import events


class SoundNetwork:
    def __init__(self, content: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            self._classes = archive.read("yamnet_label_list.txt").decode().splitlines()
        self._interpreter = import_module(RUNTIME).Interpreter(model_content=content, num_threads=1)
        self._interpreter.allocate_tensors()
        self._input = self._interpreter.get_input_details()[0]["index"]
        self._output = self._interpreter.get_output_details()[0]["index"]
        self._in_use = threading.Lock()  # an interpreter holds one frame at a time

    def events_in(self, samples: Floats) -> Floats:
        with self._in_use:
            return events.measure_clip(samples, self._scores, self._classes)

    def _scores(self, frame: Floats) -> Floats:
        self._interpreter.set_tensor(self._input, frame.astype(np.float32))
        self._interpreter.invoke()
        return self._interpreter.get_tensor(self._output)[0]


class _HeardClip(NamedTuple):
    frames: Floats
    events: Floats


@cache
def network_at(path: Path) -> SoundNetwork:
    return SoundNetwork(checked_content(path))


def yaafe_and_events() -> SoundMeasure:
    """Yaafe's names and then the events', so that a clip is decoded once for both."""
    return SoundMeasure(of_clip=partial(_of_clip, path=network_file()), of_window=_of_window)


def _of_clip(samples: Floats, path: Path) -> _HeardClip:
    return _HeardClip(YAAFE.of_clip(samples), network_at(path).events_in(samples))


def _of_window(clips: Sequence[_HeardClip]) -> Floats:
    frames = [clip.frames for clip in clips]
    lengths = np.array([len(each) for each in frames], float)
    pooled = events.pooled(np.array([clip.events for clip in clips]), lengths)
    return np.append(YAAFE.of_window(frames), pooled)
