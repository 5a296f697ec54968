"""What is learnt is kept as plain, checked data: numbers, text and arrays, and never code.

The field names of every `Stored` class are the model file's format. Add fields with defaults;
to rename one, keep its key with `stored_as`; to change one, raise the format version and migrate.
"""

import io
import json
from pathlib import Path
from typing import IO, Annotated, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    SerializationInfo,
    ValidationInfo,
)


def _load(value: object, info: ValidationInfo) -> NDArray[Any]:
    array = info.context[value] if isinstance(value, str) and info.context else value
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "biuf":
        raise ValueError("an array of numbers is needed")
    return array


def _dump(array: NDArray[Any], info: SerializationInfo) -> str:
    """Arrays go to the dictionary given as context, and their names into the JSON."""
    arrays: Any = info.context
    name = f"arrays/{len(arrays)}.npy"
    arrays[name] = array
    return name


StoredArray: TypeAlias = Annotated[NDArray[Any], PlainValidator(_load), PlainSerializer(_dump)]


def stored_as(key: str) -> Any:
    """Annotates a field whose key in the model file differs from its name."""
    return Field(validation_alias=key, serialization_alias=key)


class Stored(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, validate_by_name=True, serialize_by_alias=True
    )


S = TypeVar("S", bound=Stored)


def load_npz(kind: type[S], path: Path | IO[bytes]) -> S:
    with np.load(path, allow_pickle=False) as file:
        arrays = {f"{name}.npy": file[name] for name in file.files}
    return kind.model_validate(json.loads(str(arrays["index.npy"])), context=arrays)


def npz_bytes(stored: Stored) -> bytes:
    """In the form that `load_npz` reads."""
    arrays: dict[str, Any] = {}
    index = json.dumps(stored.model_dump(mode="json", context=arrays))
    named = {name.removesuffix(".npy"): array for name, array in arrays.items()}
    np.savez_compressed(file := io.BytesIO(), index=index, **named)
    return file.getvalue()
