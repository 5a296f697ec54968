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
from semctx.model.ensemble.blend import EnsembleBlend
from semctx.model.fitted import FittedModel
from semctx.model.prediction import context_of
from semctx.parallel import each
from semctx.training.baseline import commonest_activities
from semctx.training.train import train_model

# With these, training holds nothing out, and the blend keeps its starting weights.
QUICK = {"classifier": {"calibrate": False}, "smoothing": {"method": "none"}}
# These are left out by giving some members of the blend no weight.
MEMBERS = {
    "nothing": [],
    "the SVMs": ["classifier"],
    "the whole population model": [name for name in EnsembleBlend.MEMBERS if name != "classifier"],
    "the forest": ["forest"],
    "the network": ["network"],
    "the correction for priors": ["user_prior", "population_prior", "known"],
}
# These need training again.
SETTINGS = {
    "recent means": {"population_model": {"recent_minutes": []}},
    "audio normalised per person": {"population_model": {"normalise": []}},
    "weighting by bout": {"population_model": {"by_bout": False}},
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
        baseline = commonest_activities(table[fold.train], test["user"])
        known = {"truth": test["activity"], "baseline": baseline}
        return [rows.assign(**known).dropna(subset="truth") for rows in contexts]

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
            *scores_of(run.assign(activity=run["baseline"])).mean(),
            confidence.calibration_error(run),
            confidence.best_coverage(run, 0.8),
            *(f"{kind['share']:.3f} at {kind['precision']:.3f}" for kind in answers),
        ])  # fmt: skip
    header = (
        "",
        "macro F",
        "accuracy",
        "baseline: F",
        "baseline: accuracy",
        "calibration error",
        "share at 80%, in hindsight",
    )
    print_table((*header, "answered with an activity", "with a group"), rows)


def other_split(table: pd.DataFrame, name: str) -> None:
    """`forward` trains a model for each date, so it gets the quick settings."""
    scores = scores_of(held_out(table, QUICK if name == "forward" else "default", name))
    print_table(("", "macro F", "accuracy"), [[name, *with_intervals(scores)]])


def without_members(model: FittedModel, names: list[str]) -> FittedModel:
    weights = zip(EnsembleBlend.MEMBERS, model.postprocessor.blend.weights, strict=True)
    blend = EnsembleBlend(weights=[0 if name in names else weight for name, weight in weights])
    changed = model.postprocessor.model_copy(update={"blend": blend})
    return model.model_copy(update={"postprocessor": changed, "unseen_postprocessor": changed})


def ingredients(table: pd.DataFrame) -> None:
    quick = load_config(QUICK)

    def by_members(fold: Fold) -> list[pd.DataFrame]:
        test = table[fold.test]
        model = train_model(table[fold.train], quick, only=list(test["user"].unique()))
        contexts = (context_of(without_members(model, names), test) for names in MEMBERS.values())
        return [rows.assign(truth=test["activity"]).dropna(subset="truth") for rows in contexts]

    runs = zip(*each(by_members, split_table(table, "days").folds, ""), strict=True)
    whole, *lessened = (scores_of(pd.concat(run)) for run in runs)

    def rows():
        yield ["nothing", *whole.mean()]
        for name, scores in zip(list(MEMBERS)[1:], lessened, strict=True):
            yield [name, *with_intervals(scores - whole, "+.3f")]
        for name, change in SETTINGS.items():
            scores = scores_of(held_out(table, with_options(quick, change), "days"))
            yield [name, *with_intervals(scores - whole, "+.3f")]
        alone = [
            held_out(own.reset_index(drop=True), quick, "days") for _, own in table.groupby("user")
        ]
        yield ["other people's data", *with_intervals(scores_of(pd.concat(alone)) - whole, "+.3f")]

    print_table(("without", "macro F", "accuracy"), rows())


def main() -> None:
    arguments, sections = parser(__doc__), ["days", "ingredients", "shuffled", "forward"]
    arguments.add_argument("--only", nargs="+", choices=sections, default=sections[:-1])
    given = arguments.parse_args()
    table = semctx.extract_features(given.data / "extrasensory")
    for name in given.only:
        if name in ("shuffled", "forward"):
            other_split(table, name)
        else:
            {"days": days, "ingredients": ingredients}[name](table)


if __name__ == "__main__":
    main()
