"""What a call can say about its source, beside the config."""

from typing import NamedTuple, TypeAlias

import pandas as pd

from annotator.logs.given import DIARY_NAME
from semctx.config import Config, ConfigLike, Length, load_config, seconds_in, with_options
from semctx.tables.outputs import PathLike

Labels: TypeAlias = PathLike | pd.DataFrame | None


class LogOptions(NamedTuple):
    """Settings of a config's [logs] section that can be given with a call."""

    timezone: str | None = None
    user: str | None = None
    format: str | None = None
    labels: Labels = None

    @property
    def diary(self) -> pd.DataFrame | None:
        return self.labels if isinstance(self.labels, pd.DataFrame) else None

    def applied_to(self, config: ConfigLike, window: Length | None = None) -> Config:
        given = self._asdict() | ({} if self.diary is None else {"labels": DIARY_NAME})
        logs = {name: str(value) for name, value in given.items() if value is not None}
        window_s = {} if window is None else {"window_s": seconds_in(window)}
        return with_options(load_config(config), {"logs": logs, **window_s})
