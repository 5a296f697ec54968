"""The default preset on ExtraSensory: its scores, its confidence, and what each ingredient adds."""

import numpy as np
import pandas as pd
from common import held_out, parser, print_table
from scipy.stats import bootstrap

import semctx
from semctx.config import load_config, with_options
from semctx.evaluation import confidence
from semctx.evaluation.metrics import person_scores
from semctx.evaluation.splits import Fold, split_table
from semctx.model.prediction import context_of
from semctx.parallel import each
from semctx.training.train import train_model

# With these, training holds nothing out, and opinions are blended with the usual powers.
QUICK = {"classifier": {"calibrate": False}, "smoothing": {"method": "none"}}
INGREDIENTS = {
    "the whole second opinion": {"population_model": {"learners": []}},
    "the forest": {"population_model": {"learners": ["network"]}},
    "the network": {"population_model": {"learners": ["forest"]}},
    "recent means": {"population_model": {"recent_minutes": []}},
    "audio normalised per person": {"population_model": {"normalise": []}},
    "weighting by bout": {"population_model": {"by_bout": False}},
    "the correction for priors": {"population_model": {"priors": False}},
    "time of day": {"features": {"time_of_day": False}},
    "the taxonomy (groups from the confusion)": {"classifier": {"grouping": "confusion"}},
}


def scores_of(predictions: pd.DataFrame) -> pd.DataFrame:
    return person_scores(predictions)[["macro_f", "accuracy"]]


def with_intervals(scores: pd.DataFrame, form: str = ".3f") -> list[str]:
    """Each column's mean over people, with its 95% bootstrap interval."""
    cells = []
    for _, values in scores.items():
        low, high = bootstrap([values], np.mean, method="percentile", rng=0).confidence_interval
        cells.append(f"{values.mean():{form}} ({low:{form}} to {high:{form}})")
    return cells


def days(table: pd.DataFrame) -> None:
    config = load_config()

    def both_ways(fold: Fold) -> list[pd.DataFrame]:
        test = table[fold.test]
        model = train_model(table[fold.train], config, only=list(test["user"].unique()))
        contexts = (context_of(model, test, online=online) for online in (False, True))
        return [rows.assign(truth=test["activity"]).dropna(subset="truth") for rows in contexts]

    offline, online = map(
        pd.concat, zip(*each(both_ways, split_table(table, "days").folds, ""), strict=True)
    )
    developed = offline["user"].isin(sorted(table["user"].unique())[::2])
    runs = {
        "days": offline,
        "days, online": online,
        "days, the 13 people developed on": offline[developed],
        "days, the other 12": offline[~developed],
    }
    rows = []
    for name, run in runs.items():
        answers = confidence.answer_scores(run, config.classifier.taxonomy).values()
        rows.append([
            name,
            *with_intervals(scores_of(run)),
            confidence.calibration_error(run),
            confidence.best_coverage(run, 0.8),
            *(f"{kind['share']:.3f} at {kind['precision']:.3f}" for kind in answers),
        ])  # fmt: skip
    header = ("", "macro F", "accuracy", "calibration error", "share at 80%, in hindsight")
    print_table((*header, "answered with an activity", "with a group"), rows)


def other_split(table: pd.DataFrame, name: str) -> None:
    scores = scores_of(held_out(table, "default", name))
    print_table(("", "macro F", "accuracy"), [[name, *with_intervals(scores)]])


def ingredients(table: pd.DataFrame) -> None:
    quick = load_config(QUICK)
    whole = scores_of(held_out(table, quick, "days"))

    def rows():
        yield ["nothing", *whole.mean()]
        for name, change in INGREDIENTS.items():
            scores = scores_of(held_out(table, with_options(quick, change), "days"))
            yield [name, *with_intervals(scores - whole, "+.3f")]
        alone = [
            held_out(own.reset_index(drop=True), quick, "days") for _, own in table.groupby("user")
        ]
        yield ["other people's data", *with_intervals(scores_of(pd.concat(alone)) - whole, "+.3f")]

    print_table(("without", "macro F", "accuracy"), rows())


def main() -> None:
    arguments, sections = parser(__doc__), ["days", "ingredients", "shuffled", "forward"]
    arguments.add_argument("--only", nargs="+", choices=sections, default=sections)
    given = arguments.parse_args()
    table = semctx.extract_features(given.data / "extrasensory")
    for name in given.only:
        if name in ("shuffled", "forward"):
            other_split(table, name)
        else:
            {"days": days, "ingredients": ingredients}[name](table)


if __name__ == "__main__":
    main()
