"""Sound files become their windows' features. This runs in workers, so it imports no pandas."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from annotator.arrays import Floats
from annotator.errors import InputError
from annotator.files.audio import decode, decode_pieces
from annotator.files.file import File
from semctx.features.audio import yaafe
from semctx.features.audio.mel import BANDS, FRAME_SAMPLES, HIGHEST_HZ, LOWEST_HZ, RATE_HZ, mel_bank
from semctx.support.cache_files import cache_folder, read_cached, write_cached


class Clip(NamedTuple):
    """A whole file or, if `continuous`, a piece of one."""

    window: int
    file: File
    start_s: float
    duration_s: float
    continuous: bool


class SoundMeasure(NamedTuple):
    """How a family measures sound. Workers import both functions by their names.

    `of_clip` takes a clip's samples at RATE_HZ. `of_window` takes its results for all of a
    window's clips, and gives that window's values.
    """

    of_clip: Callable[[Floats], Any]
    of_window: Callable[[Sequence[Any]], Floats]


@cache
def cached_mel_bank() -> Floats:
    """It is kept on disk, because importing librosa would cost each process seconds."""
    path = cache_folder() / f"mel-{RATE_HZ}-{FRAME_SAMPLES}-{BANDS}-{LOWEST_HZ}-{HIGHEST_HZ}"
    data = read_cached(path)
    if data is None:
        data = mel_bank().astype("<f4").tobytes()
        write_cached(path, data)
    return np.frombuffer(data, "<f4").reshape(BANDS, -1)


def _yaafe_frames(samples: Floats) -> Floats:
    return yaafe.measure_frames(samples, cached_mel_bank())


YAAFE = SoundMeasure(of_clip=_yaafe_frames, of_window=yaafe.summarise)


def warm_up() -> None:
    """Load the decoders, while the worker has nothing else to do."""
    import_module("av")


def measure_clips(
    clips: Sequence[Clip], measure: SoundMeasure
) -> tuple[dict[int, Floats], list[str]]:
    """The features of each window, all of whose clips are here, and remarks on damaged files."""
    by_file: dict[File, list[Clip]] = {}
    for clip in clips:
        by_file.setdefault(clip.file, []).append(clip)
    last_clip = {clip.window: clip for pieces in by_file.values() for clip in pieces}
    unfinished: dict[int, list[Any]] = {}
    features = {}
    remarks = []
    for file, pieces in by_file.items():
        try:
            for clip, samples in zip(pieces, _samples(file, pieces), strict=True):
                unfinished.setdefault(clip.window, []).append(measure.of_clip(samples))
                if clip is last_clip[clip.window]:
                    features[clip.window] = measure.of_window(unfinished.pop(clip.window))
        except InputError as error:
            remarks.append(f"{error} Its minutes have no audio features.")
    # The last clip of these windows was damaged, so they make do with their other clips.
    features |= {window: measure.of_window(heard) for window, heard in unfinished.items()}
    return features, remarks


def _samples(file: File, pieces: Sequence[Clip]) -> Iterator[Floats]:
    if pieces[0].continuous:
        return decode_pieces(file, RATE_HZ, [(piece.start_s, piece.duration_s) for piece in pieces])
    return iter([decode(file, RATE_HZ)] * len(pieces))
