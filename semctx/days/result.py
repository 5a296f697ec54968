"""What `semctx.timeline` returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd


@dataclass(frozen=True, eq=False)
class Timeline:
    """People's days, as `timeline` found them.

    Attributes
    ----------
    episodes : DataFrame
        Each stay and journey.
    days : DataFrame
        A row for each person and local day.
    places : DataFrame
        Each person's places. Only this table has positions.
    context : DataFrame
        Every minute that could be told. If a folder was written, it is read from there when it
        is first asked for.

    Examples
    --------
    >>> semctx.timeline("today.zip").episodes[["kind", "activity"]].values.tolist()
    [['journey', 'walking']]
    """

    episodes: pd.DataFrame = field(repr=False)
    days: pd.DataFrame = field(repr=False)
    places: pd.DataFrame = field(repr=False)
    _load_context: Callable[[], pd.DataFrame] = field(repr=False)

    @cached_property
    def context(self) -> pd.DataFrame:
        return self._load_context()
