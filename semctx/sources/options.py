"""What a call can say about its source, beside the config."""

from typing import NamedTuple, TypeAlias

import pandas as pd

from annotator.files.file import File
from annotator.logs.given import CORRECTIONS_NAME, DIARY_NAME, typed_file
from semctx.config import Config, ConfigLike, Length, load_config, seconds_in, with_options
from semctx.tables.outputs import PathLike

Labels: TypeAlias = PathLike | pd.DataFrame | None


class LogOptions(NamedTuple):
    """Settings of a config's [logs] section that can be given with a call."""

    timezone: str | None = None
    user: str | None = None
    format: str | None = None
    labels: Labels = None
    corrections: Labels = None

    @property
    def diary(self) -> pd.DataFrame | None:
        return self.labels if isinstance(self.labels, pd.DataFrame) else None

    @property
    def corrections_file(self) -> File | None:
        """What stands for a DataFrame of corrections."""
        if isinstance(self.corrections, pd.DataFrame):
            return typed_file(self.corrections, CORRECTIONS_NAME)
        return None

    def applied_to(self, config: ConfigLike, window: Length | None = None) -> Config:
        """The config with these options, and with the `window` if there is one."""
        logs = {name: str(value) for name, value in self._asdict().items() if value is not None}
        if self.diary is not None:
            logs["labels"] = DIARY_NAME
        if isinstance(self.corrections, pd.DataFrame):
            logs["corrections"] = CORRECTIONS_NAME
        changes: dict[str, object] = {"logs": logs}
        if window is not None:
            changes["window_s"] = seconds_in(window)
        return with_options(load_config(config), changes)
