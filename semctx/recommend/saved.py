"""A re-ranker's file. It is JSON, so opening it runs no code."""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal, Self, TypeAlias

import numpy as np
import pandas as pd
from pydantic import BaseModel, ValidationError

from annotator.errors import InputError
from annotator.files.file import single_file
from semctx.tables.outputs import check_target, whole_file

_MOST_BYTES = 2**29

Key: TypeAlias = bool | int | float | str


class SavedShifts(BaseModel):
    """`shared` has a row for each of the `items`, and `own` has user, item, context and shift."""

    items: list[Key]
    contexts: list[Key]
    shared: list[list[float]]
    own: list[tuple[Key, Key, Key, float]]

    @classmethod
    def of(cls, shared: pd.DataFrame, own: pd.Series | None) -> Self:
        try:
            return cls(
                items=shared.index.tolist(),
                contexts=shared.columns.tolist(),
                shared=shared.to_numpy().tolist(),
                own=[] if own is None else [(*cell, shift) for cell, shift in own.items()],
            )
        except ValidationError:
            raise InputError(
                "To be saved, users, items and contexts must be text or numbers."
            ) from None

    def shared_table(self) -> pd.DataFrame:
        values = np.reshape(self.shared, (len(self.items), len(self.contexts)))
        return pd.DataFrame(values, self.items, self.contexts)

    def own_series(self) -> pd.Series:
        cells = pd.DataFrame(self.own, columns=["user", "item", "context", "shift"])
        return cells.set_index(["user", "item", "context"])["shift"].astype(float)


class SavedReranker(BaseModel):
    kind: Literal["semctx reranker"] = "semctx reranker"
    format_version: Literal[1] = 1
    shrinkage: float
    strength: float | Mapping[str, float]
    max_age_s: float | None
    personal: bool
    item: str | None
    user: str | None
    timezone: str | None
    shifts: dict[str, SavedShifts]

    def write(self, path: Path) -> None:
        check_target(path)
        with whole_file(path) as draft:
            draft.write_text(self.model_dump_json(), encoding="utf-8")

    @classmethod
    def read(cls, path: Path) -> Self:
        file = single_file(path)
        if file.size > _MOST_BYTES:
            raise InputError(f"{path} is larger than {_MOST_BYTES:,} bytes, which is the limit.")
        try:
            saved = cls.model_validate_json(file.read())
            for shifts in saved.shifts.values():
                shifts.shared_table()
        except ValueError:
            raise InputError(
                f"{path} is not a re-ranker's file, or it is damaged or from a newer semctx."
            ) from None
        return saved
