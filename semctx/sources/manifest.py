"""What the service says of an export that it wrote, and the names of its files."""

from typing import Literal

from pydantic import BaseModel

from semctx.config import Config

MANIFEST = "semctx-export.json"
WHOLE = "features.csv"
LABELLED = "labelled.csv"
# The column that marks a minute whose features cannot be measured again from the export.
FEATURES_ONLY = "features_only"


class Manifest(BaseModel):
    """What one user's folder holds.

    Attributes
    ----------
    config
        How the `minutes` were measured, but for the outdated ones.
    outdated_minutes
        How many lost their readings before they could be measured with `config`. They keep what
        an earlier release or config gave them. None in an export that does not say.
    lacking_columns
        The columns of `config` that some of those minutes never had.
    label_files
        A digest of each file of labels, which shows whether it was edited.
    """

    version: Literal[1] = 1
    config: Config
    minutes: int
    outdated_minutes: int | None = None
    lacking_columns: list[str] = []
    reading_files: list[str]
    label_files: dict[str, str]
