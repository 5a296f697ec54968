"""What hourly answers add on ExtraSensory, and what using them and backfilling cost in time.

A prompt comes in the first window of each hour, and is answered if that window has a label. Each
person is tested with an answer scorer that was fitted without them.
"""

import tempfile
from pathlib import Path

import pandas as pd
from common import fastest_s, parser, print_table

import semctx
from models.recipes.answers.fitting import fit_answer_scorer
from models.recipes.answers.held_out import held_out_people
from models.recipes.answers.people import Person
from semctx.config import load_config
from semctx.datasets.simulator import TIMEZONE, simulate
from semctx.evaluation.asking import answers_a_day, asking_scores, contexts_with_prompts
from semctx.evaluation.confidence import calibration_error
from semctx.model.answers.scorer import AnswerScorer
from semctx.model.predicted import Prediction
from semctx.tables.times import first_in_each

FOLDS = 5
DAYS = 42


def scored(person: Person, names: list[str], scorer: AnswerScorer, online: bool) -> pd.DataFrame:
    rows = person.rows
    alone = {"activity": Prediction.of(names, person.online if online else person.offline)}
    asked = first_in_each(rows, 3600)
    [context] = contexts_with_prompts(
        alone, rows, [asked], load_config(), online=online, scorer=scorer
    )
    return context.assign(truth=rows["activity"]).dropna(subset="truth")


def table_row(name: str, runs: list[pd.DataFrame]) -> list[object]:
    together = pd.concat(runs)
    scores = asking_scores(together)
    ways = (scores[way] for way in ("model_alone", "carried", "with_answers"))
    cells = (f"{way['macro_f']:.3f}, {way['accuracy']:.3f}" for way in ways)
    return [f"{name} {len(runs)}", *cells, calibration_error(together)]


def accuracy(data: Path) -> None:
    """Each person is tested with a scorer that was fitted without them."""
    people, names = held_out_people(data / "extrasensory")
    scorers = [
        fit_answer_scorer([person for n, person in enumerate(people) if n % FOLDS != fold])
        for fold in range(FOLDS)
    ]
    rows = []
    for mode in ("online", "offline"):
        runs = [
            scored(person, names, scorers[n % FOLDS], online=mode == "online")
            for n, person in enumerate(people)
        ]
        # Settings were chosen on every second person.
        groups = {"all": runs, "the": runs[::2], "the other": runs[1::2]}
        rows += [table_row(f"{mode}, {group}", members) for group, members in groups.items()]
    header = ("F, accuracy", "the model alone", "the carried answer", "both", "calibration error")
    print_table(header, rows)
    table = pd.concat(person.rows for person in people)
    print(f"\nThere were {answers_a_day(table, first_in_each(table, 3600)):.1f} answers a day.")


def time_ratios(table: pd.DataFrame) -> list[object]:
    models = []
    train_s, backfill_s = fastest_s(
        lambda: models.append(semctx.train(table, config="everyday")),
        lambda: semctx.backfill(table, use_labels=True),
        repeats=1,
    )
    [model] = models
    plain_s, labels_s = fastest_s(
        lambda: semctx.predict(model, table), lambda: semctx.predict(model, table, use_labels=True)
    )
    return [f"{table['activity'].count():,}", backfill_s / train_s, labels_s / plain_s]


def speed(_: Path) -> None:
    """On a simulated person's six weeks, with all of their labels and with a fifth of them."""
    with tempfile.TemporaryDirectory() as folder:
        logs = Path(folder) / "sam"
        simulate(logs, days=DAYS)
        dense = semctx.extract_features(logs, config="everyday", timezone=TIMEZONE, cache=False)
    labels = ["activity", "location", "companions", "labelled_at"]
    sparse = dense.assign(**dense[labels].where(dense["time"].dt.minute < 12))
    header = ("labelled minutes", "backfill over train", "--use-labels over predict")
    print_table(header, [time_ratios(dense), time_ratios(sparse)])


def main() -> None:
    sections = {"accuracy": accuracy, "speed": speed}
    arguments = parser(__doc__)
    arguments.add_argument("--only", nargs="+", choices=sections, default=sections)
    given = arguments.parse_args()
    for name in given.only:
        sections[name](given.data)


if __name__ == "__main__":
    main()
