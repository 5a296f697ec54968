"""What hourly answers add on ExtraSensory, and what using them and backfilling cost in time."""

import tempfile
from pathlib import Path

import pandas as pd
from common import fastest_s, parser, print_table

import semctx
from models.recipes.answers.fitting import Person, fit_answer_scorer
from models.recipes.answers.held_out import held_out_people
from semctx.config import load_config
from semctx.datasets.simulator import TIMEZONE, simulate
from semctx.evaluation.asking import answers_a_day, asking_scores, with_prompts
from semctx.evaluation.confidence import calibration_error
from semctx.model.answers.scorer import AnswerScorer
from semctx.model.fitted import Prediction
from semctx.tables.times import first_in_each

FOLDS = 5
WEEKS = 6


def scored(person: Person, names: list[str], scorer: AnswerScorer, online: bool) -> pd.DataFrame:
    rows, probabilities = person.rows, person.online if online else person.offline
    best = pd.Index(names, dtype=object)[probabilities.argmax(axis=1)].to_numpy()
    alone = {"activity": Prediction(names, probabilities, best, best, person.codes < -1)}
    asked = first_in_each(rows, 3600)
    context = with_prompts(alone, rows, asked, load_config(), online=online, scorer=scorer)
    return context.assign(truth=rows["activity"]).dropna(subset="truth")


def accuracy(data: Path) -> None:
    """Each person is tested with a scorer that was fitted without them."""
    people, names = held_out_people(data / "extrasensory")
    scorers = [
        fit_answer_scorer([person for n, person in enumerate(people) if n % FOLDS != fold])
        for fold in range(FOLDS)
    ]
    rows = []
    for online in (True, False):
        runs = [scored(p, names, scorers[n % FOLDS], online) for n, p in enumerate(people)]
        for group, members in (
            ("all 25", runs),
            ("the 13", runs[::2]),
            ("the other 12", runs[1::2]),
        ):
            scores = asking_scores(run := pd.concat(members))
            cells = (scores[way] for way in ("model_alone", "carried", "with_answers"))
            rows.append([
                f"{'online' if online else 'offline'}, {group}",
                *(f"{cell['macro_f']:.3f}, {cell['accuracy']:.3f}" for cell in cells),
                calibration_error(run),
            ])  # fmt: skip
    header = ("F, accuracy", "the model alone", "the carried answer", "both", "calibration error")
    print_table(header, rows)
    table = pd.concat(person.rows for person in people)
    print(f"\nThere were {answers_a_day(table, first_in_each(table, 3600)):.1f} answers a day.")


def speed(_: Path) -> None:
    """On a simulated person's six weeks, with all of their labels and with a fifth of them."""
    with tempfile.TemporaryDirectory() as folder:
        simulate(logs := Path(folder) / "sam", days=7 * WEEKS)
        dense = semctx.extract_features(logs, config="everyday", timezone=TIMEZONE, cache=False)
    labels = ["activity", "location", "companions", "labelled_at"]
    sparse = dense.assign(**dense[labels].where(dense["time"].dt.minute < 12))
    rows = []
    for table in (dense, sparse):
        models = []
        train_s, backfill_s = fastest_s(
            lambda t=table, m=models: m.append(semctx.train(t, config="everyday")),
            lambda t=table: semctx.backfill(t, use_labels=True),
            repeats=1,
        )
        plain_s, labels_s = fastest_s(
            lambda t=table, m=models: semctx.predict(m[0], t),
            lambda t=table, m=models: semctx.predict(m[0], t, use_labels=True),
        )
        rows.append([f"{table['activity'].count():,}", backfill_s / train_s, labels_s / plain_s])
    print_table(("labelled minutes", "backfill over train", "--use-labels over predict"), rows)


def main() -> None:
    arguments, sections = parser(__doc__), {"accuracy": accuracy, "speed": speed}
    arguments.add_argument("--only", nargs="+", choices=sections, default=sections)
    given = arguments.parse_args()
    for name in given.only:
        sections[name](given.data)


if __name__ == "__main__":
    main()
