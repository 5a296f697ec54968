"""YAMNet's file: where it comes from, and the check that it is the right one."""

import hashlib
import os
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from annotator.errors import InputError, Notice
from semctx.support.cache_files import cache_folder
from semctx.support.extras import optional

VARIABLE = "SEMCTX_SOUND_MODEL"
SHA256 = "10c95ea3eb9a7bb4cb8bddf6feb023250381008177ac162ce169694d05c317de"
HANDLE = "google/yamnet/tfLite/classification-tflite/1"
RUNTIME = "ai_edge_litert.interpreter"

_FILE_ON_HUB = "1.tflite"
_MOST_BYTES = 2**23
_BY_HAND = f"get {_FILE_ON_HUB} of {HANDLE} from Kaggle Models, and name it in {VARIABLE}"
_callers_file: ContextVar[Path | None] = ContextVar("callers_file", default=None)
_downloading = threading.Lock()


def network_file() -> Path:
    """A file that has passed the check. It is downloaded if none is named or kept."""
    optional(RUNTIME, "sounds", "Hearing sound events")
    callers = _callers_file.get()
    if callers and callers.is_file():
        return callers
    if named := os.environ.get(VARIABLE):
        path = Path(named).expanduser().absolute()
        checked_content(path)
        return path
    kept = cache_folder().absolute() / "yamnet.tflite"
    with _downloading:
        if not kept.exists():
            _download(kept)
    checked_content(kept)
    return kept


@contextmanager
def preferring(path: Path | None) -> Iterator[None]:
    """A cluster's worker takes the caller's file if it can see it, and else finds its own."""
    token = _callers_file.set(path)
    try:
        yield
    finally:
        _callers_file.reset(token)


def checked_content(path: Path) -> bytes:
    if not path.is_file():
        raise InputError(f"The sound model {path} is not a file. Check {VARIABLE}.")
    try:
        content = _content(path)
    except OSError as error:
        raise InputError(f"The sound model {path} cannot be read: {error.strerror}.") from None
    if not _is_yamnet(content):
        raise InputError(
            f"The sound model {path} is damaged or is another file: its SHA-256 is not {SHA256}. "
            f"To download it, delete that file and leave {VARIABLE} unset. Or {_BY_HAND}."
        )
    return content


def _content(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_MOST_BYTES)


def _is_yamnet(content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == SHA256


def _download(kept: Path) -> None:
    """The file appears whole and checked, or not at all."""
    hub = optional("kagglehub", "sounds", "Downloading the sound model")
    remark = f"Downloading Google's sound model YAMNet (4 MB) from Kaggle, {HANDLE}, to {kept}."
    warnings.warn(remark, Notice, stacklevel=1)
    try:
        kept.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=kept.parent) as folder:
            content = _content(Path(hub.model_download(HANDLE, _FILE_ON_HUB, output_dir=folder)))
            if _is_yamnet(content):
                draft = Path(folder, "checked")
                draft.write_bytes(content)
                draft.replace(kept)
    except Exception as error:  # the client's errors have no common base
        raise InputError(
            f"The sound model could not be downloaded ({type(error).__name__}). Check that this "
            f"computer is online and can write to {kept.parent}. Or {_BY_HAND}."
        ) from error
    if not kept.exists():
        raise InputError(
            f"The downloaded sound model is damaged: its SHA-256 is not {SHA256}. It was not "
            f"kept. Try again, or {_BY_HAND}."
        )
