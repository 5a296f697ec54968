"""Short logs, and what an annotation tool's export makes of them."""

import warnings

import pandas as pd

import annotator
from tests.builders import ZONE, plain_acc, write

NOON = pd.Timestamp("2023-06-02 12:00", tz=ZONE)
BOTH = [(10, 40, "reading"), (70.5, 110, "cooking")]


def add_recording(folder, user="ida", after_s=0):
    start = NOON + pd.Timedelta(seconds=after_s)
    plain_acc(folder / "logs" / user / f"{after_s}.csv", start=start, seconds=120, rate=2)


def labelled(folder, name, *lines, columns=None, fields=("activity",)):
    """Each person's spans in seconds from noon, and the warnings as one text."""
    if not (folder / "logs").exists():
        add_recording(folder)
    file = write(folder / name, *lines) if lines else folder / name
    diary = {"columns": columns or {}}
    settings = annotator.ReadSettings(timezone=ZONE, labels=str(file), diary=diary)
    with warnings.catch_warnings(record=True, action="always") as said:
        people = annotator.read_logs(folder / "logs", settings)

    def spans(table):
        table = table.dropna(subset="activity")
        seconds = (table[["start_ns", "end_ns"]] - NOON.value) / 1e9
        return list(seconds.round(3).join(table[list(fields)]).itertuples(index=False, name=None))

    found = {person.user: spans(person.spans) for person in people}
    return found, " ".join(str(warning.message) for warning in said)
