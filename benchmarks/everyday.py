"""The everyday model on other people's phones, and personal models on top of it.

The model was designed with p01, p04 and p05 of `trips` in view. Twelve minutes of p04 are labelled
as metro, but show walking. "Answered" is the share of rows whose `answer` is a movement, and then
the share of those that are right. For ExtraSensory, the model is rebuilt three times, each time
without the tested people.
"""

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
from semctx.sources.opening import open_source
from semctx.support.resources import bundled
from semctx.tables.columns import columns_of
from semctx.tables.times import local_days

LOOKED_AT = ["p01", "p04", "p05"]  # the people of `trips` whose results were seen in development
HASC = Taxonomy(movement={"still": ["stay"], "walking": ["stup", "stdown"]})
BUSY_HANDS = "typing writing teeth soup chips pasta drinking sandwich gaming playing_phone"
FOLDS = 3
TRAINING_DAYS = (1, 3)
HEADER = ("", "rows", *MOVEMENTS, "mean recall", "accuracy", "calibration error", "answered")


def scored(name: str, rows: pd.DataFrame) -> list[object]:
    rows = rows.dropna(subset="truth")
    right = rows["activity"] == rows["truth"]
    recall = right.groupby(rows["truth"]).mean()
    answered = rows["answer"].isin(MOVEMENTS)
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
    logs = data / "trips"
    labelled = semctx.extract_features(logs)
    fixes = pd.read_parquet(logs / "gps.parquet").drop(columns="speed")

    def predicted(source: Path, *, online: bool) -> pd.DataFrame:
        return with_truth(semctx.predict("everyday", source, online=online), labelled, Taxonomy())

    runs = {"offline": predicted(logs, online=False), "online": predicted(logs, online=True)}
    runs["acceleration alone"] = predicted(logs / "accelerometer.parquet", online=False)
    with tempfile.TemporaryDirectory() as folder:
        for every in ("10s", "60s"):
            first = ~fixes.assign(slot=fixes["time"].dt.floor(every)).duplicated(["user", "slot"])
            path = Path(folder) / f"gps-{every}.parquet"
            fixes[first].to_parquet(path)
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
        # HASC's activities last seconds, so that no minute has a label.
        config = load_config({"extends": "everyday", "window_s": 10})
        labelled = semctx.extract_features(data / "hasc", config=config)
        whole = open_source(data / "hasc", config).whole_table()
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


def from_first_days(own: pd.DataFrame, everyday: Path) -> list[pd.DataFrame]:
    """One person's later days, as predicted by each config from each number of first days."""
    day = local_days(own)
    days = np.unique(day[own["activity"].notna()])
    if len(days) <= max(TRAINING_DAYS):
        return []
    test = own[day >= days[max(TRAINING_DAYS)]]
    start = {"personalisation": {"starts_on": str(everyday)}}
    configs = {"default": "default", "everyday": with_options(load_config("everyday"), start)}
    runs = []
    for count in TRAINING_DAYS:
        for name, config in configs.items():
            model = semctx.train(own[day <= days[count - 1]], config=config)
            context = semctx.predict(model, test).assign(truth=test["activity"].to_numpy())
            runs.append(context.dropna(subset="truth").assign(days=count, config=name))
    return runs


def lone_people(table: pd.DataFrame, models: dict[str, Path]) -> None:
    """Trained on a person's first labelled days, and tested from their fourth."""
    users = sorted(models)
    people = each(
        lambda user: from_first_days(table[table["user"] == user], models[user]), users, ""
    )
    results = pd.concat(run for runs in people for run in runs)
    rows = []
    for (days, config), run in results.groupby(["days", "config"]):
        everyone = headline(run)
        others = headline(run[run["user"].isin(users[1::2])])
        rows.append([
            days, config, everyone.macro_f, everyone.accuracy, others.macro_f, others.accuracy,
        ])  # fmt: skip
    scores = ("F", "accuracy", f"the other {len(users[1::2])}: F", "accuracy")
    print_table((f"labelled days, of {results['user'].nunique()} people", "config", *scores), rows)


def extrasensory(data: Path) -> None:
    """Each person is tested with an everyday model that was built without them."""
    table = semctx.extract_features(data / "extrasensory")
    models = {}
    with tempfile.TemporaryDirectory() as folder:
        for fold in range(FOLDS):
            tested = sorted(table["user"].unique())[fold::FOLDS]
            path = Path(folder) / f"{fold}.semctx"
            build_everyday(data, without=tested).save(path)
            models |= dict.fromkeys(tested, path)
        lives(data, models)
        lone_people(table, models)


def main() -> None:
    sections = {"trips": trips, "scripted": scripted, "extrasensory": extrasensory}
    arguments = parser(__doc__)
    arguments.add_argument("--only", nargs="+", choices=sections, default=sections)
    given = arguments.parse_args()
    for name in given.only:
        sections[name](given.data)


if __name__ == "__main__":
    main()
