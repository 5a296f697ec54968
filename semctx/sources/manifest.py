"""What the service says of an export that it wrote, and the names of its files."""

import hashlib
from typing import Literal

from pydantic import BaseModel

from semctx.config import Config

MANIFEST, WHOLE, LABELLED = "semctx-export.json", "features.csv", "labelled.csv"
# The column that marks a minute whose features cannot be measured again from the export.
FEATURES_ONLY = "features_only"


class Manifest(BaseModel):
    """`label_files` has a digest of each file of labels, which shows whether it was edited."""

    version: Literal[1] = 1
    config: Config
    minutes: int
    reading_files: list[str]
    label_files: dict[str, str]


def digest(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()
