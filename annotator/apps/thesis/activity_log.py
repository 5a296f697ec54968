"""The activity log: a row for each answered prompt."""

import numpy as np
import pandas as pd

from annotator.clock import NO_TIME, SECOND
from annotator.errors import InputError, MissingSettingError
from annotator.labels.prompts import reach_min
from annotator.readers.rows import Rows
from annotator.settings import ReadSettings
from annotator.times.local import nearest_reading
from annotator.times.names import wall_times

# As in "user intercation period at: 2013-06-02 20:32:30.423: 17", however the words are spelt.
_SECONDS_TAKEN = r"\d\d:\d\d:\d\d(?:[.,]\d+)?\s*:\s*(\d{1,5}(?:[.,]\d+)?)$"
_LABELS = {
    "activity": "activity",
    "location": "location",
    "companions": "compan.*",
    "duration": "duration",
}


def add_activity_rows(rows: Rows, settings: ReadSettings) -> None:
    table = rows.table
    interaction = table.find("user inter.*") or "user interaction time"
    table.require(["activity", "duration", interaction])
    wall = wall_times(table.text(interaction))
    taken = table.text(interaction).str.extract(_SECONDS_TAKEN, expand=False).str.replace(",", ".")
    taken_s = taken.astype(float).to_numpy()
    incomplete = (wall == NO_TIME) | np.isnan(taken_s)
    rows.reject(
        interaction, incomplete, "does not end in the answer's exact time and the seconds it took"
    )
    reach = np.array([reach_min(text, settings) for text in table.text("duration")])
    try:
        rows.reject(
            "duration", np.isnan(reach), "is not one of 0 – 3, 4 – 7 or more than 7 minutes"
        )
    except InputError as error:
        raise MissingSettingError(
            f"{error} Correct it, or give its minutes under [logs.durations] in the config."
        ) from None
    labels = {name: table.text(key) for name, like in _LABELS.items() if (key := table.find(like))}
    keep = rows.keep
    rows.builder.labels.answers.append(
        pd.DataFrame(labels)[keep].assign(
            time_ns=nearest_reading(wall[keep], rows.times.ns[keep], settings.zone),
            answering_ns=(taken_s[keep] * SECOND).astype(np.int64),
            reach_min=reach[keep],
        )
    )
