"""Published against measured figures for Lockhart, Siirtola and Bashir, with the starter model,
smoothing, and micro to macro activities.

Lockhart had 59 people and six activities, while wisdm_2010 has 36, five and two faulty features.
The forest has 10 shuffled folds and the other learners 3, and RIPPER uses every third person.

Siirtola had five people with phones, while daily_sports has eight with a sensor on the leg. Each is
left out in turn. Half of their data trains their personal model, and the other half tests it.

Bashir had four activities. We use the six of motionsense, with a model for each person and shuffled
folds.

Micro to macro activities are tested on each day of trips, and on each person of the other sets. The
starter model learnt from motionsense, so its score there is no test.
"""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from common import parser, print_table

import semctx
from semctx.config import load_config
from semctx.evaluation.comparison import compare_models, summary_of
from semctx.evaluation.cross_validation import held_out_predictions
from semctx.evaluation.metrics import headline
from semctx.evaluation.splits import Fold, Split, split_table
from semctx.tables.contract import with_labels
from semctx.tables.labelled import LabelledRows


class Published(NamedTuple):
    """A paper's name for a learner, and its figures there."""

    name: str
    figures: str


LOCKHART = {
    "random-forest": Published("RF", "98.4 / 95.0 / 75.9"),
    "knn": Published("IB3", "98.3 / 96.5 / 68.4"),
    "mlp": Published("NN", "98.7 / 92.1 / 67.8"),
    "c5-tree": Published("J48", "96.5 / 91.8 / 69.1"),
    "ripper": Published("JRip", "95.1 / 91.1 / 70.2"),
    "naive-bayes": Published("NB", "97.6 / 82.8 / 74.5"),
    "logistic": Published("LR", "97.7 / 84.6 / 72.7"),
}
BASHIR = {
    "c5-tree": Published("J48", "76.4 / 87.5 / 93.2"),
    "naive-bayes": Published("NB", "74.4 / 85.0 / 90.6"),
    "c5-rules": Published("PART", "77.4 / 89.1 / 93.7"),
    "knn": Published("IBk", "80.2 / 90.8 / 91.1"),
}
SIIRTOLA = {"lda": "79.0 / 82.2", "qda": "79.6 / 82.5"}
# Other data sets' names for the starter model's activities.
STARTER_NAMES = {
    "walk": "walking",
    "jog": "jogging",
    "running": "jogging",
    "stup": "upstairs",
    "stdown": "downstairs",
}
POOLED = {
    "hasc": {"sitting": "stay", "standing": "stay"},
    "wisdm_2019": {"upstairs": "stairs", "downstairs": "stairs"},
    "sensor_logger/labelled": {},
}

# Each row of the micro-to-macro table, and its `micro` settings.
MICRO_RUNS = {
    "the two-level SVM": {"upper": "none"},
    "HMMs": {"upper": "hmm"},
    "HMMs with six codes": {"upper": "hmm", "codes": 6},
    "the SVM with the HMMs' likelihoods": {"upper": "likelihoods"},
    "the SVM with the sequence's features": {"upper": "features"},
    "HMMs over the starter model's activities": {"lower": "starter"},
}
MICRO_SPLITS = {
    "motionsense/accelerometer.parquet": "people",
    "qrowd": "people",
    "wisdm_2019": "people",
    "trips": "days",
}
FOLDS_AS_PUBLISHED = 10

Lines = Iterator[list[str]]


def percents(*shares: float) -> str:
    return " / ".join(f"{100 * share:.1f}" for share in shares)


def accuracy_of(table: pd.DataFrame, **options: object) -> float:
    return semctx.evaluate(table, **options).metrics["accuracy"]


def lockhart(data: Path) -> Lines:
    """Lockhart: personal / hybrid / universal accuracy. The paper has 59 people and six activities;
    wisdm_2010 has 36 and five, once stairs are merged, and two of its features are faulty.
    The forest has 10 shuffled folds, and leaves out each person in turn; the rest have 3 folds of
    either kind. RIPPER is slow, and gets every third person."""
    table = semctx.extract_features(data / "wisdm_2010")
    for learner, (name, published) in LOCKHART.items():
        people = table["user"].unique()
        if learner == "ripper":
            people = people[::3]
        config = load_config("lockhart")
        rows = with_labels(table[table["user"].isin(people)], config)
        forest = learner == "random-forest"
        shuffled = split_table(rows, "shuffled", FOLDS_AS_PUBLISHED if forest else 3)
        others = split_table(rows, "people", len(people) if forest else 3)
        splits = {"personal": shuffled, "hybrid": shuffled, "universal": others}
        scores = summary_of(compare_models(LabelledRows.of(rows), config, [learner], splits))
        yield [f"{learner} for {name}", published, percents(*scores["accuracy"])]
        if forest:
            yield ["its majority-vote error", "0.0 / 6.9 / 30.0", percents(*scores["vote_error"])]


def siirtola(data: Path) -> Lines:
    """Siirtola: mean recall of the traditional model (19 features, from other people) / of the
    proposed one (19 features, from the person's own rows as a 56-feature model labels them).
    The paper has five people with phones; daily_sports has eight with a sensor on the leg.
    Each person is left out in turn. Half of each of their activities teaches, and half tests."""
    table = semctx.extract_features(data / "daily_sports", config="siirtola")
    first_half = share_of_bout(table) < 0.5
    for learner, published in SIIRTOLA.items():
        settings = {
            "classifier": {"learner": learner, "calibrate": False},
            "personalisation": {"model": "universal"},
        }
        heavy = {"extends": "siirtola", **settings}
        light = {"extends": "siirtola-light", **settings}
        recalls = []
        for user in table["user"].unique():
            own = table["user"] == user
            traditional = semctx.train(table[~own], config=light)
            teacher = semctx.train(table[~own], config=heavy)
            proposed = semctx.personalise(teacher, table[own & first_half], config=light)
            test = table[own & ~first_half]
            recalls.append([mean_recall(m, test) for m in (traditional, proposed, teacher)])
        *compared, of_teacher = np.mean(recalls, axis=0)
        yield [learner, published, percents(*compared)]
        yield [f"{learner}, the 56-feature model", "", percents(of_teacher)]


def mean_recall(model: semctx.Model, test: pd.DataFrame) -> float:
    right = semctx.predict(model, test)["activity"].to_numpy() == test["activity"]
    return right.groupby(test["activity"]).mean().mean()


def share_of_bout(table: pd.DataFrame) -> pd.Series:
    """How far into its unbroken stretch of one activity each row is."""
    changed = (table[["user", "activity"]] != table[["user", "activity"]].shift()).any(axis=1)
    bouts = table.groupby((changed | (table["time"] > table["end"].shift())).cumsum())
    return bouts.cumcount() / bouts["time"].transform("size")


def bashir(data: Path) -> Lines:
    """Bashir: accuracy with windows of 32 / 64 / 128 samples. The paper has its own recordings;
    here are motionsense's 18 people and six activities, each with a model, in shuffled folds."""
    logs = data / "motionsense" / "accelerometer.parquet"
    for learner, (name, published) in BASHIR.items():
        folds = FOLDS_AS_PUBLISHED if learner == "knn" else 2
        scores = semctx.sweep(logs, learners=[learner], split="shuffled", folds=folds)
        yield [f"{learner} for {name}, {folds} folds", published, percents(*scores["accuracy"])]


def movement(data: Path) -> Lines:
    """The movement preset: accuracy, as a mean over people."""
    table = semctx.extract_features(
        data / "motionsense" / "accelerometer.parquet", config="movement"
    )
    accuracy = accuracy_of(table, config="movement", split="people")
    yield ["motionsense, each person left out", "", percents(accuracy)]

    table = semctx.extract_features(data / "wisdm_2019", config="movement-personal")
    late = (share_of_bout(table) >= 2 / 3).to_numpy()
    split = Split("last third", "", [Fold(~late, late)], [])
    for preset in ("movement", "movement-personal"):
        predictions = held_out_predictions(LabelledRows.of(table), load_config(preset), split, "")
        name = f"wisdm_2019, 18 activities, each bout's last third, {preset}"
        yield [name, "", percents(headline(predictions).accuracy)]


def starter(data: Path) -> Lines:
    """The starter model on other people and phones: accuracy / mean recall, on the windows of
    activities that it knows. hasc does not tell sitting from standing, nor wisdm_2019 upstairs
    from downstairs."""
    model = semctx.load_model("starter")
    for name, pooled in POOLED.items():
        labels = "folder" if name.startswith("sensor_logger") else None
        table = semctx.extract_features(data / name, config="movement", labels=labels)
        said = semctx.predict(model, table)["activity"].replace(pooled)
        truth = table["activity"].replace(STARTER_NAMES)
        known = truth.isin([pooled.get(activity, activity) for activity in model.activities])
        right = (said == truth)[known]
        recalls = right.groupby(truth).mean()
        each = ", ".join(f"{activity} {recall:.0%}" for activity, recall in recalls.items())
        yield [f"{name}: {each}", "", percents(right.mean(), recalls.mean())]


def smoothing(data: Path) -> Lines:
    """Smoothing on hasc, in windows of 2 s, each person left out: accuracy."""
    table = semctx.extract_features(data / "hasc", config="movement", window="2s")
    for method, online in (("none", False), ("vote", True), ("hmm", True), ("hmm", False)):
        config = {"extends": "movement", "smoothing": {"method": method}}
        accuracy = accuracy_of(table, config=config, split="people", online=online)
        yield [f"{method}, online" if online else method, "", percents(accuracy)]


def micro_macro(data: Path) -> Lines:
    """Micro to macro on acceleration alone, without smoothing or the time of day: accuracy on
    motionsense / qrowd / wisdm_2019 (each person left out) / trips (by days) / their mean. The
    starter model learnt from motionsense, so its figure there is no test."""
    for name, micro in MICRO_RUNS.items():
        config = {
            "extends": "micro-macro",
            "features": {"time_of_day": False},
            "classifier": {"calibrate": False},
            "smoothing": {"method": "none"},
            "micro": micro,
        }
        scores = []
        for logs, split in MICRO_SPLITS.items():
            table = semctx.extract_features(data / logs, config=config)
            scores.append(accuracy_of(table, config=config, split=split))
        yield [name, "", percents(*scores, np.mean(scores))]


def main() -> None:
    sections = {
        f.__name__: f
        for f in (lockhart, siirtola, bashir, movement, starter, smoothing, micro_macro)
    }
    arguments = parser(__doc__)
    arguments.add_argument("--only", nargs="+", choices=sections, default=sections)
    given = arguments.parse_args()
    start = time.perf_counter()
    for section in (sections[name] for name in given.only):
        print("\n" + " ".join(str(section.__doc__).split()))
        print_table(("", "published, %", "measured, %"), section(given.data))
    print(f"\nThis took {(time.perf_counter() - start) / 60:.1f} minutes.")


if __name__ == "__main__":
    main()
