"""A person-day's features are kept on disk, under a hash of all that they depend on."""

import hashlib
import io
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import annotator
from annotator.alignment import Windows
from annotator.errors import InputError
from annotator.readers.files import File
from semctx.config import Config
from semctx.features.mel import cache_folder
from semctx.resources import bundled

_DIGEST_BYTES = 32


def entry_for(windows: Windows, config: Config) -> Path:
    """Names, labels and time zones are no part of it: they are added afterwards."""
    digest = hashlib.sha256(_code_digest())
    digest.update(config.model_dump_json(include={"features", "micro"}).encode())
    digest.update(np.append(windows.start_ns, windows.length_ns).data)
    for name, readings in sorted(windows.recording.streams.items()):
        digest.update(f"{name} {len(readings)}".encode())
        for column, values in readings.items():
            if column == "file":
                digests = {file: _file_digest(file) for file in dict.fromkeys(values)}
                digest.update(b"".join(digests[file] for file in values))
            elif column == "network":
                digest.update(repr(values.tolist()).encode())
            else:
                digest.update(np.ascontiguousarray(values).data)
    return cache_folder() / "features" / digest.hexdigest()


def load(entry: Path) -> pd.DataFrame | None:
    """None if it is missing or damaged."""
    with suppress(OSError):
        data = entry.read_bytes()
        if hashlib.sha256(data[_DIGEST_BYTES:]).digest() == data[:_DIGEST_BYTES]:
            return pd.read_parquet(io.BytesIO(data[_DIGEST_BYTES:]))
    return None


def store(entry: Path, table: pd.DataFrame) -> None:
    """A cache that cannot be written only costs time."""
    data = table.to_parquet()
    with suppress(OSError):
        entry.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=entry.parent, delete=False) as draft:
            draft.write(hashlib.sha256(data).digest() + data)
        Path(draft.name).replace(entry)


def _file_digest(file: File) -> bytes:
    with suppress(InputError), file.open() as stream:
        return hashlib.file_digest(stream, "sha256").digest()  # type: ignore[call-overload]
    return b"unreadable"


@cache
def _code_digest() -> bytes:
    """Any change to the extractors, or to the starter model that they may use, starts afresh."""
    here = Path(__file__).parent
    code = [*sorted(here.with_name("features").glob("*.py")), here / "measuring.py"]
    code += [Path(annotator.__file__).parent / "readers" / "audio.py"]
    code += sorted(bundled("models").glob("*.semctx"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in code)).digest()
