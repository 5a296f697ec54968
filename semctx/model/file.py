"""A model file is a zip of model.json and plain .npy arrays. It holds no code and no pickle."""

import io
import json
import os
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import ValidationError

from annotator.arrays import Array
from annotator.errors import InputError
from annotator.files.file import single_file
from annotator.files.inputs import user_path
from annotator.files.limits import check_unpacked_size
from semctx.model.checks import needed_columns
from semctx.model.fitted import FittedModel
from semctx.model.prediction import context_of
from semctx.model.routine.model import ROUTINE_FILE, RoutineModel
from semctx.support.resources import EVERYDAY, ROUTINE, bundled, is_bundled_model
from semctx.support.stored import load_npz
from semctx.tables.outputs import whole_file

FORMAT = "semctx-model"
FORMAT_VERSION = 1
_INDEX = "model.json"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, MemoryError)
_NONSENSE = (ValueError, LookupError, TypeError, AttributeError, StopIteration)


def write_model_file(model: FittedModel, path: str | os.PathLike[str]) -> None:
    with whole_file(user_path(path)) as draft:
        draft.write_bytes(model_bytes(model))


def read_model_file(path: str | os.PathLike[str]) -> FittedModel:
    """The name of a model that comes with semctx stands for it, unless a file has that name."""
    path = user_path(path, "The model", "a Model, a name or a path")
    if is_bundled_model(path) and not Path(path).is_file():
        return _bundled_model(str(path))
    if not Path(path).exists():
        raise InputError(
            f"{path} does not exist. Give a file from `semctx train`, or one of the models that "
            "come with semctx: everyday, routine or starter."
        )
    with single_file(path).open() as stream:
        return model_from_bytes(stream.read(), str(path))


def _bundled_model(name: str) -> FittedModel:
    """`routine` has only its own weights, so it always rests on the current `everyday`."""
    if name == ROUTINE:
        routine = load_npz(RoutineModel, bundled("models") / ROUTINE_FILE)
        return _bundled_model(EVERYDAY).with_routine(routine)
    return read_model_file(bundled("models") / f"{name}.semctx")


def model_bytes(model: FittedModel) -> bytes:
    arrays: dict[str, Array] = {}
    content = model.model_dump(mode="json", context=arrays)
    index = {"format": FORMAT, "format_version": FORMAT_VERSION, **content}
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        # A bare ZipInfo has a fixed date, so the same model gives the same bytes.
        archive.writestr(zipfile.ZipInfo(_INDEX), json.dumps(index, indent=1), zipfile.ZIP_DEFLATED)
        for name, array in arrays.items():
            data = io.BytesIO()
            np.save(data, array, allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(name), data.getvalue(), zipfile.ZIP_DEFLATED)
    return file.getvalue()


def model_from_bytes(data: bytes, source: str) -> FittedModel:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
            check_unpacked_size(source, unpacked, len(data))
            return _read(source, archive)
    except InputError:
        raise
    except ValidationError as error:
        first = error.errors()[0]
        cause = f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
    except (*_DAMAGE, *_NONSENSE) as error:
        cause = str(error).strip("\"'")
    raise InputError(
        f"{source} is damaged or is not a semctx model ({cause}). Copy or train it again."
    )


def _read(source: str, archive: zipfile.ZipFile) -> FittedModel:
    index = json.loads(archive.read(_INDEX))
    if index.pop("format") != FORMAT:
        raise ValueError("it is in another format")
    version = index.pop("format_version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{source} has model format {version}, and this semctx reads up to {FORMAT_VERSION}. "
            "Upgrade semctx."
        )
    arrays = {
        name: np.lib.format.read_array(io.BytesIO(archive.read(name)), allow_pickle=False)
        for name in archive.namelist()
        if name != _INDEX
    }
    model = FittedModel.model_validate(index, context=arrays)
    _try_out(model)
    return model


def _try_out(model: FittedModel) -> None:
    """Arrays that do not fit together should fail now, and not in the middle of some later use."""
    stranger = ""
    users = [*model.classifiers, *model.fallback_users, stranger]
    time = pd.Timestamp(0, tz="UTC")
    when = {"user": users, "time": time, "end": time, "utc_offset_s": 0.0}
    rows = pd.DataFrame(when | dict.fromkeys(needed_columns(model, users), 0.0))
    rows = pd.concat([rows, rows], ignore_index=True)
    for online in (False, True):
        context = context_of(model, rows, online=online, with_probabilities=True)
        if not np.allclose(context.filter(regex=r"^p\.").sum(axis=1), 1):
            raise ValueError("its probabilities do not sum to 1")
