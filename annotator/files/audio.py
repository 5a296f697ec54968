"""Sound files become mono samples. Their content chooses the decoder, not their ending."""

import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import IO, TYPE_CHECKING

import numpy as np
import soundfile
import soxr

from annotator.arrays import Floats
from annotator.errors import InputError
from annotator.files.file import File

if TYPE_CHECKING:
    import av

AUDIO_SUFFIXES = (".m4a", ".mp4", ".3gp", ".aac", ".amr", ".caf", ".wav", ".flac", ".ogg", ".mp3")

_SOUNDFILE_MARKS = (b"RIFF", b"RF64", b"fLaC", b"OggS")
# FFmpeg also opens playlists, which would make it fetch whatever they point to.
_CONTAINERS = {"format_whitelist": "mov,mp4,m4a,3gp,aac,amr,caf,mp3"}
# FFmpeg tries a decoder on opening, which triples the time. An MP4 header can be read without one.
_NO_DECODERS = _CONTAINERS | {"codec_whitelist": "none"}
# These state no length. FFmpeg guesses one from the first frames, which silence makes small.
_WITHOUT_LENGTH = ("aac", "amr")
_BLOCK_SAMPLES = 2**19
_SMALL_FILE_BYTES = 2**24


class DamagedAudioError(InputError):
    """A sound file cannot be decoded."""


def duration_s(file: File) -> float:
    """From the file's header, without decoding it."""
    seconds = _duration_s(file, header_only=True) or _duration_s(file, header_only=False)
    if seconds <= 0:
        raise DamagedAudioError(f"{file} holds no sound.")
    return seconds


def _duration_s(file: File, *, header_only: bool) -> float:
    with _opened(file, header_only=header_only) as sound:
        if isinstance(sound, soundfile.SoundFile):
            return float(sound.frames / sound.samplerate)
        stream = sound.streams.audio[0]
        if sound.format.name in _WITHOUT_LENGTH:
            ticks = sum(packet.duration or 0 for packet in sound.demux(stream))
            return float(ticks * (stream.time_base or 0))
        overall_s = 0 if header_only else (sound.duration or 0) / 1e6
        return _stated_duration_s(stream) or overall_s


def started_ns(file: File) -> int:
    """When a recording began, by its `creation_time` tag, which recorders set as they stop."""
    with _opened(file) as sound:
        tag = getattr(sound, "metadata", {}).get("creation_time")
    if not tag:
        raise InputError(f"{file} has no start time. Keep the export's tables beside it.")
    stopped_ms = datetime.fromisoformat(tag).timestamp() * 1000
    return round(stopped_ms - duration_s(file) * 1000) * 10**6


def decode(file: File, rate_hz: int) -> Floats:
    """The whole file, between -1 and 1, shape (samples,)."""
    return np.concatenate([np.empty(0, np.float32), *_resampled_blocks(file, rate_hz)])


def decode_pieces(
    file: File, rate_hz: int, pieces_s: Iterable[tuple[float, float]]
) -> Iterator[Floats]:
    """Pieces (start, duration), in rising order, without ever holding the whole file."""
    blocks = _resampled_blocks(file, rate_hz)
    held = np.empty(0, np.float32)
    position = 0  # of the first sample that is held
    for start_s, length_s in pieces_s:
        start, end = round(start_s * rate_hz), round((start_s + length_s) * rate_hz)
        while True:
            passed = min(max(start - position, 0), len(held))
            held = held[passed:]
            position += passed
            if position + len(held) >= end:
                break
            block = next(blocks, None)
            if block is None:
                break
            held = np.concatenate([held, block])
        yield held[: max(end - position, 0)]


@contextmanager
def _opened(
    file: File, *, header_only: bool = False
) -> Iterator["soundfile.SoundFile | av.container.InputContainer"]:
    import av  # it is slow to import, and most logs have no sound

    with file.open() as stream:
        # Decoders seek a lot, which is slow within a zip.
        source: IO[bytes] = io.BytesIO(stream.read()) if file.size < _SMALL_FILE_BYTES else stream
        marks = source.read(8)
        options = _NO_DECODERS if header_only and marks[4:] == b"ftyp" else _CONTAINERS
        source.seek(0)
        try:
            if marks[:4] in _SOUNDFILE_MARKS:
                with soundfile.SoundFile(source) as sound:
                    yield sound
            else:
                with av.open(
                    source, "r", container_options=options, metadata_errors="ignore"
                ) as container:
                    yield container
        except (av.FFmpegError, soundfile.SoundFileError, IndexError, OSError):
            raise DamagedAudioError(f"{file} is damaged, or is not a sound file.") from None


def _resampled_blocks(file: File, rate_hz: int) -> Iterator[Floats]:
    blocks: Iterator[Floats]
    with _opened(file) as sound:
        if isinstance(sound, soundfile.SoundFile):
            rate = sound.samplerate
            channels = sound.blocks(_BLOCK_SAMPLES, dtype="float32", always_2d=True)
            blocks = (block.mean(axis=1) for block in channels)
        else:
            rate = _rate_hz(sound.streams.audio[0])
            blocks = _av_blocks(sound)
        if not rate:
            raise DamagedAudioError(f"{file} holds no sound.")
        if rate == rate_hz:
            yield from blocks
            return
        resampler = soxr.ResampleStream(rate, rate_hz, 1, dtype="float32")
        yield from map(resampler.resample_chunk, blocks)
        yield resampler.resample_chunk(np.empty(0, np.float32), last=True)


def _rate_hz(stream: "av.AudioStream") -> int:
    """0 if FFmpeg has no decoder for it."""
    return stream.codec_context.sample_rate if stream.codec_context else 0


def _stated_duration_s(stream: "av.AudioStream") -> float:
    return float(stream.duration * stream.time_base) if stream.duration and stream.time_base else 0


def _av_blocks(container: "av.container.InputContainer") -> Iterator[Floats]:
    import av

    stream = container.streams.audio[0]
    # AAC fills its last frame with padding; an MP4 header gives the true length.
    stated = round(_stated_duration_s(stream) * _rate_hz(stream))
    left = stated if stated and "mp4" in container.format.name else sys.maxsize
    fifo = av.AudioFifo()
    for frame in container.decode(stream):
        frame.pts = None
        fifo.write(frame)
        if fifo.samples >= _BLOCK_SAMPLES:
            block = _drain(fifo)[:left]
            left -= len(block)
            yield block
    yield _drain(fifo)[:left]


def _drain(fifo: "av.AudioFifo") -> Floats:
    frame = fifo.read() if fifo.samples else None
    if frame is None:
        return np.empty(0, np.float32)
    samples = frame.to_ndarray()
    if not frame.format.is_planar:
        samples = samples.reshape(-1, frame.layout.nb_channels).T
    if len(samples) == 1:
        mono = samples[0].astype(np.float32, copy=False)
    else:
        mono = samples.mean(axis=0, dtype=np.float32)
    if samples.dtype.kind == "f":
        return mono
    full_scale = 2.0 ** (8 * samples.itemsize - 1)
    silence = 1 if samples.dtype.kind == "u" else 0
    return mono / full_scale - silence
