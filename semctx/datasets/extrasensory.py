"""ExtraSensory (Vaizman, Ellis and Lanckriet 2017) as a table of the thesis's four sensors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from annotator.clock import to_datetimes, to_ns
from annotator.errors import InputError, listed
from annotator.files.file import File
from annotator.labels.spans import written_afterwards_ns
from annotator.progress import track
from annotator.tables import Table, read_table
from semctx.config import Config, LabelRule
from semctx.tables.columns import LABELLED_AT
from semctx.tables.contract import feature_table, of_user

_FEATURES = ".features_labels"
_LABELS = ".original_labels"
_PREFIXES = {"raw_acc": "acc", "audio": "audio", "location": "gps", "discrete:wifi": "wifi"}


def is_extrasensory(files: Sequence[File]) -> bool:
    return any(file.stem.endswith(_FEATURES) for file in files)


def read_extrasensory(files: Sequence[File], config: Config) -> pd.DataFrame:
    if config.extrasensory is None:
        raise InputError("The config has no `extrasensory` setting to map that data set's labels.")
    timezone = config.logs.timezone or config.extrasensory.timezone
    settings = config.logs.model_copy(update={"timezone": timezone, "user": None})
    labels = {file.stem.removesuffix(_LABELS): file for file in files}
    people = {file.name.partition(".")[0]: file for file in files if file.stem.endswith(_FEATURES)}
    if config.logs.user in people:
        people = {config.logs.user: people[config.logs.user]}
    tables = []
    for user, file in track(sorted(people.items()), "Reading", len(people)):
        if user.lower() not in labels:
            raise InputError(
                f"{file} needs {user}{_LABELS}.csv.gz beside it. ExtraSensory offers the original "
                "labels as a download of their own."
            )
        minutes = read_table(file, "timestamp")
        activity = _activities(labels[user.lower()], config.extrasensory.rules)
        columns = {
            "user": pa.repeat(user, len(minutes)),
            "time": minutes.column("timestamp"),
            "activity": pa.array(activity.reindex(minutes.numbers("timestamp")), from_pandas=True),
        }
        columns |= {name: minutes.column(key) for key, name in _feature_names(minutes).items()}
        table = feature_table(Table(str(file), pa.table(columns)), settings)
        table.insert(table.columns.get_indexer(["activity"])[0] + 1, LABELLED_AT, _given(table))
        tables.append(table)
    return of_user(pd.concat(tables, ignore_index=True), config.logs.user, "ExtraSensory")


def _given(table: pd.DataFrame) -> pd.Series:
    """The data set does not say which labels were given live, so all count as a diary's."""
    offset_s = table["utc_offset_s"].to_numpy()
    given_ns = written_afterwards_ns(to_ns(table["time"]), to_ns(table["end"]), offset_s)
    return pd.Series(to_datetimes(given_ns), table.index).where(table["activity"].notna())


def _feature_names(minutes: Table) -> dict[str, str]:
    """Our name for each column of one of the four sensors."""
    return {
        key: f"{sensor}.{key.replace(':', '_')}"
        for key in minutes.names
        for start, sensor in _PREFIXES.items()
        if key.startswith(start)
    }


def _activities(file: File, rules: Sequence[LabelRule]) -> pd.Series:
    """The activity of each timestamp."""
    table = read_table(file, "timestamp|original_label:.*")
    keys = {key.rpartition(":")[2]: key for key in table.names}
    used = {label for rule in rules for label in (*rule.any_of, *rule.together_with)}
    unknown = sorted(label for label in used if label.lower() not in keys)
    if unknown:
        raise InputError(f"{file} has no label {listed(unknown)}, which the label mapping uses.")

    def has_any(labels: Sequence[str]) -> np.ndarray:
        return np.any([table.numbers(keys[label.lower()]) == 1 for label in labels], axis=0)

    matches = [has_any(rule.any_of) & has_any(rule.together_with or rule.any_of) for rule in rules]
    activity = np.select(matches, [rule.activity for rule in rules], "")
    return pd.Series(activity, table.numbers("timestamp"), dtype="str").groupby(level=0).first()
