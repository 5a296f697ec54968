"""Sound files become their windows' features. This runs in workers, so it imports no pandas."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from annotator.arrays import Floats
from annotator.errors import InputError
from annotator.readers.audio import decode, decode_pieces
from annotator.readers.files import File
from semctx.features import audio
from semctx.features.mel import RATE_HZ


class Clip(NamedTuple):
    """A whole file or, if `continuous`, a piece of one."""

    window: int
    file: File
    start_s: float
    duration_s: float
    continuous: bool


def listen(clips: Sequence[Clip]) -> tuple[dict[int, Floats], list[str]]:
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
                heard.setdefault(clip.window, []).append(audio.measure_frames(samples))
                if clip is last[clip.window]:
                    features[clip.window] = audio.summarise(heard.pop(clip.window))
        except InputError as error:
            remarks.append(f"{error} Its minutes have no audio features.")
    return features | {window: audio.summarise(frames) for window, frames in heard.items()}, remarks


def _samples(file: File, pieces: Sequence[Clip]) -> Iterator[Floats]:
    if pieces[0].continuous:
        return decode_pieces(file, RATE_HZ, [(piece.start_s, piece.duration_s) for piece in pieces])
    return iter([decode(file, RATE_HZ)] * len(pieces))
