"""Whether `answer` keeps its promise for a lone person of ExtraSensory who has labelled little.

An answer is right if it is the label, its group, its movement, or what `routine` calls it. Only
labelled minutes are scored, and sleep has no label here, so `routine` scores as `everyday` does.
Minutes that a prompt labelled are not scored. The night is from 01:00 to 06:00.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd
from common import parser, print_table

import semctx
from semctx.config import load_config
from semctx.model.fitted import FittedModel
from semctx.model.predicted import UNKNOWN
from semctx.model.prediction import context_of
from semctx.parallel import each
from semctx.tables.times import first_in_each, local_days
from semctx.training.train import train_model

TRAINING_DAYS = (1, 3, 7)
MEAL_DAYS = 3
NIGHT_HOURS = range(1, 6)
ROUTINE = load_config("routine")
TAXONOMY = ROUTINE.classifier.taxonomy
LEAST_RIGHT = ROUTINE.classifier.precision - 0.1
FEW = 0.1


def by_preset(rows: pd.DataFrame) -> dict[str, FittedModel]:
    """On these data the presets fit the same classifiers, so one training serves all three."""
    routine = train_model(rows, ROUTINE, only=rows["user"].unique().tolist())
    everyday = routine.everyday.model_copy(update={"routine": None})
    return {
        "default": routine.model_copy(update={"everyday": None}),
        "everyday": routine.model_copy(update={"everyday": everyday}),
        "routine": routine,
    }


@cache
def true_answers(label: str) -> set[str]:
    """The label, its group and its movement, and what `routine` calls it."""
    [group] = TAXONOMY.group_of(pd.Series([label], dtype="str"))
    if movement := TAXONOMY.movement_of(label):
        traffic = ["stuck in traffic"] if movement == "in a vehicle" else []
        return {label, group, movement, *traffic}
    return {label, group, "still", "working" if group == "work" else "free time"}


def from_first_days(own: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The labelled minutes of all later days. With prompts, the answered ones are not scored."""
    day = local_days(own)
    days = np.unique(day[own["activity"].notna()])
    for count in (count for count in TRAINING_DAYS if count < len(days)):
        test = own[day > days[count - 1]]
        asked = first_in_each(test, 3600)
        prompted = test.assign(activity=test["activity"].where(asked), labelled_at=test["end"])
        for preset, model in by_preset(own[day <= days[count - 1]]).items():
            with_prompts = context_of(model, prompted, online=True, use_labels=True)[~asked]
            for prompts, context in ((False, context_of(model, test)), (True, with_prompts)):
                scored = context.assign(truth=test["activity"]).dropna(subset="truth")
                yield scored.assign(days=count, preset=preset, prompts=prompts)


def from_meals(own: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """All of a person's minutes, after they have labelled only their meals for some days."""
    day = local_days(own)
    meals = own["activity"] == "eating"
    days = np.unique(day[meals])
    if len(days) < MEAL_DAYS:
        return
    rows = own.assign(activity=own["activity"].where(meals))[day <= days[MEAL_DAYS - 1]]
    hour = (own["time"] + pd.to_timedelta(own["utc_offset_s"], unit="s")).dt.hour
    for preset, model in by_preset(rows).items():
        yield context_of(model, own).assign(preset=preset, night=hour.isin(NIGHT_HOURS))


def share_at_precision(given: pd.Series, right: pd.Series) -> str:
    return f"{given.mean():.2f} at {right[given].mean():.3f}" if given.any() else "never"


def promise_cells(run: pd.DataFrame) -> list[str]:
    given = run["answer"] != UNKNOWN
    pairs = zip(run["answer"], run["truth"], strict=True)
    right = pd.Series([answer in true_answers(truth) for answer, truth in pairs], run.index)
    people = pd.DataFrame({"given": given, "right": right}).groupby(run["user"]).mean()
    kept = (people["given"] < FEW) | (people["right"] >= LEAST_RIGHT * people["given"])
    return [share_at_precision(given, right), f"{kept.sum()} of {len(kept)}"]


def first_days(people: list[pd.DataFrame], others: list[str]) -> None:
    runs = each(lambda own: list(from_first_days(own)), people, "")
    results = pd.concat((run for own in runs for run in own), ignore_index=True)
    for prompts, of_kind in results.groupby("prompts"):
        rows = []
        for (days, preset), run in of_kind.groupby(["days", "preset"]):
            fair = run["user"].isin(others)
            rows.append([days, preset, *promise_cells(run[~fair]), *promise_cells(run[fair])])
        first = "labelled days, and then hourly prompts" if prompts else "labelled days"
        header = ("the 13: answered", "kept for", "the other 12: answered", "the others kept for")
        print_table((first, "preset", *header), rows)


def meals(people: list[pd.DataFrame], _: list[str]) -> None:
    results = pd.concat(run for own in people for run in from_meals(own))
    rows = []
    for preset, run in results.groupby("preset"):
        eating = run[["answer", "activity"]] == "eating"
        shares = (*eating[run["night"]].mean(), *eating.mean())
        rows.append([preset, *(f"{share:.1%}" for share in shares)])
    header = ("at night: answer", "at night: activity", "all day: answer", "all day: activity")
    print_table((f"eating, for {results['user'].nunique()} people", *header), rows)


def main() -> None:
    sections = {"meals": meals, "days": first_days}
    arguments = parser(__doc__)
    arguments.add_argument("--only", nargs="+", choices=sections, default=sections)
    given = arguments.parse_args()
    table = semctx.extract_features(given.data / "extrasensory")
    people = dict(list(table.groupby("user")))
    for name in given.only:
        sections[name](list(people.values()), sorted(people)[1::2])


if __name__ == "__main__":
    main()
