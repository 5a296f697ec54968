"""Sound events: what they add to a classifier, what they name without labels, and what they cost.

The network is the data folder's yamnet/yamnet.tflite.

The form of the features was chosen on ESC-10's first three folds and two thirds of the kitchen's
sources. The thresholds of the names were chosen on the clips whose names start with an even number.
"""

import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import fastest_s, parser, print_table, semctx_features
from simulated_days import real_sounds, write_days
from sklearn.model_selection import GroupKFold, PredefinedSplit, cross_val_predict

import semctx
from annotator.files.audio import decode
from annotator.files.file import single_file
from semctx.classify import LevelClassifier
from semctx.extraction.sound_events import yaafe_and_events
from semctx.features.audio import events, yaafe
from semctx.features.audio.mel import RATE_HZ
from semctx.model.sounds import sound_names

FOLDS = 5
MOST_DAYS = 4
SETS = ("esc10", "kitchen", "speech_music")
HUMAN = ("baby_cry", "person_sneeze", "eat")
FEATURES = {"without events": list(yaafe.NAMES), "with events": [*yaafe.NAMES, *events.NAMES]}


def measured(data: Path) -> pd.DataFrame:
    """A clip's name starts with its source recording, or in ESC-10 with its fold."""
    measure = yaafe_and_events()
    paths = [path for name in SETS for path in sorted((data / name).glob("*/*.m4a"))]
    heard = (measure.of_clip(decode(single_file(path), RATE_HZ)) for path in paths)
    clips = pd.DataFrame(
        [measure.of_window([one]) for one in heard], columns=FEATURES["with events"]
    )
    return clips.assign(
        set=[path.parents[1].name for path in paths],
        label=[path.parent.name for path in paths],
        source=[int(path.name.split("-")[0]) for path in paths],
        sound=sound_names(clips),
    )


def classified(clips: pd.DataFrame) -> None:
    """The kinds were chosen on ESC-10's first three folds, and on two thirds of the kitchen."""
    esc10 = clips[clips["set"] == "esc10"]
    kitchen = clips[clips["set"] == "kitchen"]
    by_source = list(GroupKFold(FOLDS).split(kitchen, groups=kitchen["source"]))
    trials = {
        "esc10": (esc10, PredefinedSplit(esc10["source"]), esc10["source"] > 3),
        "kitchen": (kitchen, by_source, kitchen["source"] % 3 == 0),
    }
    rows = []
    for name, (own, folds, unseen) in trials.items():
        right = [
            cross_val_predict(LevelClassifier(), own[columns], own["label"], cv=folds)
            == own["label"]
            for columns in FEATURES.values()
        ]
        rows.append([name, len(own), *(each.mean() for each in right)])
        confirmed = (each[unseen].mean() for each in right)
        rows.append([f"{name}, not used to choose", unseen.sum(), *confirmed])
    print_table(("accuracy", "clips", *FEATURES), rows)


def named(clips: pd.DataFrame) -> None:
    """The thresholds were chosen on the clips whose names start with an even number."""
    rows = []
    for name, own in {"all": clips, "not used to choose": clips[clips["source"] % 2 == 1]}.items():
        meant = own[own["set"] == "speech_music"]
        others = own[(own["set"] != "speech_music") & ~own["label"].isin(HUMAN)]
        right = (meant["sound"] == meant["label"]).mean()
        commonest = meant["label"].value_counts(normalize=True).max()
        rows.append([name, right, commonest, others["sound"].isin(["speech", "music"]).mean()])
    print_table(("clips", "speech and music named", "commonest", "others named as either"), rows)
    counts = pd.crosstab(clips["label"], clips["sound"])
    print_table(("class", *counts.columns), counts.itertuples())


def beside_motion(data: Path, clips: pd.DataFrame) -> None:
    """Each window of MotionSense gets a random clip, which says nothing of its activity."""
    motion = semctx.extract_features(data / "motionsense/accelerometer.parquet", window="10s")
    motion = motion.dropna(subset="activity")
    acc = motion.filter(regex=r"^acc\.").dropna(axis=1)
    random = clips.sample(len(motion), replace=True, random_state=0)
    people = list(
        GroupKFold(min(FOLDS, motion["user"].nunique())).split(acc, groups=motion["user"])
    )
    row = ["motionsense"]
    for columns in ([], *FEATURES.values()):
        table = np.hstack([acc, random[columns]])
        guessed = cross_val_predict(LevelClassifier(), table, motion["activity"], cv=people)
        row.append((guessed == motion["activity"]).mean())
    print_table(("beside irrelevant sound", "motion alone", *FEATURES), [row])


def timed(data: Path) -> None:
    recordings = real_sounds(data)
    with tempfile.TemporaryDirectory() as scratch:
        config = Path(scratch, "events.toml")
        config.write_text("[features]\nsound_events = true\n")
        with_events = ("--config", str(config))
        day = Path(scratch, "day")
        days = Path(scratch, "days")
        write_days(day, 1, recordings=recordings)
        write_days(days, MOST_DAYS, recordings=recordings)
        jobs = (partial(semctx_features, day, *flags) for flags in ((), with_events))
        without_s, with_s = fastest_s(*jobs)
        peaks_gb = [semctx_features(logs, *with_events).peak_gb for logs in (day, days)]
    header = ("a day without events, s", "with events, s", "ratio", "GB", f"GB, {MOST_DAYS} days")
    print_table(header, [[without_s, with_s, with_s / without_s, *peaks_gb]])


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--time", action="store_true", help="measure time and memory instead")
    given = arguments.parse_args()
    os.environ["SEMCTX_SOUND_MODEL"] = str(given.data / "yamnet" / "yamnet.tflite")
    if given.time:
        timed(given.data)
        return
    clips = measured(given.data)
    classified(clips)
    named(clips)
    beside_motion(given.data, clips)


if __name__ == "__main__":
    main()
