"""The everyday model on other people's phones, and personal models on top of it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from common import parser, print_table

import semctx
from models.recipes.everyday.build import build_everyday
from models.recipes.everyday.self_reports import motion_agrees, too_fast, with_sound_units
from semctx.config import Taxonomy, load_config, with_options
from semctx.evaluation.confidence import calibration_error
from semctx.evaluation.metrics import headline
from semctx.model.everyday.movement import MOVEMENTS
from semctx.parallel import each
from semctx.sources.opening import load_table
from semctx.support.resources import bundled
from semctx.tables.columns import columns_of
from semctx.tables.times import local_days

LOOKED_AT = ["p01", "p04", "p05"]
HASC = Taxonomy(movement={"still": ["stay"], "walking": ["stup", "stdown"]})
BUSY_HANDS = "typing writing teeth soup chips pasta drinking sandwich gaming playing_phone"
FOLDS = 3
HEADER = ("", "rows", *MOVEMENTS, "mean recall", "accuracy", "calibration error", "answered")


def scored(name: str, rows: pd.DataFrame) -> list[object]:
    rows = rows.dropna(subset="truth")
    right = rows["activity"] == rows["truth"]
    recall, answered = right.groupby(rows["truth"]).mean(), rows["answer"].isin(MOVEMENTS)
    return [
        name,
        f"{len(rows):,}",
        *(f"{recall[movement]:.2f}" if movement in recall else "" for movement in MOVEMENTS),
        recall.mean(),
        right.mean(),
        calibration_error(rows),
        f"{answered.mean():.2f} at {right[answered].mean():.3f}",
    ]


def with_truth(context: pd.DataFrame, labelled: pd.DataFrame, names: Taxonomy) -> pd.DataFrame:
    truth = labelled["activity"].map(names.movement_of, na_action="ignore")
    return context.merge(labelled[["user", "time"]].assign(truth=truth))


def trips(data: Path) -> None:
    logs, names = data / "trips", Taxonomy()
    labelled = semctx.extract_features(logs)
    fixes = pd.read_parquet(logs / "gps.parquet").drop(columns="speed")

    def predicted(source: Path, *, online: bool) -> pd.DataFrame:
        return with_truth(semctx.predict("everyday", source, online=online), labelled, names)

    runs = {"offline": predicted(logs, online=False), "online": predicted(logs, online=True)}
    runs["acceleration alone"] = predicted(logs / "accelerometer.parquet", online=False)
    with tempfile.TemporaryDirectory() as folder:
        for every in ("10s", "60s"):
            first = ~fixes.assign(slot=fixes["time"].dt.floor(every)).duplicated(["user", "slot"])
            fixes[first].to_parquet(path := Path(folder) / f"gps-{every}.parquet")
            runs[f"positions alone, every {every}, online"] = predicted(path, online=True)
    rows = []
    for name, run in runs.items():
        unseen = run[~run["user"].isin(LOOKED_AT)]
        rows += [scored(f"trips, {name}", run), scored("the same, p02, p03 and p06", unseen)]
    print_table(HEADER, rows)
    walking = runs["positions alone, every 10s, online"].query("truth == 'walking'")
    taken = (walking["activity"] == "in a vehicle").mean()
    print(f"\nFrom positions every 10 s, {taken:.1%} of walking is taken for a vehicle.")


def scripted(data: Path) -> None:
    def rows() -> Iterator[list[object]]:
        for folder, options in (
            ("wisdm_2019", {}),
            ("sensor_logger/labelled", {"labels": "folder"}),
        ):
            labelled = semctx.extract_features(data / folder, **options)
            context = semctx.predict("everyday", data / folder, **options)
            yield scored(folder, with_truth(context, labelled, Taxonomy()))
            busy = Taxonomy(movement={"still": BUSY_HANDS.split()})
            yield scored("the same, with busy hands as still", with_truth(context, labelled, busy))
        # Its activities last seconds, so that no minute has a label.
        config = load_config({"extends": "everyday", "window_s": 10})
        labelled = semctx.extract_features(data / "hasc", config=config)
        whole = load_table(data / "hasc", config, use_labels=False)
        for name, table in (("each label's own readings", labelled), ("whole windows", whole)):
            context = semctx.predict("everyday", table)
            yield scored(f"hasc in 10 s, {name}", with_truth(context, labelled, HASC))

    print_table(HEADER, rows())


def lives(data: Path, models: dict[str, Path]) -> None:
    """On the minutes whose self-report the sensors do not contradict."""
    recipe = bundled("models") / "everyday.toml"
    table = with_sound_units(semctx.extract_features(data / "extrasensory", config=recipe))
    truth = table["activity"].where(motion_agrees(table) & ~too_fast(table))
    rows = []
    for name, lost in (("both", []), ("acceleration", ["gps"]), ("GPS", ["acc"])):
        shown = table.drop(columns=columns_of(lost, table.columns))
        context = pd.concat(
            semctx.predict(models[user], own).set_index(own.index)
            for user, own in shown.groupby("user")
        ).assign(truth=truth)
        rows.append(scored(f"ExtraSensory, {name}", context[context["activity"] != "unknown"]))
    print_table(HEADER, rows)


def lone_people(table: pd.DataFrame, models: dict[str, Path]) -> None:
    """Trained on a person's first labelled days, and tested from their fourth."""

    def run(user: str) -> list[pd.DataFrame]:
        own = table[table["user"] == user]
        day = local_days(own)
        days = np.unique(day[own["activity"].notna()])
        start = {"personalisation": {"starts_on": str(models[user])}}
        configs = {"default": "default", "everyday": with_options(load_config("everyday"), start)}
        return [
            semctx.predict(semctx.train(own[day <= days[count - 1]], config=config), test)
            .assign(truth=test["activity"].to_numpy(), days=count, config=name)
            .dropna(subset="truth")
            for test in ([own[day >= days[3]]] if len(days) > 3 else [])
            for count in (1, 3)
            for name, config in configs.items()
        ]

    users = sorted(models)
    results = pd.concat(rows for runs in each(run, users, "") for rows in runs)
    rows = []
    for (days, config), all_rows in results.groupby(["days", "config"]):
        everyone, others = (
            headline(all_rows),
            headline(all_rows[all_rows["user"].isin(users[1::2])]),
        )
        answered = all_rows[all_rows["answer"] == all_rows["activity"]]
        right = (answered["truth"] == answered["answer"]).mean()
        rows.append([
            days, config, everyone.macro_f, everyone.accuracy, others.macro_f, others.accuracy,
            f"{len(answered) / len(all_rows):.2f} at {right:.3f}",
        ])  # fmt: skip
    scores = ("F", "accuracy", "the other 12: F", "accuracy", "answered")
    print_table((f"labelled days, of {results['user'].nunique()} people", "config", *scores), rows)


def main() -> None:
    arguments, sections = parser(__doc__), ["trips", "scripted", "extrasensory"]
    arguments.add_argument("--only", nargs="+", choices=sections, default=sections)
    given = arguments.parse_args()
    for section in (trips, scripted):
        if section.__name__ in given.only:
            section(given.data)
    if "extrasensory" not in given.only:
        return
    table, models = semctx.extract_features(given.data / "extrasensory"), {}
    with tempfile.TemporaryDirectory() as folder:
        for fold in range(FOLDS):
            tested = sorted(table["user"].unique())[fold::FOLDS]
            build_everyday(given.data, without=tested).save(path := Path(folder) / f"{fold}.semctx")
            models |= dict.fromkeys(tested, path)
        lives(given.data, models)
        lone_people(table, models)


if __name__ == "__main__":
    main()
