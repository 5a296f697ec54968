"""The rows of one person that say something of where they were."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from annotator.clock import DAY, MINUTE, local_ns, to_ns
from semctx.places.fingerprints import Fingerprints
from semctx.tables.columns import ACCURACY_COLUMN, FINGERPRINT_COLUMN, POSITION_COLUMNS

SIGHTING_COLUMNS = [*POSITION_COLUMNS, ACCURACY_COLUMN, FINGERPRINT_COLUMN, "gps.speed_mean"]
# A fix that is vaguer than this, such as a cell tower's, cannot tell one street from the next.
_COARSEST_M = 250.0
_USUAL_ACCURACY_M = 20.0  # for fixes that state none
_QUICK_NS = 3 * MINUTE
LATELY = 12  # sightings


@dataclass(frozen=True)
class Sightings:
    """Sorted by time. `row` is each one's position in the table that it came from.

    `positions` has shape (n, 2), and is NaN for a row with WiFi alone. `logs_often` says whether
    the app had lately logged minutes apart. Only such an app can be said to fall silent.
    """

    row: Ints
    start_ns: Ints
    end_ns: Ints
    offset_s: Floats
    positions: Floats
    accuracy_m: Floats
    speed_m_s: Floats
    networks: Fingerprints
    logs_often: Mask

    @classmethod
    def of(cls, rows: pd.DataFrame) -> Self:
        given = rows.reindex(columns=SIGHTING_COLUMNS)
        accuracy_m = given[ACCURACY_COLUMN].astype(float).fillna(_USUAL_ACCURACY_M).to_numpy()
        positions = given[POSITION_COLUMNS].to_numpy(float, copy=True)
        positions[(accuracy_m > _COARSEST_M) | np.isnan(positions).any(axis=1)] = np.nan
        everything = cls(
            row=np.arange(len(rows)),
            start_ns=to_ns(rows["time"]),
            end_ns=to_ns(rows["end"]),
            offset_s=rows["utc_offset_s"].to_numpy(float),
            positions=positions,
            accuracy_m=accuracy_m,
            speed_m_s=given["gps.speed_mean"].to_numpy(float),
            networks=Fingerprints.parse(given[FINGERPRINT_COLUMN]),
            logs_often=np.zeros(len(rows), bool),
        )
        telling = np.flatnonzero(everything.has_position | everything.has_networks)
        seen = everything.take(telling[np.argsort(everything.start_ns[telling], kind="stable")])
        return replace(seen, logs_often=_logs_often(seen.start_ns))

    def __len__(self) -> int:
        return len(self.row)

    @property
    def has_position(self) -> Mask:
        return ~np.isnan(self.positions[:, 0])

    @property
    def has_networks(self) -> Mask:
        return np.diff(self.networks.signals.indptr) > 0

    @property
    def days(self) -> Ints:
        """Local dates, in days since 1970. They never go back, also on a flight to the west."""
        return np.maximum.accumulate(local_ns(self.start_ns, self.offset_s) // DAY)

    def take(self, chosen: Ints | slice) -> Self:
        return type(self)(
            row=self.row[chosen],
            start_ns=self.start_ns[chosen],
            end_ns=self.end_ns[chosen],
            offset_s=self.offset_s[chosen],
            positions=self.positions[chosen],
            accuracy_m=self.accuracy_m[chosen],
            speed_m_s=self.speed_m_s[chosen],
            networks=self.networks.take(chosen),
            logs_often=self.logs_often[chosen],
        )

    def without_networks(self, names: list[str]) -> Self:
        return replace(self, networks=self.networks.without(names)) if names else self


def _logs_often(start_ns: Ints) -> Mask:
    quick = np.cumsum(np.append(False, np.diff(start_ns) <= _QUICK_NS))[: len(start_ns)]
    lately = quick - quick[np.maximum(np.arange(len(quick)) - LATELY, 0)]
    return lately >= LATELY / 4
