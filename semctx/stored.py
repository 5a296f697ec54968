"""What is learnt is kept as plain, checked data: numbers, text and arrays, and never code.

The field names of every `Stored` class are the model file's format. Add fields with defaults;
to change one, raise the format version and migrate.
"""

from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    BaseModel,
    ConfigDict,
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


class Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)
