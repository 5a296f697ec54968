"""Small made-up logs and tables for the tests."""

import zipfile
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import soundfile

from annotator import ReadSettings, align
from semctx.config import load_config
from semctx.evaluation.cross_validation import held_out_predictions
from semctx.evaluation.splits import split_table
from semctx.sources.labelled import labelled_rows
from semctx.sources.opening import open_source
from tests.in_pieces import read_logs

G = 9.80665
ZONE = "Europe/Berlin"
NOON = datetime(2023, 6, 2, 12)
# For tests that are not about the population model or tuning, which take most of a training's time.
UNTUNED = {
    "population_model": {"learners": []},
    "classifier": {"calibrate": False},
    "smoothing": {"method": "none"},
}
ANSWER_HEADER = "Time,Activity,Location,Companion,Duration,User Interaction Time"


def write(path, *lines, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("".join(f"{line}\n" for line in lines).encode(encoding))
    return path


def zipped(folder, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(folder.rglob("*")):
            archive.write(file, file.relative_to(folder))
    return path


def ns(text):
    return pd.Timestamp(text).as_unit("ns").value


def tone(hz, seconds=1.0, rate=16_000, size=0.5):
    return size * np.sin(2 * np.pi * hz * np.arange(int(seconds * rate)) / rate)


def stamp(time):
    return f"{time.month}/{time.day}/{time:%Y %H:%M:%S}"


class Launch:
    """One start of the thesis's app. Times are seconds of the wall clock after that start."""

    def __init__(self, folder, start=NOON):
        self.folder = folder
        self.start = start

    def at(self, second):
        return self.start + timedelta(seconds=second)

    def path(self, log):
        return self.folder / f"{self.start:%Y-%m-%d_%H-%M-%S}_{log}.csv"

    def rows(self, log, seconds, values):
        write(self.path(log), *(f"{stamp(self.at(second))},{values}" for second in seconds))
        return self

    def acc(self, seconds):
        return self.rows("accelerometer", seconds, ",,,,,0.25,-0.5,9.75")

    def answers(self, *answers):
        """Each answer is (second, activity, duration, seconds taken)."""
        rows = [
            f"{stamp(self.at(at))},{activity},At home,2,{duration} minutes,user intercation period "
            f"at: {self.at(at).isoformat(' ', 'milliseconds')}: {taken}"
            for at, activity, duration, taken in answers
        ]
        write(self.path("activity"), ANSWER_HEADER, *rows)
        return self

    def clip_path(self, second):
        return self.folder / f"audio_{self.at(second):%Y-%m-%d_%H-%M-%S}-000.wav"

    def clips(self, seconds, length_s=10):
        rows = [f"{stamp(self.at(at + 31))},/{self.clip_path(at).name}" for at in seconds]
        write(self.path("audio"), *rows)
        for at in seconds:
            soundfile.write(self.clip_path(at), tone(440, length_s, 8000), 8000)
        return self


def recording_of(logs, **settings):
    [recording] = read_logs(logs, ReadSettings(**{"timezone": ZONE, **settings}))
    return recording


def minutes_of(logs, **settings):
    """The cleaned minutes, by their local time."""
    records = align(recording_of(logs, **settings)).records()
    return records.set_index(records["time"].dt.tz_convert(ZONE).dt.strftime("%H:%M").rename(None))


def dropped(recording, stream):
    reasons = {}
    for entry in recording.audit.entries:
        if (entry.stream, entry.outcome) == (stream, "dropped"):
            reasons[entry.reason] = reasons.get(entry.reason, 0) + entry.count
    return reasons


def assert_conserved(windows):
    audit = windows.recording.audit
    for stream in {entry.stream for entry in audit.entries} - {"files"}:
        kept = audit.total(stream, "kept")
        assert audit.total(stream, "read") == kept + audit.total(stream, "dropped"), stream
        if stream != "labels":
            assert kept == len(windows.recording.stream(stream))


def plain_acc(path, *, start="2023-06-02T12:00:00+02:00", seconds=2, rate=10, **columns):
    time = pd.Timestamp(start) + pd.to_timedelta(np.arange(seconds * rate) * 1000 // rate, "ms")
    table = pd.DataFrame({"time": time, "x": 0.25, "y": -0.5, "z": 9.75} | columns)
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".parquet":
        table.to_parquet(path)
    else:
        table.to_csv(path, index=False)
    return path


ACTIVITIES = ("working regular", "in a meeting", "walking", "running", "eating")


def feature_rows(users=("ann", "bob"), days=3, bout=8, noise=0.4, seed=0):
    """A simulated table in which each activity has its own corner of the feature space."""
    rng = np.random.default_rng(seed)
    tables = []
    corners = np.array([[0, 0, 0], [0, 3, 0], [4, 0, 3], [8, 0, 3], [0, -3, 3]])
    for user in users:
        for day in range(days):
            codes = np.repeat(rng.permutation(len(ACTIVITIES)), bout)
            start = pd.Timestamp("2023-06-01T09:00+02:00") + pd.Timedelta(days=day)
            values = corners[codes] + rng.normal(0, noise, (len(codes), 3))
            table = pd.DataFrame(values, columns=["acc.a", "audio.b", "gps.c"])
            table.insert(0, "activity", np.array(ACTIVITIES)[codes])
            table.insert(0, "time", pd.date_range(start, periods=len(codes), freq="min"))
            table.insert(0, "user", user)
            tables.append(table)
    return pd.concat(tables, ignore_index=True)


def held_out(source, config, split="days", **options):
    """The predictions that `evaluate` scores, without the scores."""
    config = load_config(config)
    rows = labelled_rows(open_source(source, config, cache=True))
    return held_out_predictions(rows, config, split_table(rows.whole, split), "", **options)
