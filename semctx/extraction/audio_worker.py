"""Sound files become their windows' features. This runs in workers, so it imports no pandas."""

from collections.abc import Iterator, Sequence
from functools import cache
from importlib import import_module
from typing import NamedTuple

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


@cache
def cached_mel_bank() -> Floats:
    """It is kept on disk, because importing librosa would cost each process seconds."""
    path = cache_folder() / f"mel-{RATE_HZ}-{FRAME_SAMPLES}-{BANDS}-{LOWEST_HZ}-{HIGHEST_HZ}"
    if (data := read_cached(path)) is None:
        write_cached(path, data := mel_bank().astype("<f4").tobytes())
    return np.frombuffer(data, "<f4").reshape(BANDS, -1)


def warm_up() -> None:
    """Load the decoders, while the worker has nothing else to do."""
    import_module("av")


def measure_clips(clips: Sequence[Clip]) -> tuple[dict[int, Floats], list[str]]:
    """The features of each window, all of whose clips are here, and remarks on damaged files."""
    by_file: dict[File, list[Clip]] = {}
    for clip in clips:
        by_file.setdefault(clip.file, []).append(clip)
    last = {clip.window: clip for pieces in by_file.values() for clip in pieces}
    heard: dict[int, list[Floats]] = {}
    features, remarks = {}, []
    for file, pieces in by_file.items():
        try:
            for clip, samples in zip(pieces, _samples(file, pieces), strict=True):
                heard.setdefault(clip.window, []).append(
                    yaafe.measure_frames(samples, cached_mel_bank())
                )
                if clip is last[clip.window]:
                    features[clip.window] = yaafe.summarise(heard.pop(clip.window))
        except InputError as error:
            remarks.append(f"{error} Its minutes have no audio features.")
    return features | {window: yaafe.summarise(frames) for window, frames in heard.items()}, remarks


def _samples(file: File, pieces: Sequence[Clip]) -> Iterator[Floats]:
    if pieces[0].continuous:
        return decode_pieces(file, RATE_HZ, [(piece.start_s, piece.duration_s) for piece in pieces])
    return iter([decode(file, RATE_HZ)] * len(pieces))
